"""The best solutions ever seen in a few directions, dominated ones included.

The population holds too few points near an end to step along a valley or a constraint there.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive.intensification.group import Group
from pf_archive.intensification.host import Host
from pf_archive.intensification.members import Members

SIZE = 16
_OTHERS = 0.001
"""What the other objectives count for at an end: enough to break ties."""


def ends(objectives: int) -> Floats:
    """The weights of the objectives for each extreme."""
    return np.eye(objectives) + _OTHERS


def inner(objectives: int) -> Floats:
    """The weights for the middle of the front, and for halfway from there to each extreme."""
    return np.eye(objectives + 1, objectives) + 1 / objectives


def ranked(members: Members, directions: Floats) -> Indices:
    """For each direction its pool's rows, best first: by violation, then by the weighted sum."""
    with np.errstate(all="ignore"):
        sums = np.einsum("dc,rc->dr", directions, members.values)
    return np.lexsort((sums, np.broadcast_to(members.violation, sums.shape)))[:, :SIZE]


def kept(members: Members, directions: Floats) -> Indices:
    """The rows that some pool holds."""
    return np.flatnonzero(np.bincount(ranked(members, directions).ravel()))


class Pools(Group):
    """A parent is one of a pool's best, and its relatives are that pool.

    A solution that is in several pools is listed once for each.
    """

    def __init__(
        self, members: Members, directions: Floats, host: Host, rng: np.random.Generator
    ) -> None:
        rows = ranked(members, directions)
        super().__init__(members.take(rows.ravel()), host, rng)
        self._length = self.size // len(directions)

    def parents(self, n: int) -> Indices:
        # Evenly on a log scale: the best breeds as often as the worse half.
        places: Indices = (self._length ** self.rng.random(n)).astype(np.int64) - 1
        return places + self._length * self.rng.integers(self.size // self._length, size=n)

    def relatives(self, rows: Indices) -> Indices:
        return (rows - rows % self._length)[:, None] + np.arange(self._length)
