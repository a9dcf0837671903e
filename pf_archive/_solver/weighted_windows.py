"""Each point's interval of servers at a weighted radius, and the chains that stab them all."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import between, gallop
from pf_archive._solver.hypervolume import Windows
from pf_archive._solver.jit import light, routine


@routine
def earliest_ends(
    x: Floats, y: Floats, p: float, weights: Floats, radius: float, lists: Indices, ends: Indices
) -> tuple[int, float, float]:
    """Fill ends[j] with the first few ends of the intervals that start at j or later; N for none.

    Returns the last start of any, the largest cost accepted and the smallest refused.
    """
    n, most = len(x), ends.shape[1] - 1
    heads, links, stops = lists[0], lists[1], lists[2]
    start = end = latest = 0
    accepted, refused = 0.0, math.inf
    for i in range(n):
        # Neighbours mostly have like intervals, so each search sets out from the previous answer.
        weight, end, start = weights[i], max(end, i), min(start + 1, i)
        ahead, behind = weight * between(x, y, i, end, p), weight * between(x, y, start, i, p)
        if ahead > radius:
            end, ahead = i, 0.0
        if behind > radius:
            start, behind = i, 0.0
        end, near, far = gallop(x, y, p, i, end, n - 1, radius, 1, weight)
        accepted, refused = max(accepted, max(ahead, near)), min(refused, far)
        start, near, far = gallop(x, y, p, i, start, 0, radius, 1, weight)
        accepted, refused = max(accepted, max(behind, near)), min(refused, far)
        # A linked list for each start.
        heads[i] = -1
        stops[i], links[i], heads[start], latest = end, heads[start], i, max(latest, start)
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
    return latest, accepted, refused


_earliest_ends = light(earliest_ends)


def room(n: int, outliers: int) -> tuple[Indices, Indices]:
    """The `lists` and `ends` of `earliest_ends`."""
    return np.empty((3, n), dtype=np.int64), np.empty((n + 1, outliers + 1), dtype=np.int64)


def weighted_windows(
    x: Floats, y: Floats, p: float, weights: Floats, radius: float, *, pinned: bool
) -> Windows:
    """Two kept points may follow each other unless all servers of some point lie between them."""
    lists, table = room(len(x), 0)
    latest = _earliest_ends(x, y, p, weights, radius, lists, table)[0]
    ends = np.minimum(table[:, 0], len(x) - 1)
    return Windows(0, ends[1:], len(x) - 1) if pinned else Windows(int(ends[0]), ends[1:], latest)
