"""Who is kept of a wide front, who is isolated, and who should breed."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.certificate import certified
from pf_archive._choosing.many.farthest import populous, traverse
from pf_archive._choosing.many.leads import margins
from pf_archive._choosing.many.medoids import centered
from pf_archive._choosing.many.pruning import pruned
from pf_archive._choosing.many.space import NO_POINTS, Space
from pf_archive._choosing.solver.isolation import WIDE_GAP, set_apart
from pf_archive._choosing.solver.partition import OUTLIER

POOL = 15
"""Of a long front, this many points a representative are candidates. Time goes as its square."""
_LEAST_POOL = 400
SETTLED = 0.7
"""A run counts as settled once this share of its parents and children is non-dominated."""
_SPACING = 5.0
"""What distance then counts for beside a lead, with three objectives. Long tails need several
times the lead; with eight objectives, a run no longer converges at 3 and does at 0.3."""


def extremes(points: Floats) -> Indices:
    """The best point of each objective, in order; of several, the best in the others."""
    rows = set()
    for column in points.T:
        tied = np.flatnonzero(column == column.min())
        if len(tied) > 1:
            # Ranks, since the objectives need not share a unit.
            ranks = points[tied].argsort(axis=0, kind="stable").argsort(axis=0)
            tied = tied[ranks.sum(axis=1).argmin(keepdims=True)]
        rows.add(int(tied[0]))
    return np.array(sorted(rows), dtype=np.int64)


def representatives(points: Floats, space: Space, k: int, slack: float, pin: bool) -> Indices:
    """k < N points that cover within 2 * (1 + slack) of the optimum.

    With `pin` they include the extremes, if k has room for them all, and so does the optimum.
    """
    pinned = extremes(points) if pin else NO_POINTS
    pinned = pinned if len(pinned) <= k else NO_POINTS
    n, size = space.size, max(POOL * k, _LEAST_POOL)
    picks, separations, _ = traverse(space, size if n > size else k + 1, pinned)
    cover = certified(space, space.cover(picks[:k]), float(separations[k]), pinned)[0]
    limit = (1 + slack) * cover.radius if slack < math.inf else math.inf
    if n > size:
        centers, pool = cover.centers, np.sort(picks)
    else:
        centers, pool = _pruned(space, cover.centers, limit, len(pinned)), np.arange(n)
    # With fewer points each, a representative has no middle to move to.
    return np.sort(centered(space, centers, limit, pinned, pool) if n >= 3 * k else centers)


def _pruned(space: Space, cover: Indices, limit: float, pinned: int) -> Indices:
    """Pruning can get stuck, the less often the more of a known cover it starts with."""
    k = len(cover)
    for known in (0, k // 2, k - k // 6):
        kept = pruned(space, k, limit, cover[: max(known, pinned)])
        if kept is not None:
            return kept
    return cover


def thinned(points: Floats, space: Space, size: int, capacity: int) -> Indices:
    """The extremes, and farthest points up to `size`; never more than `capacity`."""
    pinned = extremes(points)[:capacity]
    return np.sort(traverse(space, max(size, len(pinned)), pinned).picks)


def isolated(space: Space, k: int, outliers: int) -> Indices:
    """The points that a coarse partial clustering sets apart, and that lie far from the rest."""
    allowed = min(outliers, space.size - k)
    cover = space.cover(populous(traverse(space, k + allowed), k), allowed)
    apart = set_apart(np.where(cover.costs > cover.radius, OUTLIER, cover.owner))
    rest, candidates = np.flatnonzero(~apart), np.flatnonzero(apart)
    if not (len(rest) and len(candidates)):
        return NO_POINTS
    gaps = space.take(candidates).nearest(space.columns.take(rest, axis=1))[1]
    return candidates[gaps > WIDE_GAP * space.spacing()]


def crowding(space: Space, share: float) -> Floats:
    """What a tournament prefers among survivors, if `share` of the candidates were non-dominated.

    While the front moves, only a point's lead counts: one that merely lies far out, because it is
    bad in some objective, survives for the cover's sake but seldom breeds. Later its distance
    counts too, and less so with more objectives, where dominance holds fewer such points back.
    """
    return margins(space, _SPACING / (len(space.columns) - 2) ** 2 if share > SETTLED else 0.0)
