"""A run's duplicate elimination, for offspring that arrive in several batches."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DefaultDuplicateElimination, default_attr
from pymoo.core.individual import Individual
from pymoo.util.misc import cdist

from pf_archive_pymoo.individuals import population


class Offspring:
    """Grows by those of each batch that repeat neither the population nor an earlier one."""

    def __init__(self, pop: Any) -> None:
        self.pop = pop
        self.members: list[Individual] = []

    def extend(self, batch: Any, duplicates: Any, limit: int) -> None:
        """Up to `limit` members in all."""
        if not len(batch):
            return
        if type(duplicates) is DefaultDuplicateElimination and duplicates.func is default_attr:
            # The same test, without pymoo's slow reading of X for each pair of populations.
            X = np.array([one.X for one in (*self.pop.tolist(), *self.members, *batch.tolist())])
            known = len(X) - len(batch)
            close = cdist(X[known:], X) <= duplicates.epsilon
            batch = batch[~np.tril(close, known - 1).any(axis=1)]
        else:
            batch = duplicates.do(batch, self.pop, population(self.members))
        self.members += batch.tolist()[: limit - len(self.members)]
