"""Each point's interval of servers at a weighted radius, and the chains that stab them all."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import between, gallop
from pf_archive._choosing.solver.hypervolume import Windows
from pf_archive._choosing.solver.jit import light, routine


def room(n: int, outliers: int) -> tuple[Indices, Floats, Indices]:
    """The `lists`, `valid` and `ends` of `earliest_ends`."""
    ends = np.empty((n + 1, outliers + 1), dtype=np.int64)
    return np.empty((4, n), dtype=np.int64), np.zeros((n, 2)), ends


@routine
def earliest_ends(
    x: Floats,
    y: Floats,
    p: float,
    weights: Floats,
    radius: float,
    lists: Indices,
    valid: Floats,
    ends: Indices,
) -> tuple[float, float]:
    """Fill ends[j] with the first few ends of the intervals that start at j or later; N for none.

    `valid` has the radii between which a point's interval stays as it is, so that the last steps of
    a search redo few. Returns the largest cost accepted and the smallest refused.
    """
    starts, stops, heads, links = lists[0], lists[1], lists[2], lists[3]
    n, most = len(x), ends.shape[1] - 1
    start = end = 0
    accepted, refused = 0.0, math.inf
    for i in range(n):
        if not valid[i, 0] <= radius < valid[i, 1]:
            # Neighbours mostly have like intervals, so each search sets out from the previous one.
            weight, end, start = weights[i], max(end, i), min(start + 1, i)
            ahead, behind = weight * between(x, y, i, end, p), weight * between(x, y, start, i, p)
            if ahead > radius:
                end, ahead = i, 0.0
            if behind > radius:
                start, behind = i, 0.0
            stops[i], near, far = gallop(x, y, p, i, end, n - 1, radius, 1, weight)
            starts[i], back, beyond = gallop(x, y, p, i, start, 0, radius, 1, weight)
            valid[i, 0], valid[i, 1] = max(max(ahead, near), max(behind, back)), min(far, beyond)
        start, end = starts[i], stops[i]
        accepted, refused = max(accepted, valid[i, 0]), min(refused, valid[i, 1])
        # A linked list for each start.
        heads[i] = -1
        links[i], heads[start] = heads[start], i
    for j in range(n, -1, -1):
        for place in range(most + 1):
            ends[j, place] = ends[j + 1, place] if j < n else n
        i = heads[j] if j < n else -1
        while i >= 0:
            place = most
            while place > 0 and stops[i] < ends[j, place - 1]:
                ends[j, place] = ends[j, place - 1]
                place -= 1
            ends[j, place], i = min(ends[j, place], stops[i]), links[i]
    return accepted, refused


_earliest_ends = light(earliest_ends)


def weighted_windows(
    x: Floats, y: Floats, p: float, weights: Floats, radius: float, *, pinned: bool
) -> Windows:
    """Two kept points may follow each other unless all servers of some point lie between them."""
    lists, valid, table = room(len(x), 0)
    _earliest_ends(x, y, p, weights, radius, lists, valid, table)
    ends, latest = np.minimum(table[:, 0], len(x) - 1), int(lists[0].max())
    return Windows(0, ends[1:], len(x) - 1) if pinned else Windows(int(ends[0]), ends[1:], latest)
