"""A run's whole front, and who of it competes for the next population."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import Floats, Indices
from pf_archive._dispatch import kernels, solver
from pf_archive._front.order import sort
from pf_archive._front.rows import finite_rows
from pf_archive._solutions import Solutions
from pf_archive.archive import Archive
from pf_archive.archiver import Archiver
from pf_archive.archiver.even_steps import EvenStepArchiver

Clone = Callable[[Any], Any]
_SAMPLE = 500


@dataclass(eq=False)
class History:
    """Private copies of the feasible non-dominated individuals. They never change."""

    archive: Archive
    fallback: tuple[float, Any] | None = None
    """The least violation seen while nothing was feasible, and its individual."""
    known: frozenset[tuple[float, ...]] = frozenset()
    """The points last offered. A second offer could bring back those that a capacity dropped."""

    def fit(self, k: int, archiver: Archiver, capacity: int | None) -> None:
        """Adopt these settings, if they are new."""
        old = self.archive
        if (old.k, old.capacity) != (k, capacity) or old.archiver is not archiver:
            self.archive = Archive(k, archiver=archiver, capacity=capacity).merge(old)

    def record(self, members: Solutions, clone: Clone) -> dict[tuple[float, ...], int]:
        """Remember those that are new. Returns the first row of each feasible point."""
        individuals, values, violation = members
        rows = np.flatnonzero(violation == 0)[::-1]
        alive = dict(zip(map(tuple, values[rows].tolist()), rows.tolist(), strict=True))
        if new := [row for point, row in alive.items() if point not in self.known]:
            self.archive._offer(values[new], individuals[new], clone)
            self.known = frozenset(alive)
        elif len(values) and not alive:
            amounts = np.where(finite_rows(values), violation, np.inf)
            if amounts.min() < (self.fallback[0] if self.fallback else np.inf):
                self.fallback = float(amounts.min()), clone(individuals[amounts.argmin()])
        return alive

    def entrants(self, members: Solutions, clone: Clone) -> list[Any]:
        """Record the living, then list those from whom the next population is to be chosen.

        Once there are enough points these are the representatives; until then, everyone too. A
        point that is no longer alive returns as a copy.
        """
        alive, everyone = self.record(members, clone), list(members.individuals)
        store, successors = self.archive._settled(), self._successors()
        living = members.values[list(alive.values())]
        rows = successors(store.held.points, living) if successors else store.chosen
        points = list(map(tuple, store.held.points[rows].tolist()))
        held = zip(points, store.held.payloads(rows), strict=True)
        revived = [clone(one) for point, one in held if point not in alive]
        self.known = frozenset(alive).union(points)
        if not successors and len(rows) >= store.k:
            everyone = [everyone[alive[point]] for point in points if point in alive]
        return everyone + revived

    def radius(self, population: Solutions) -> float:
        """How closely the population covers the front; on a sample, if it is not chosen from it."""
        store = self.archive._settled()
        living = population.values[population.violation == 0]
        if not (self._successors() and len(living)):
            return self.archive.radius
        sample = store.held.points[:: 1 + len(store.held.points) // _SAMPLE]
        points, _, position = sort(np.concatenate([living, sample]))
        chosen = np.unique(position[: len(living)].clip(0))
        return solver(store.archiver.place(points, normalized=True)).radius(chosen)

    def _successors(self) -> Callable[[Floats, Floats], Indices] | None:
        """What stands in for choosing from the whole front. A user's own archiver sees it all."""
        ours = isinstance(self.archive.archiver, EvenStepArchiver)
        return kernels(len(self.archive.maximize)).successors if ours else None

    def __deepcopy__(self, memo: dict[int, Any]) -> "History":
        # pymoo's own history copies the run each generation. The individuals can be shared.
        return replace(self, archive=copy.copy(self.archive))

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduced("history", dict(vars(self)))
