"""What an archive holds: a sorted front with payloads, to which a few points are added cheaply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive import _front
from pf_archive._arrays import Floats, Indices
from pf_archive._solver.merge import merge
from pf_archive._solver.staircase import uncovered

Objects = NDArray[np.object_]

_MIN_BACKLOG = 256
_LOOSE = 16
"""Payloads are put back in order once one in this many is recent, or belongs to no point."""


def boxed(payloads: Sequence[Any]) -> Objects:
    return np.fromiter(payloads, dtype=object, count=len(payloads))


_NONE = boxed([])


@dataclass(frozen=True, eq=False)
class Held:
    """Minimised points and their payloads. Never changed, so copies of an archive can share it.

    Copying an array of objects touches each of them, which costs far more than merging the points.
    So payloads stay where they are: `slots` counts through `earlier`, and on through `recent`.
    """

    points: Floats
    slots: Indices
    earlier: Objects
    recent: Objects

    @classmethod
    def of(cls, points: Floats, payloads: Objects) -> "Held":
        return cls(points, np.arange(len(points), dtype=np.int64), payloads, _NONE)

    def payloads(self, indices: Indices | None = None) -> Objects:
        """The payloads of some points, or of all."""
        slots = self.slots if indices is None else self.slots[indices]
        if not len(self.recent):
            return self.earlier.take(slots)
        found = self.earlier.take(slots, mode="clip")
        late = np.flatnonzero(slots >= len(self.earlier))
        found[late] = self.recent[slots[late] - len(self.earlier)]
        return found

    def take(self, indices: Indices) -> "Held":
        return self.of(self.points.take(indices, axis=0), self.payloads(indices))

    def admitted(self, values: Floats) -> Indices:
        """The finite rows that no point here dominates or equals."""
        rows = np.empty(len(values), dtype=np.int64)
        return rows[: uncovered(self.points, values, rows)]

    def offered(self, other: "Held") -> "Held":
        """Another archive's points, as a batch that can join these."""
        return other

    def patience(self) -> int:
        """How many points may wait to join. As many as are here keeps merging linear."""
        return max(_MIN_BACKLOG, len(self.points))

    def joined(self, batches: Sequence["Held"]) -> "Held":
        """The front of these points and the batches'. Of equal points the earliest stays."""
        new, payloads = batches[0].points, np.concatenate([one.payloads() for one in batches])
        if len(batches) > 1:
            new, rows, _ = _front.sort(np.concatenate([one.points for one in batches]), "stable")
            payloads = payloads[rows]
        if not len(self.points):
            return self.of(new.copy(), payloads)
        stored, recent = (
            len(self.earlier) + len(self.recent),
            np.concatenate([self.recent, payloads]),
        )
        held = type(self)(*self._merged(new, stored), self.earlier, recent)
        size = len(held.points)
        if _LOOSE * max(len(recent), stored + len(new) - size) > size:
            return self.of(held.points.copy(), held.payloads())
        return held

    def _merged(self, new: Floats, first_slot: int) -> tuple[Floats, Indices]:
        room = len(self.points) + len(new)
        points, slots = np.empty((room, 2)), np.empty(room, dtype=np.int64)
        size = merge(self.points, self.slots, new, first_slot, points, slots)
        return points[:size], slots[:size]
