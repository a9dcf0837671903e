"""Weighted K-center, by a search on the radius.

At one radius, the centres that can serve a point form an index interval around it (Lemma 2). The
question is then whether K centres stab all but M intervals.
"""

import heapq
import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import TIE, between, gallop
from pf_archive._solver.jit import kernel
from pf_archive._solver.problem import Problem
from pf_archive._solver.weight_tree import heaviest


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
        end, near, far = gallop(x, y, p, start, end, n - 1, limit, weight)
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
def _probe(
    x: Floats, y: Floats, p: float, tree: Floats, limit: float, reach: Indices, parents: Indices
) -> tuple[float, float]:
    """Fill reach[t, m], the furthest that centre t can lie, from its first row."""
    accepted, refused = 0.0, math.inf
    for t in range(1, len(reach)):
        near, far = _next_center(x, y, p, tree, limit, reach[t - 1], reach[t], parents[t])
        accepted, refused = max(accepted, near), min(refused, far)
    return accepted, refused


def smallest_radius(
    problem: Problem, tree: Floats, *, pinned: bool = False, enough: float | None = None
) -> float:
    """The least weighted radius at which k centres serve all but `outliers`; at most `enough`.

    `pinned` puts the first and last centres on the ends of the front.
    """
    x, y, p, k, n = problem.x, problem.y, problem.variant.p, problem.k, len(problem.x)
    reach, parents = _tables(problem, k if pinned else k + 2)
    reach[0], goal = (0, n - 1) if pinned else (-1, n)
    low, high = 0.0, float(tree[1]) * between(x, y, 0, n - 1, p) if enough is None else enough
    while low < high:
        # As in the unweighted search, each bound moves to a cost that the probe met.
        limit = math.sqrt(low) * math.sqrt(high) if low else high / (2 * k)
        accepted, refused = _probe(
            x, y, p, tree, limit if low <= limit < high else low, reach, parents
        )
        if reach[-1, -1] >= goal:
            high = accepted
        else:
            low = refused
    return high


def stab(problem: Problem, tree: Floats, radius: float) -> Indices:
    """At most k centres that leave out the fewest points at a sufficient `radius`."""
    x, y, p, k = problem.x, problem.y, problem.variant.p, problem.k
    reach, parents = _tables(problem, k + 2)
    reach[0] = -1
    _probe(x, y, p, tree, radius * TIE, reach, parents)
    m = int(np.argmax(reach[-1] == len(x)))
    centers = np.empty(k, dtype=np.int64)
    for t in range(k, 0, -1):
        m = parents[t + 1, m]
        centers[t - 1] = reach[t, m]
    return centers[centers < len(x)]


def _tables(problem: Problem, rows: int) -> Indices:
    columns = problem.outliers + 1
    problem.resources.reserve(16 * rows * columns, "allow fewer outliers or clusters")
    return np.empty((2, rows, columns), dtype=np.int64)
