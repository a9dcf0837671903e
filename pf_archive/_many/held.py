"""What an archive of three or more objectives holds."""

from dataclasses import dataclass

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._held import Held
from pf_archive._many import merging


@dataclass(frozen=True, eq=False)
class WideHeld(Held):
    """Its points are in lexicographic order. Every batch has passed `admitted` before it joins."""

    def admitted(self, values: Floats) -> Indices:
        return merging.uncovered(self.points, values)

    def offered(self, other: Held) -> Held:
        return other.take(self.admitted(other.points))

    def patience(self) -> int:
        # Enough to spread the cost of a copy. Filtering a longer backlog would cost more than that.
        return 1000

    def _merged(self, new: Floats, first_slot: int) -> tuple[Floats, Indices]:
        points, rows = merging.merged(self.points, new)
        return points, np.concatenate([self.slots, first_slot + np.arange(len(new))])[rows]
