"""Which chains of kept points cover a front within a weighted radius."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import between, gallop
from pf_archive._solver.hypervolume import Windows
from pf_archive._solver.jit import kernel


@kernel
def _earliest_ends(
    x: Floats, y: Floats, p: float, weights: Floats, radius: float, ends: Indices
) -> int:
    """Lower ends[j] to the first end of an interval of servers that starts at j or later.

    Returns the last start of any.
    """
    n = len(x)
    start = end = latest = 0
    for i in range(n):
        # Neighbours mostly have like intervals, so each search sets out from the previous answer.
        weight, end = weights[i], max(end, i)
        if weight * between(x, y, i, end, p) > radius:
            end = i
        end = gallop(x, y, p, i, end, n - 1, radius, weight)[0]
        inside = min(start + 2, i)
        if weight * between(x, y, inside, i, p) > radius:
            inside = i
        start = gallop(x, y, p, i, inside, 0, radius, weight)[0]
        ends[start], latest = min(ends[start], end), max(latest, start)
    for j in range(n - 1, -1, -1):
        ends[j] = min(ends[j], ends[j + 1])
    return latest


def weighted_windows(
    x: Floats, y: Floats, p: float, weights: Floats, radius: float, *, pinned: bool
) -> Windows:
    """Two kept points may follow each other unless all servers of some point lie between them."""
    ends = np.full(len(x) + 1, len(x) - 1, dtype=np.int64)
    latest = _earliest_ends(x, y, p, weights, radius, ends)
    return Windows(0, ends[1:], len(x) - 1) if pinned else Windows(int(ends[0]), ends[1:], latest)
