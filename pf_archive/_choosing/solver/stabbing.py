"""Weighted K-center, by a search on the radius.

At one radius, the centres that can serve a point form an index interval around it (Lemma 2). The
question is then whether K centres stab all but M intervals. On a short front all intervals are
listed. On a long one, blocks of points are opened only where they decide.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE, between, chord, gallop
from pf_archive._choosing.solver.jit import kernel, light
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.radius_search import trial
from pf_archive._choosing.solver.weight_tree import heaviest, new_tree
from pf_archive._choosing.solver.weighted_windows import earliest_ends, room

Probe = Callable[[float], tuple[float, float]]
_SHORT, _FEW, _MOST_ENDS = 4, 64, 1 << 20
"""Listing is the quicker way up to so many points a cell of the table, outliers, and ends."""


@kernel
def _next_center(
    x: Floats,
    y: Floats,
    p: float,
    tree: Floats,
    limit: float,
    before: Indices,
    after: Indices,
    parents: Indices,
) -> tuple[float, float]:
    """From the furthest that one centre can lie with m points left out, the same for the next.

    -1 stands for no centre yet, and N for none needed. Intervals are met by rising right end.
    The entries of `before` that are still in play have left out m, m + 1, ... points so far. An
    interval that the first of them misses is missed by a prefix of them, whose last then ties with
    a later centre and drops out. So M + 1 intervals settle the whole row.

    Returns the largest cost accepted and the smallest refused.
    """
    n, accepted, refused = len(x), 0.0, math.inf
    in_play = np.arange(len(before))  # A union-find: the nearest entry in play, downward.
    m = first = 0
    unseen = before[0] + 1
    # Blocks of points, as (no interval of theirs ends before this, size, start).
    blocks = [(n, 0, n)]
    while m < len(before):
        if unseen < blocks[0][0]:
            size = unseen & -unseen if unseen else len(tree) // 2
            heapq.heappush(blocks, (unseen, size, unseen))
            unseen += size
        end, size, start = heapq.heappop(blocks)
        if end >= n:
            for rest in range(m, len(before)):
                after[rest], parents[rest] = n, first
            break
        weight, last = heaviest(tree, start, size), min(start + size, n) - 1
        # The last entry that may miss a point of the block; of a larger block, only whether any.
        low, high = first - 1, len(before) if size == 1 else first + 1
        while high - low > 1:
            entry = first if low < first else (low + high) >> 1
            center = before[entry]
            cost = 0.0 if center >= 0 else math.inf
            if 0 <= center < last:
                cost = weight * between(x, y, center, last, p)
            if cost <= limit:
                high, accepted = entry, max(accepted, cost)
            else:
                low, refused = entry, min(refused, cost)
        if low < first:
            continue
        end, near, far = gallop(x, y, p, start, end, n - 1, limit, 1, weight)
        accepted, refused = max(accepted, near), min(refused, far)
        if end > min(blocks[0][0], unseen):
            heapq.heappush(blocks, (end, size, start))
        elif size > 1:
            size //= 2
            for half in (start, start + size):
                heapq.heappush(blocks, (max(end, half), size, half))
        else:
            after[m], parents[m] = end, first
            m += 1
            while in_play[low] != low:
                in_play[low] = in_play[in_play[low]]
                low = in_play[low]
            in_play[low] = low - 1
            while first < len(before) and in_play[first] != first:
                first += 1
    return accepted, refused


@kernel
def _by_blocks(
    x: Floats, y: Floats, p: float, tree: Floats, reach: Indices, parents: Indices, limit: float
) -> tuple[float, float]:
    accepted, refused = 0.0, math.inf
    for t in range(1, len(reach)):
        near, far = _next_center(x, y, p, tree, limit, reach[t - 1], reach[t], parents[t])
        accepted, refused = max(accepted, near), min(refused, far)
    return accepted, refused


@light
def _by_listing(
    x: Floats,
    y: Floats,
    p: float,
    weights: Floats,
    lists: Indices,
    valid: Floats,
    ends: Indices,
    reach: Indices,
    parents: Indices,
    limit: float,
) -> tuple[float, float]:
    """A centre that passes the q earliest ends beyond its predecessor leaves out q more points."""
    accepted, refused = earliest_ends(x, y, p, weights, limit, lists, valid, ends)
    for t in range(1, len(reach)):
        for m in range(reach.shape[1]):
            furthest = parent = -1
            for before in range(m + 1):
                end = ends[min(reach[t - 1, before] + 1, len(ends) - 1), m - before]
                if end > furthest:
                    furthest, parent = end, before
            reach[t, m], parents[t, m] = furthest, parent
    return accepted, refused


def _prober(problem: Problem, rows: int) -> tuple[Probe, Indices, Indices]:
    """A function of a limit that fills `reach` from its first row, then `reach` and `parents`.

    reach[t, m] is the furthest that centre t can lie with m points left out.
    """
    x, y, variant, _, outliers, resources, weights = problem
    assert weights is not None
    resources.reserve(16 * rows * (outliers + 1), "allow fewer outliers or clusters")
    reach, parents = np.empty((2, rows, outliers + 1), dtype=np.int64)
    if len(x) > min(_SHORT * reach.size, _MOST_ENDS // (outliers + 1)) or outliers > _FEW:
        probe = partial(_by_blocks, x, y, variant.p, new_tree(weights), reach, parents)
    else:
        scratch = room(len(x), outliers)
        probe = partial(_by_listing, x, y, variant.p, weights, *scratch, reach, parents)
    return probe, reach, parents


def smallest_radius(
    problem: Problem, *, pinned: bool = False, enough: float | None = None
) -> float:
    """The least weighted radius at which k centres serve all but `outliers`; at most `enough`.

    `pinned` puts the first and last centres on the ends of the front.
    """
    x, y, variant, k, _, _, weights = problem
    assert weights is not None
    n, (probe, reach, _) = len(x), _prober(problem, k if pinned else k + 2)
    reach[0], goal = (0, n - 1) if pinned else (-1, n)
    low, turns = 0.0, itertools.count()
    high = float(weights.max()) * chord(x, y, variant.p) if enough is None else enough
    while low < high:
        # As in the unweighted search, each bound moves to a cost that the probe met.
        accepted, refused = probe(trial(low, high, k, next(turns)))
        if reach[-1, -1] >= goal:
            high = accepted
        else:
            low = refused
    return high


def stab(problem: Problem, radius: float) -> Indices:
    """At most k centres that leave out the fewest points at a sufficient `radius`."""
    n, k = len(problem.x), problem.k
    probe, reach, parents = _prober(problem, k + 2)
    reach[0] = -1
    probe(radius * TIE)
    m = int(np.argmax(reach[-1] == n))
    centers = np.empty(k, dtype=np.int64)
    for t in range(k, 0, -1):
        m = parents[t + 1, m]
        centers[t - 1] = reach[t, m]
    return centers[centers < n]
