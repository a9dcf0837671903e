"""From centres that merely suffice to exactly k that sit well in their weighted clusters.

No step raises the largest cost: points go to their nearest centre, and a centre moves only to a
better place for its cluster.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import between
from pf_archive._choosing.solver.jit import kernel, light
from pf_archive._choosing.solver.weight_tree import worst_served

_SWEEPS = 8


@light
def _cut(x: Floats, y: Floats, p: float, centers: Indices, edges: Indices) -> None:
    for t in range(1, len(centers)):
        low, high = left, right = centers[t - 1], centers[t]
        while high - low > 1:
            middle = (low + high) >> 1
            if between(x, y, left, middle, p) <= between(x, y, middle, right, p):
                low = middle
            else:
                high = middle
        edges[t] = high


def nearest(x: Floats, y: Floats, p: float, centers: Indices) -> Indices:
    """Edges such that centre t is the nearest for [edges[t], edges[t + 1]); the earlier on ties."""
    edges = np.empty(len(centers) + 1, dtype=np.int64)
    edges[0], edges[-1] = 0, len(x)
    _cut(x, y, p, centers, edges)
    return edges


@kernel
def _measure(
    x: Floats,
    y: Floats,
    p: float,
    tree: Floats,
    centers: Indices,
    edges: Indices,
    move: bool,
    radii: Floats,
    worst: Indices,
) -> None:
    """Fill in each cluster's radius and worst-served point, after moving its centre if asked."""
    for t in range(len(centers)):
        first, stop = edges[t], edges[t + 1]
        low, high, trial = first, stop - 1, centers[t]
        radii[t] = np.inf
        while low <= high:
            radius, point = worst_served(x, y, p, tree, trial, first, stop)
            if radius < radii[t]:
                radii[t], worst[t], centers[t] = radius, point, trial
            if not move:
                break
            # A better centre can only lie toward the worst-served point.
            if point < trial:
                high = trial - 1
            else:
                low = trial + 1
            trial = (low + high) >> 1


def settle(
    x: Floats, y: Floats, p: float, tree: Floats, centers: Indices, k: int
) -> tuple[Indices, Indices, Floats]:
    """k centres that serve no worse than `centers`, the edges of their clusters, and the radii."""

    def measure(centers: Indices, move: bool) -> tuple[Indices, Floats, Indices]:
        edges, radii, worst = nearest(x, y, p, centers), np.empty(len(centers)), centers.copy()
        _measure(x, y, p, tree, centers, edges, move, radii, worst)
        return edges, radii, worst

    centers = centers.copy()
    while len(centers) < k:
        _, radii, worst = measure(centers, True)
        widest = np.argsort(-radii, kind="stable")
        spare = worst[widest][worst[widest] != centers[widest]][: k - len(centers)]
        centers = np.sort(np.concatenate([centers, spare]))
    for _ in range(_SWEEPS):
        previous = centers.copy()
        measure(centers, True)
        if (centers == previous).all():
            break
    edges, radii, _ = measure(centers, False)
    return centers, edges, radii
