"""The max objective, by a search on the radius: O(K (M+1) log N) a step, some 64 steps at most.

The searched `limit` is a radius for discrete centres and a diameter for continuous ones.
"""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import TIE, between, gallop
from pf_archive._solver.jit import lean
from pf_archive._solver.problem import Problem

_CELLS_PER_CALL = 500_000


class _Search(NamedTuple):
    x: Floats
    y: Floats
    p: float
    discrete: bool
    pinned: bool
    """Centre the first and last balls on the ends of the front."""
    reach: Indices
    """reach[k, m] is how many leading points k balls and m outliers account for."""
    known: Indices
    """With more cells than points, starts recur: where the ball from each one stops."""


@lean
def _probe(search: _Search, limit: float) -> tuple[float, float]:
    """Fill `reach`, and return the largest distance accepted and the smallest refused."""
    x, y, p, discrete, pinned, reach, known = search
    n, clusters = len(x), len(reach) - 1
    accepted, refused = 0.0, math.inf
    for start in range(len(known)):
        known[start] = 0
    for m in range(reach.shape[1]):
        reach[0, m] = m
    for k in range(1, clusters + 1):
        two_hops = discrete and not (pinned and (k == 1 or k == clusters))
        # Starts rise with m, so each gallop resumes where the previous one ended.
        middle = last = stop = 0
        for m in range(reach.shape[1]):
            start = reach[k - 1, m]
            if start >= n:
                stop = n
            elif start < len(known) and known[start]:
                stop = max(stop, known[start] - 1) + 1
            else:
                if two_hops:
                    middle, near, far = gallop(x, y, p, start, max(start, middle), n - 1, limit)
                    accepted, refused = max(accepted, near), min(refused, far)
                else:
                    middle = start
                last, near, far = gallop(x, y, p, middle, max(middle, last), n - 1, limit)
                accepted, refused = max(accepted, near), min(refused, far)
                stop = max(stop, last) + 1
                if start < len(known):
                    known[start] = last + 1
            reach[k, m] = stop = min(stop, n)
    return accepted, refused


@lean
def _narrow(search: _Search, low: float, high: float, steps: int) -> tuple[float, float]:
    """Bisect [low, high], snapping each bound to a distance met. No limit below `low` is enough."""
    for _ in range(steps):
        # The geometric mean halves the exponent's range first, as bisecting the bits would.
        # From nothing, start at what a straight, even front would need.
        limit = math.sqrt(low) * math.sqrt(high) if low > 0 else high / (2 * len(search.reach))
        if not low <= limit < high:
            limit = low
        accepted, refused = _probe(search, limit)
        if search.reach[-1, -1] == len(search.x):
            high = accepted
        else:
            low = refused
        if low >= high:
            break
    return low, high


@lean
def _left_out(reach: Indices, n: int, found: Indices) -> int:
    """Backtrack the solution with the fewest outliers into `found`; return their number."""
    k, needed = len(reach) - 1, 0
    while needed < len(found) and reach[k, needed] < n:
        needed += 1
    m = needed
    while m > 0:
        if reach[k, m] == reach[k, m - 1] + 1:
            m -= 1
            found[m] = reach[k, m]
        else:
            k -= 1
    return needed


def _new_search(problem: Problem, pinned: bool) -> _Search:
    x, y, variant, k, outliers, resources, _ = problem
    resources.reserve(8 * (k + 1) * (outliers + 1), "allow fewer outliers or clusters")
    reach = np.empty((k + 1, outliers + 1), dtype=np.int64)
    known = np.empty(len(x) if reach.size > len(x) and not pinned else 0, dtype=np.int64)
    return _Search(x, y, variant.p, variant.discrete, pinned, reach, known)


def smallest_limit(problem: Problem, *, pinned: bool = False, enough: float | None = None) -> float:
    """The least limit at which k balls cover all but the outliers; at most `enough`."""
    x, y, p, *_ = search = _new_search(problem, pinned)
    low, high = 0.0, between(x, y, 0, len(x) - 1, p) if enough is None else enough
    while low < high:
        low, high = _narrow(search, low, high, max(1, _CELLS_PER_CALL // search.reach.size))
    return high


def fewest_outliers(problem: Problem, limit: float) -> Indices:
    """A smallest set of points without which k balls of a sufficient `limit` cover the front."""
    found = np.empty(problem.outliers, dtype=np.int64)
    if not problem.outliers:
        return found
    _probe(search := _new_search(problem, False), limit * TIE)
    return found[: _left_out(search.reach, len(search.x), found)]
