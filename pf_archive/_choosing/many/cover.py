"""K-center with a certificate: farthest points first, then local search."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.certificate import certified
from pf_archive._choosing.many.farthest import (
    grouped_bound,
    populous,
    shared_center_bound,
    traverse,
)
from pf_archive._choosing.many.local_search import improved
from pf_archive._choosing.many.space import NO_POINTS, Cover, Space
from pf_archive._choosing.solver.resources import Resources


def solve(space: Space, k: int, outliers: int) -> tuple[Cover, float]:
    """min(k, N) centres in order, and a lower bound on the optimum within a proven factor.

    The search draws from a fixed seed, so equal calls give equal results.
    """
    if k >= space.size:
        return space.cover(np.arange(space.size, dtype=np.int64)), 0.0
    outliers, rng = min(outliers, space.size - k), np.random.default_rng(0)
    # Past a few outliers a centre, `grouped_bound` is both the quicker and the better bound.
    traversal = traverse(space, k + min(outliers, 4 * k + 200) + 1)
    picks = traversal.picks
    best, bound = space.cover(picks[:k], outliers), 0.0
    if outliers:
        best = best.or_better(space.cover(populous(traversal, k), outliers))
        bound = grouped_bound(space, k, outliers, rng)
    if len(picks) > k + outliers:
        bound = max(bound, float(traversal.separations[-1]), shared_center_bound(space, picks))
    if best.radius > bound:
        best = improved(space, best, bound, rng)
    best, bound = certified(space, best, bound, NO_POINTS)
    centers: Indices = np.sort(best.centers)
    return best._replace(
        centers=centers, owner=centers.searchsorted(best.centers)[best.owner]
    ), bound


def cost_cells(space: Space, most: int, outliers: int, resources: Resources) -> Floats:
    """The radii, and their bounds, of 1..most clusters (rows) and 0..outliers (columns)."""
    resources.reserve(16 * most * (outliers + 1), "ask for a smaller table")
    (costs, bounds), n = np.zeros((2, most, outliers + 1)), space.size
    cells = [(k, m) for k in range(min(most, n)) for m in range(min(outliers + 1, n - k - 1))]
    for k, m in resources.steps(cells):
        cover, bounds[k, m] = solve(space, k + 1, m)
        costs[k, m] = cover.radius
    # More clusters or outliers never cost more, so a cell can borrow from its neighbours.
    for axis in (0, 1):
        costs = np.minimum.accumulate(costs, axis)
        bounds = np.flip(np.maximum.accumulate(np.flip(bounds, axis), axis), axis)
    return np.array([costs, bounds.clip(max=costs)])
