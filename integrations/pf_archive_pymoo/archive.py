"""The archive for pymoo's ``archive=`` argument."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pf_archive import Archive, Archiver
from pf_archive._host import finite_rows, remember, stored
from pf_archive_pymoo.individuals import clone, lasting_violations, listed, objectives, population


class KCenterArchive:
    """Remembers every non-dominated solution of a run: ``NSGA2(archive=KCenterArchive(20))``.

    It serves wherever a `Population` of the k representatives would. Until a feasible solution is
    seen it offers the least infeasible one. It stores and hands out copies, so it never changes the
    run. `set`, `apply` and assignment write to copies too, which are shown until the next `add`.
    The arguments are those of `pf_archive.Archive`.

    Attributes:
        memory: The `pf_archive.Archive` underneath, whose payloads are individuals. Copies of the
            algorithm share those individuals, so leave them unchanged.
    """

    _written: Population | None = None

    def __init__(
        self, k: int, *, archiver: Archiver | None = None, capacity: int | None = None
    ) -> None:
        self.memory = Archive(k, archiver=archiver, capacity=capacity)
        self._least_infeasible: Individual | None = None

    def add(self, sols: Population | Individual) -> "KCenterArchive":
        """Offer evaluated solutions, and return this archive."""
        individuals = listed(sols)
        if not individuals:
            return self
        values, violation = objectives(individuals), lasting_violations(individuals)
        self.memory.archiver._require_objectives(values.shape[1], "each individual")
        remember(self.memory, individuals, values, violation, clone)
        violation[~finite_rows(values) | np.isnan(violation)] = np.inf
        best = self._least_infeasible
        if 0 < violation.min() < (np.inf if best is None else lasting_violations([best])[0]):
            self._least_infeasible = clone(individuals[violation.argmin()])
        self._written = None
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

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # pymoo asks isinstance before it samples from or merges a population. A true subclass is an
        # array, which can neither grow in place nor put off choosing its members.
        return Population  # type: ignore[no-any-return]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(Population, name):
            raise AttributeError(f"'KCenterArchive' object has no attribute {name!r}")
        return getattr(self._writable() if name in ("set", "apply") else self[:], name)

    def __getitem__(self, index: Any) -> Any:
        if self._written is not None:
            return self._written[index]
        chosen = population(self._offered())[index]
        if isinstance(chosen, Individual):
            return clone(chosen)
        return _copies(chosen.flat).reshape(chosen.shape)

    def __setitem__(self, index: Any, value: Any) -> None:
        self._writable()[index] = value

    def __iter__(self) -> Iterator[Individual]:
        return iter(list(self[:]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self[:], dtype=dtype)

    def __len__(self) -> int:
        return min(self.memory.k, len(self.memory)) or len(self._offered())

    def __repr__(self) -> str:
        return f"KCenterArchive(k={self.memory.k}, points={len(self.memory)})"

    def __copy__(self) -> "KCenterArchive":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), memory=copy.copy(self.memory), _written=None)
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "KCenterArchive":
        # save_history deep-copies the algorithm each generation. The stored individuals never
        # change, so the copies can share them.
        twin = self.__copy__()
        twin._written = copy.deepcopy(self._written, memo)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), {"format": stored.FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Format 1 has no number.
        stored.check_format("KCenterArchive", {"format": 1} | state)
        vars(self).update({name: value for name, value in state.items() if name != "format"})

    def _offered(self) -> list[Individual]:
        stand_in = [] if self._least_infeasible is None else [self._least_infeasible]
        return self.memory.representatives.payloads or stand_in

    def _writable(self) -> Population:
        if self._written is None:
            self._written = self[:]
        return self._written


def _copies(individuals: Iterable[Individual]) -> Population:
    return population([clone(individual) for individual in individuals])
