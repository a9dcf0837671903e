"""Among the k-subsets that cover a front within a radius, the one of largest hypervolume.

After a kept point i the next lies in (i, following[i]], and that step leaves the area
(x[j] - x[i]) * y[i] undominated. The step cost is Monge and the windows move one way, so the best
predecessor never moves back and a layer is solved by divide and conquer.
"""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import between
from pf_archive._solver.jit import kernel
from pf_archive._solver.resources import Resources

REFERENCE = 1.1


@kernel
def _bands(
    x: Floats, y: Floats, p: float, radius: float, pinned: bool, earliest: Indices, bands: Indices
) -> int:
    """Bound where each kept point can lie (Lemmas 16 and 17); return the number of cells.

    Fills earliest[j], the first point that can be kept just before j, and bands[t] = (low, high).
    """
    n, k = len(x), len(bands)
    covered = np.empty(n, dtype=np.int64)
    last = 0
    for i in range(n):
        last = max(last, i)
        while last < n - 1 and between(x, y, i, last + 1, p) <= radius:
            last += 1
        covered[i] = last
    j = final = 0
    for i in range(n):
        following = covered[min(covered[i] + 1, n - 1)]
        while j <= following:
            earliest[j] = i
            j += 1
        if covered[i] < n - 1:
            final = i + 1
    high = 0 if pinned else covered[0]
    for t in range(k):
        bands[t, 1] = high = min(high, n - k + t)
        high = covered[min(covered[high] + 1, n - 1)]
    low, cells = n - 1 if pinned else final, 0
    for t in range(k - 1, -1, -1):
        bands[t, 0] = low = max(low, t)
        cells += bands[t, 1] - low + 1
        low = earliest[low]
    return cells


@kernel
def _best_chain(
    x: Floats, y: Floats, earliest: Indices, bands: Indices, parents: Indices, kept: Indices
) -> None:
    """Fill `kept` with the chain that leaves the least area undominated; x and y span 0 to 1."""
    area, previous = np.empty(len(x)), np.empty(len(x))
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


def best_cover(
    x: Floats,
    y: Floats,
    p: float,
    radius: float,
    k: int,
    resources: Resources,
    *,
    pinned: bool,
    unit: tuple[Floats, Floats],
) -> Indices:
    """The best k points that cover within a sufficient `radius`; both ends too if `pinned`.

    `unit` is the same front on the unit square, where areas are measured.
    """
    earliest = np.empty(len(x), dtype=np.int64)
    bands = np.empty((k, 2), dtype=np.int64)
    cells = _bands(x, y, p, radius, pinned, earliest, bands)
    resources.reserve(8 * cells, "use a smaller slack or k")
    kept = np.empty(k, dtype=np.int64)
    _best_chain(*unit, earliest, bands, np.empty(cells, dtype=np.int64), kept)
    return kept
