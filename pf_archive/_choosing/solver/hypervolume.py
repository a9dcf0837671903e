"""Among the k-subsets that cover a front within a radius, the one of largest hypervolume.

After a kept point i the next lies in (i, following[i]], and that step leaves the area
(x[j] - x[i]) * y[i] undominated. The step cost is Monge and the windows move one way, so the best
predecessor never moves back and a layer is solved by divide and conquer.
"""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import between
from pf_archive._choosing.solver.jit import light
from pf_archive._choosing.solver.resources import Resources

REFERENCE = 1.1


@light
def furthest_within(x: Floats, y: Floats, p: float, radius: float, out: Indices) -> None:
    """For each point, the last one that lies within `radius` of it."""
    last = 0
    for i in range(len(x)):
        last = max(last, i)
        while last < len(x) - 1 and between(x, y, i, last + 1, p) <= radius:
            last += 1
        out[i] = last


class Windows(NamedTuple):
    """Which chains of kept points cover the front."""

    first: int
    """The latest that the first kept point can be."""
    following: Indices
    """After point i, the latest that the next can be. It never falls."""
    last: int
    """The earliest that the last kept point can be."""


def covering_windows(x: Floats, y: Floats, p: float, radius: float, *, pinned: bool) -> Windows:
    """The chains that cover within `radius`; those from end to end if `pinned`."""
    end = len(x) - 1
    covered = np.empty(len(x), dtype=np.int64)
    furthest_within(x, y, p, radius, covered)
    following = covered.take(covered + 1, mode="clip")
    if pinned:
        return Windows(0, following, end)
    return Windows(int(covered[0]), following, int(covered.searchsorted(end)))


@light
def _bands(high: int, following: Indices, low: int, earliest: Indices, bands: Indices) -> int:
    """Bound where each kept point can lie (Lemmas 16 and 17); return the number of cells.

    Fills earliest[j], the first point that can be kept just before j, and bands[t] = (low, high).
    """
    n, k = len(following), len(bands)
    j = cells = 0
    for i in range(n):
        while j <= following[i]:
            earliest[j] = i
            j += 1
    for t in range(k):
        bands[t, 1] = high = min(high, n - k + t)
        high = following[high]
    for t in range(k - 1, -1, -1):
        bands[t, 0] = low = max(low, t)
        cells += bands[t, 1] - low + 1
        low = earliest[low]
    return cells


@light
def _best_chain(
    x: Floats,
    y: Floats,
    earliest: Indices,
    bands: Indices,
    parents: Indices,
    areas: Floats,
    kept: Indices,
) -> None:
    """Fill `kept` with the chain that leaves the least area undominated; x and y span 0 to 1."""
    area, previous = areas[0], areas[1]
    for j in range(bands[0, 0], bands[0, 1] + 1):
        area[j] = x[j] * REFERENCE
    offset = 0
    for t in range(1, len(bands)):
        area, previous = previous, area
        low, width = bands[t, 0], bands[t, 1] - bands[t, 0] + 1
        stride = 1
        while 2 * stride <= width:
            stride *= 2
        while stride > 0:
            for cell in range(stride - 1, width, 2 * stride):
                j = low + cell
                first = parents[offset + cell - stride] if cell >= stride else bands[t - 1, 0]
                last = parents[offset + cell + stride] if cell + stride < width else bands[t - 1, 1]
                best, parent = math.inf, first
                for i in range(max(first, earliest[j]), min(last, j - 1) + 1):
                    value = previous[i] + (x[j] - x[i]) * y[i]
                    if value < best:
                        best, parent = value, i
                area[j], parents[offset + cell] = best, parent
            stride >>= 1
        offset += width
    best = math.inf
    for j in range(bands[-1, 0], bands[-1, 1] + 1):
        value = area[j] + (REFERENCE - x[j]) * y[j]
        if value < best:
            best, kept[-1] = value, j
    for t in range(len(bands) - 1, 0, -1):
        offset -= bands[t, 1] - bands[t, 0] + 1
        kept[t - 1] = parents[offset + kept[t] - bands[t, 0]]


def best_chain(x: Floats, y: Floats, windows: Windows, k: int, resources: Resources) -> Indices:
    """The k points of largest hypervolume that the windows allow; x and y span 0 to 1."""
    earliest = np.empty(len(x), dtype=np.int64)
    bands = np.empty((k, 2), dtype=np.int64)
    cells = _bands(*windows, earliest, bands)
    resources.reserve(8 * cells, "use a smaller slack or k")
    kept = np.empty(k, dtype=np.int64)
    _best_chain(x, y, earliest, bands, np.empty(cells, dtype=np.int64), np.empty((2, len(x))), kept)
    return kept
