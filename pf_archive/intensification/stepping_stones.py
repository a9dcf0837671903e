"""The best solutions ever seen if constraints are ignored.

They cross the infeasible regions at which the population stops, and stay spread along the front
while the population crowds around its first feasible point.
"""

import numpy as np

from pf_archive._arrays import Indices
from pf_archive._front.rows import finite_rows
from pf_archive.intensification.group import Spread
from pf_archive.intensification.members import Members
from pf_archive.survival import best_rows

SIZE = 30


def kept(members: Members) -> Indices:
    """The rows to hold on to, best rank first."""
    known = np.flatnonzero(finite_rows(members.values))
    return known[best_rows(members.values[known], SIZE)]


class SteppingStones(Spread):
    def parents(self, n: int) -> Indices:
        return self.rng.integers(self.size, size=(2, n)).min(axis=0)  # type: ignore[no-any-return]
