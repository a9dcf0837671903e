"""The archive for pymoo's ``archive=`` argument."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pf_archive import Archive, Archiver
from pf_archive._host import finite_rows, remember
from pf_archive_pymoo.individuals import clone, population, read


class KCenterArchive:
    """Remembers every non-dominated solution of a run: ``NSGA2(archive=KCenterArchive(20))``.

    It reads like a population of the k representatives, through `get`, `len`, iteration and
    indexing. Until a feasible solution is seen it offers the least infeasible one. It stores and
    hands out copies, so it never changes the run. The arguments are those of `pf_archive.Archive`.

    Attributes:
        memory: The `pf_archive.Archive` underneath, whose payloads are individuals. Copies of the
            algorithm share those individuals, so leave them unchanged.
    """

    def __init__(
        self, k: int, *, archiver: Archiver | None = None, capacity: int | None = None
    ) -> None:
        self.memory = Archive(k, archiver=archiver, capacity=capacity)
        self._least_infeasible: Individual | None = None

    def add(self, sols: Population | Individual) -> "KCenterArchive":
        """Offer evaluated solutions, and return this archive."""
        individuals = [sols] if isinstance(sols, Individual) else list(sols)
        values, violation = read(individuals)
        remember(self.memory, individuals, values, violation, clone)
        violation[~finite_rows(values) | np.isnan(violation)] = np.inf
        best = self._least_infeasible
        if 0 < violation.min(initial=np.inf) < (np.inf if best is None else best.CV[0]):
            self._least_infeasible = clone(individuals[violation.argmin()])
        return self

    @property
    def front(self) -> Population:
        """Every feasible non-dominated solution held."""
        return _copies(self.memory.front.payloads)

    @property
    def isolated(self) -> Population:
        return _copies(self.memory.isolated.payloads)

    def get(self, *args: str, **kwargs: Any) -> Any:
        """As `Population.get`, on the representatives."""
        return self[:].get(*args, **kwargs)

    def __getitem__(self, index: Any) -> Any:
        chosen = population(self._offered())[index]
        if isinstance(chosen, Individual):
            return clone(chosen)
        return _copies(chosen)

    def __iter__(self) -> Iterator[Individual]:
        return map(clone, self._offered())

    def __len__(self) -> int:
        return min(self.memory.k, len(self.memory)) or len(self._offered())

    def __repr__(self) -> str:
        return f"KCenterArchive(k={self.memory.k}, points={len(self.memory)})"

    def __deepcopy__(self, memo: dict[int, Any]) -> "KCenterArchive":
        # save_history deep-copies the algorithm each generation. The stored individuals never
        # change, so the copies can share them.
        twin = copy.copy(self)
        twin.memory = copy.copy(self.memory)
        return twin

    def _offered(self) -> list[Individual]:
        stand_in = [] if self._least_infeasible is None else [self._least_infeasible]
        return self.memory.representatives.payloads or stand_in


def _copies(individuals: Iterable[Individual]) -> Population:
    return population([clone(individual) for individual in individuals])
