"""K-center with a certificate: farthest points first, then local search."""

import numpy as np

from pf_archive._arrays import Indices
from pf_archive._many.certificate import certified
from pf_archive._many.farthest import grouped_bound, populous, shared_center_bound, traverse
from pf_archive._many.local_search import improved
from pf_archive._many.space import NO_POINTS, Cover, Space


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
