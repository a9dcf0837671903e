"""The archive for DEAP's ``halloffame=`` argument."""

import copy
from collections.abc import Iterable

from deap import base, tools

from pf_archive import Archive, Archiver
from pf_archive._run.history import History
from pf_archive_deap.cloning import copy_with_results
from pf_archive_deap.dominance import refuse_own_dominance
from pf_archive_deap.individuals import Individual, adapt_archiver, read_solutions


class KCenterHallOfFame(tools.HallOfFame):
    """Remembers every non-dominated individual, and lists k of them: a drop-in for `ParetoFront`.

    `items`, `keys`, `len`, indexing and iteration show the k representatives, as deep copies, best
    first by fitness. Of individuals with equal fitness the first stays. Violators and failed
    evaluations never enter. The arguments are those of `pf_archive.Archive`.

    Attributes:
        memory: The `pf_archive.Archive` underneath. Its objectives are all minimised.
    """

    def __init__(
        self,
        k: int,
        similar: None = None,
        *,
        archiver: Archiver | None = None,
        capacity: int | None = None,
    ) -> None:
        if similar is not None:
            raise TypeError(
                "KCenterHallOfFame takes no `similar`: of individuals with equal fitness it keeps "
                "the first, and it never compares genes, so numpy individuals need none"
            )
        self.memory = Archive(k, archiver=archiver, capacity=capacity)

    @property
    def maxsize(self) -> int:
        """How many individuals it lists: k."""
        return self.memory.k

    @maxsize.setter
    def maxsize(self, k: int) -> None:
        self.memory = self._make_history(k, self.memory.archiver).archive

    @property
    def items(self) -> list[Individual]:
        """The k representatives, best first by fitness."""
        return self.memory.representatives.payloads

    @property
    def keys(self) -> list[base.Fitness]:
        """The fitnesses of the items, worst first."""
        return [item.fitness for item in reversed(self.items)]

    @property
    def front(self) -> list[Individual]:
        """Every individual held."""
        return self.memory.front.payloads

    @property
    def isolated(self) -> list[Individual]:
        """The individuals that lie alone beside a wide gap of the front."""
        return self.memory.isolated.payloads

    def update(self, population: Iterable[Individual]) -> None:
        """Offer evaluated individuals. One enters only if nothing held is as good."""
        individuals = list(population)
        history = self._make_history(
            self.memory.k, adapt_archiver(self.memory.archiver, individuals)
        )
        refuse_own_dominance(individuals, "KCenterHallOfFame")
        history.offer(read_solutions(individuals), copy_with_results)
        self.memory = history.archive

    def _make_history(self, k: int, archiver: Archiver) -> History[Individual]:
        history: History[Individual] = History(self.memory)
        history.adopt_settings(k, archiver, self.memory.capacity)
        return history

    def insert(self, item: Individual) -> None:
        """Offer one individual. As in `update`, it enters only if nothing held is as good."""
        self.update([item])

    def remove(self, index: int) -> None:
        """Forget the item at `index`. If more than k are held, the k are then chosen anew."""
        removed = self.memory.representatives.F[index]
        history: History[Individual] = History(self.memory)
        history.keep((removed != self.memory.front.F).any(axis=1))
        self.memory = history.archive

    def clear(self) -> None:
        """Forget every individual."""
        old = self.memory
        self.memory = Archive(old.k, archiver=old.archiver, capacity=old.capacity)

    def __len__(self) -> int:
        return min(self.memory.k, len(self.memory))

    def __repr__(self) -> str:
        return f"KCenterHallOfFame(k={self.memory.k}, points={len(self.memory)})"

    def __copy__(self) -> "KCenterHallOfFame":
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self), memory=copy.copy(self.memory))
        return twin
