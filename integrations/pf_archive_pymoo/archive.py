"""The archive for pymoo's ``archive=`` argument."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pf_archive import Archive, Archiver, _stored
from pf_archive._run.history import History
from pf_archive._stored import holders
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive_pymoo.individuals import (
    copy_individual,
    list_individuals,
    make_population,
    read_solutions,
)


class KCenterArchive:
    """Remembers every non-dominated solution of a run: ``NSGA2(archive=KCenterArchive(20))``.

    It serves wherever a `Population` of the k representatives would. Until a feasible solution is
    seen it offers the least infeasible one. It stores and hands out copies, so it never changes the
    run. `set`, `apply` and assignment write to copies too, which are shown until the next `add`.
    The arguments are those of `pf_archive.Archive`.
    """

    _written: Population | None = None
    _already_recorded: Population | None = None
    """The run has just put these into the history itself, and pymoo is about to offer them."""

    def __init__(
        self, k: int, *, archiver: Archiver | None = None, capacity: int | None = None
    ) -> None:
        self._history: History[Individual] = History(
            Archive(k, archiver=archiver, capacity=capacity)
        )

    @property
    def memory(self) -> Archive:
        """The `pf_archive.Archive` underneath. Copies share its individuals: leave them as is."""
        return self._history.archive

    @memory.setter
    def memory(self, memory: Archive) -> None:
        self._history.archive, self._history.recorded = memory, frozenset()

    def add(self, sols: Population | Individual) -> "KCenterArchive":
        """Offer evaluated solutions, and return this archive."""
        if sols is self._already_recorded:
            self._already_recorded = self._written = None
        elif individuals := list_individuals(sols):
            offered = read_solutions(individuals)
            CheckedArchiver(self.memory.archiver).require_objectives(
                offered.values.shape[1], "each individual"
            )
            self._history.offer(offered, copy_individual)
            self._written = None
        return self

    @property
    def front(self) -> Population:
        """Every feasible non-dominated solution held."""
        return _copy_all(self.memory.front.payloads)

    @property
    def isolated(self) -> Population:
        """The solutions that lie alone beside a wide gap of the front."""
        return _copy_all(self.memory.isolated.payloads)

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
        return getattr(self._get_writable() if name in ("set", "apply") else self[:], name)

    def __getitem__(self, index: Any) -> Any:
        if self._written is not None:
            return self._written[index]
        chosen = make_population(self._list_shown())[index]
        if isinstance(chosen, Individual):
            return copy_individual(chosen)
        return _copy_all(chosen.flat).reshape(chosen.shape)

    def __setitem__(self, index: Any, value: Any) -> None:
        self._get_writable()[index] = value

    def __iter__(self) -> Iterator[Individual]:
        return iter(list(self[:]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self[:], dtype=dtype)

    def __len__(self) -> int:
        return min(self.memory.k, len(self.memory)) or len(self._list_shown())

    def __repr__(self) -> str:
        return f"KCenterArchive(k={self.memory.k}, points={len(self.memory)})"

    def __copy__(self) -> "KCenterArchive":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _history=copy.deepcopy(self._history), _written=None)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), {"format": _stored.FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(holders.upgrade_archive(state))

    def _list_shown(self) -> list[Individual]:
        """Return the representatives, or the least violator while nothing has been feasible."""
        representatives, violator = (
            self.memory.representatives.payloads,
            self._history.least_violator,
        )
        return [violator] if not representatives and violator is not None else representatives

    def _get_writable(self) -> Population:
        if self._written is None:
            self._written = self[:]
        return self._written


def _copy_all(individuals: Iterable[Individual]) -> Population:
    return make_population([copy_individual(individual) for individual in individuals])
