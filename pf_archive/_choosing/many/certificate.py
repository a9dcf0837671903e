"""Bring a cover and a lower bound within a proven factor of each other.

Each test takes a limit, and either finds centres that cost less, or proves that the optimum is at
least the limit over its factor. A good cover and the farthest-point bound seldom need one.
"""

import math

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.many.farthest import traverse
from pf_archive._choosing.many.space import Cover, Space, distances
from pf_archive._choosing.solver.jit import lean


@lean
def _net(
    space: Space,
    limit: float,
    pinned: int,
    order: Indices,
    centers: Indices,
    served: Flags,
    row: Floats,
) -> int:
    columns, weights, p = space
    count = 0
    for turn, point in enumerate(order):
        if turn >= pinned and served[point]:
            continue
        if count == len(centers):
            return -1
        centers[count] = point
        count += 1
        distances(columns, 0, columns, point, p, row)
        for i in range(len(row)):
            served[i] |= weights[i] * row[i] < limit
    return count


def heaviest_first(space: Space, k: int, limit: float, pinned: Indices) -> Indices | None:
    """Plesník's test, of factor 2: make the heaviest point that is not yet served a centre.

    A later centre is the lighter of any pair, so the two are separated by half the limit.
    """
    order = np.concatenate([pinned, np.argsort(-space.weights, kind="stable")])
    centers, served = np.empty(k, dtype=np.int64), np.zeros(space.size, dtype=np.bool_)
    count = _net(space, limit, len(pinned), order, centers, served, np.empty(space.size))
    return None if count < 0 else centers[:count]


def densest_first(space: Space, k: int, outliers: int, limit: float) -> Indices | None:
    """The test of Charikar et al., of factor 3, for plain distances. O(N^2) time, O(N) memory.

    Take the ball of a third of the limit that holds the most unserved points, and serve everything
    within the limit of its centre.
    """
    served = np.zeros(space.size, dtype=np.bool_)
    centers: list[int] = []
    counts = _neighbours(space, np.arange(space.size), limit / 3)
    while np.count_nonzero(~served) > outliers:
        if len(centers) == k:
            return None
        centers.append(int(counts.argmax()))
        new = np.flatnonzero((space.distances(centers[-1]) < limit) & ~served)
        served[new] = True
        counts -= _neighbours(space, new, limit / 3)
    return np.array(centers, dtype=np.int64)


def _neighbours(space: Space, points: Indices, reach: float) -> Indices:
    """For each point, how many of `points` lie nearer than `reach`."""
    counts = np.zeros(space.size, dtype=np.int64)
    lows, highs = space.windows(space.columns[0, points], reach)
    for point, low, high in zip(points, lows, highs, strict=True):
        counts[low:high] += space.distances(point, low, high) < reach
    return counts


def certified(space: Space, cover: Cover, bound: float, pinned: Indices) -> tuple[Cover, float]:
    """A cover that costs no more than the one given, and a lower bound within the factor of it.

    With `pinned` centres, which rule out outliers, the bound holds for the sets that include them.
    """
    k, outliers, halve = len(cover.centers), cover.outliers, False
    heaviest = float(space.weights.max())
    factor = 3 * heaviest / float(space.weights.min()) if outliers else 2.0
    while (cost := cover.radius) > factor * bound:
        # Every other test halves the interval; the rest can close it.
        limit = math.sqrt(cost) * math.sqrt(factor * bound) if halve and bound else cost
        if outliers:
            found = densest_first(space, k, outliers, limit / heaviest)
        else:
            found = heaviest_first(space, k, limit, pinned)
        if found is not None:
            cover = cover.or_better(space.cover(traverse(space, k, found).picks, outliers))
        # Only rounding can make a test that passed fail to improve.
        if cover.radius == cost:
            bound = max(bound, limit / factor)
            if factor * bound < limit:
                bound = math.nextafter(bound, math.inf)
        halve = not halve
    return cover, min(bound, cover.radius)
