"""What an archive holds: a sorted front with payloads, to which a few points are added cheaply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pf_archive._arrays import Floats, Indices, Objects, boxed
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.order import sort

_LOOSE = 16
"""Payloads are put back in order once one in this many is recent, or belongs to no point."""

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
        """The finite rows that no point here dominates or equals. Only such rows may join."""
        return kernels(values.shape[1]).uncovered(self.points, values)

    def joined(self, batches: Sequence["Held"]) -> "Held":
        """The front of these points and the batches'. Of equal points the earliest stays."""
        new, payloads = batches[0].points, np.concatenate([one.payloads() for one in batches])
        if len(batches) > 1:
            new, rows, _ = sort(np.concatenate([one.points for one in batches]), "stable")
            payloads = payloads[rows]
        if not len(self.points):
            return self.of(new.copy(), payloads)
        stored, recent = (
            len(self.earlier) + len(self.recent),
            np.concatenate([self.recent, payloads]),
        )
        merged = kernels(new.shape[1]).merged(self.points, self.slots, new, stored)
        held = Held(*merged, self.earlier, recent)
        size = len(held.points)
        if _LOOSE * max(len(recent), stored + len(new) - size) > size:
            return self.of(held.points.copy(), held.payloads())
        return held
