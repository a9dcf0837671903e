"""pymoo's own test for duplicates, as a flag for each child."""

from functools import cached_property

import numpy as np
from pymoo.core.duplicate import DefaultDuplicateElimination, DuplicateElimination, default_attr
from pymoo.core.individual import Individual
from pymoo.util.misc import cdist

from pf_archive._arrays import Flags, Floats
from pf_archive_pymoo.individuals import make_population


class DuplicateTest:
    """Applies a test to the children of one `population`."""

    def __init__(self, test: DuplicateElimination, population: list[Individual]) -> None:
        self._test = test
        self._population = population

    def find_new(self, children: list[Individual], admitted: list[Individual]) -> Flags:
        """Tell which children duplicate no member, none of those admitted, and no earlier child."""
        test = self._test
        if type(test) is DefaultDuplicateElimination and test.func is default_attr:
            # This is the same test, without pymoo's slow reading of X for each pair of populations.
            X = _stack(admitted + children)
            if self._population:
                X = np.concatenate([self._population_X, X])
            return find_apart(X, len(X) - len(children), test.epsilon)
        others = make_population(self._population + admitted)
        new = set(map(id, test.do(make_population(children), others)))
        return np.array([id(child) in new for child in children], dtype=np.bool_)

    @cached_property
    def _population_X(self) -> Floats:
        return _stack(self._population)


def _stack(individuals: list[Individual]) -> Floats:
    return np.array([individual._X for individual in individuals], dtype=np.float64)


def find_apart(X: Floats, first: int, epsilon: float) -> Flags:
    """Tell which rows from `first` on lie more than `epsilon` from every earlier row."""
    # Rows are projected on a line. Only one that lands beside another needs to be measured.
    line = np.sqrt(np.arange(1, X.shape[1] + 1))
    with np.errstate(all="ignore"):
        projections = X @ line
        # The first term allows for rounding.
        reach = (1e-12 * np.abs(X[first:]) + epsilon) @ line
        ordered, own = np.sort(projections), projections[first:]
        within_reach = ordered.searchsorted(own + reach, "right") - ordered.searchsorted(
            own - reach
        )
    is_apart: Flags = within_reach == 1
    rows = first + (~is_apart).nonzero()[0]
    if len(rows):
        is_earlier = np.arange(len(X)) < rows[:, None]
        is_apart[rows - first] = ~((cdist(X[rows], X) <= epsilon) & is_earlier).any(axis=1)
    return is_apart
