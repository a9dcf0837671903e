"""One well-balanced solution among the many optima of the max objective (section 8.2)."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE, between, gallop
from pf_archive._choosing.solver.jit import light, routine

_SWEEPS = 16


class _Ball(NamedTuple):
    """A front, and how wide a cluster on it may be."""

    x: Floats
    y: Floats
    p: float
    discrete: bool
    limit: float


@routine
def _widest(ball: _Ball, origin: int, end: int) -> int:
    """The far end of the widest cluster that starts at `origin` and grows toward `end`."""
    for _ in range(2 if ball.discrete else 1):
        origin = gallop(ball.x, ball.y, ball.p, origin, origin, end, ball.limit, 1)[0]
    return origin


@light
def _share_out(ball: _Ball, runs: Indices, k: int, counts: Indices) -> None:
    """Give each run between outliers the clusters that it needs, and a share of the spare ones."""
    spare, room = k, 0
    for run in range(len(runs)):
        first, stop = runs[run, 0], runs[run, 1]
        while stop > first:
            stop = _widest(ball, stop - 1, first)
            counts[run] += 1
        spare -= counts[run]
        room += runs[run, 1] - first - counts[run]
    for run in range(len(runs)):
        own = runs[run, 1] - runs[run, 0] - counts[run]
        if own > 0 and spare > 0:
            extra = spare * own // room
            counts[run] += extra
            spare, room = spare - extra, room - own


@routine
def _even_counts(ball: _Ball, clusters: Indices) -> None:
    """Cut one run into equal counts, each cut held inside the bounds of Lemmas 16 and 17."""
    k, first, stop = len(clusters), clusters[0, 0], clusters[-1, 1]
    earliest = stop
    for t in range(k - 1, 0, -1):
        if earliest > first:
            earliest = _widest(ball, earliest - 1, first)
        clusters[t, 0] = earliest
    for t in range(1, k):
        start = clusters[t - 1, 0]
        latest = _widest(ball, start, stop - 1) + 1
        even = start + (stop - start) // (k - t + 1)
        clusters[t - 1, 1] = clusters[t, 0] = max(min(even, latest), clusters[t, 0])


@routine
def _even_widths(ball: _Ball, clusters: Indices) -> bool:
    """Move each cut to where the wider of its two clusters is narrowest; True if one moved."""
    x, y, p, moved = ball.x, ball.y, ball.p, False
    for t in range(1, len(clusters)):
        first, cut, last = clusters[t - 1, 0], clusters[t, 0], clusters[t, 1] - 1
        best = max(between(x, y, first, cut - 1, p), between(x, y, cut, last, p))
        low = max(_widest(ball, last, first), first + 1)
        high = min(_widest(ball, first, last) + 1, last)
        while low <= high:
            middle = (low + high) >> 1
            left, right = between(x, y, first, middle - 1, p), between(x, y, middle, last, p)
            if max(left, right) * TIE < best:
                best, cut, moved = max(left, right), middle, True
            if left < right:
                low = middle + 1
            else:
                high = middle - 1
        clusters[t - 1, 1] = clusters[t, 0] = cut
    return moved


@light
def _cut_runs(ball: _Ball, runs: Indices, counts: Indices, clusters: Indices) -> None:
    done = 0
    for run in range(len(runs)):
        if counts[run]:
            own = clusters[done : done + counts[run]]
            own[0, 0], own[-1, 1] = runs[run, 0], runs[run, 1]
            _even_counts(ball, own)
            for _ in range(_SWEEPS):
                if not _even_widths(ball, own):
                    break
            done += counts[run]


def balanced(
    x: Floats, y: Floats, p: float, discrete: bool, limit: float, k: int, outliers: Indices
) -> Indices:
    """Exactly k clusters, as rows of (start, stop), that cover all but `outliers` within `limit`.

    O(K log N).
    """
    # One tie was allowed in choosing the outliers; the second absorbs the rounding of pow.
    ball = _Ball(x, y, p, discrete, limit * TIE * TIE)
    runs = np.empty((len(outliers) + 1, 2), dtype=np.int64)
    runs[0, 0], runs[1:, 0], runs[:-1, 1], runs[-1, 1] = 0, outliers + 1, outliers, len(x)
    counts = np.zeros(len(runs), dtype=np.int64)
    _share_out(ball, runs, k, counts)
    clusters = np.empty((counts.sum(), 2), dtype=np.int64)
    _cut_runs(ball, runs, counts, clusters)
    return clusters
