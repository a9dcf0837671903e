"""The max objective, by a search on the radius: O(K (M+1) log N) a step, some 64 steps at most.

The searched `limit` is a radius for discrete centres and a diameter for continuous ones.
"""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE, chord, gallop
from pf_archive._choosing.solver.jit import helper, light, routine
from pf_archive._choosing.solver.problem import Problem

_CELLS_PER_CALL = 20_000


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


@routine
def _probe(search: _Search, limit: float) -> tuple[float, float]:
    """Fill `reach`, and return the largest distance accepted and the smallest refused."""
    x, y, p, discrete, pinned, reach, known = search
    n, clusters = len(x), len(reach) - 1
    accepted, refused, hop = 0.0, math.inf, 1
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
                stride = 1 if last else hop
                if two_hops:
                    inside = max(start, middle)
                    middle, near, far = gallop(x, y, p, start, inside, n - 1, limit, stride)
                    accepted, refused = max(accepted, near), min(refused, far)
                else:
                    middle = start
                last, near, far = gallop(x, y, p, middle, max(middle, last), n - 1, limit, stride)
                accepted, refused = max(accepted, near), min(refused, far)
                stop, hop = max(stop, last) + 1, max(last - middle, 1)
                if start < len(known):
                    known[start] = last + 1
            reach[k, m] = stop = min(stop, n)
    return accepted, refused


@helper
def trial(low: float, high: float, k: int, turn: int) -> float:
    """The next limit to try, from `low` to below `high`.

    First what a straight, even front would need, then ever further from that. Once both bounds are
    near, the geometric mean halves the exponent's range, as bisecting the bits would.
    """
    factor = math.ldexp(1.0, 1 << min(turn - 1, 9)) if turn else 2.0 * k
    limit = min(math.sqrt(low) * math.sqrt(high), low * factor) if low > 0 else high / factor
    return limit if low <= limit < high else low


@light
def _narrow(search: _Search, low: float, high: float, first: int, stop: int) -> tuple[float, float]:
    """Bisect [low, high], snapping each bound to a distance met. No limit below `low` is enough."""
    for turn in range(first, stop):
        accepted, refused = _probe(search, trial(low, high, len(search.reach) - 1, turn))
        if search.reach[-1, -1] == len(search.x):
            high = accepted
        else:
            low = refused
        if low >= high:
            break
    return low, high


@light
def _left_out(search: _Search, limit: float, found: Indices) -> int:
    """Backtrack the solution with the fewest outliers into `found`; return their number."""
    _probe(search, limit)
    reach, n = search.reach, len(search.x)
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
    low, high = 0.0, chord(x, y, p) if enough is None else enough
    turn, steps = 0, max(1, _CELLS_PER_CALL // search.reach.size)
    while low < high:
        low, high = _narrow(search, low, high, turn, turn + steps)
        turn += steps
    return high


def fewest_outliers(problem: Problem, limit: float) -> Indices:
    """A smallest set of points without which k balls of a sufficient `limit` cover the front."""
    found = np.empty(problem.outliers, dtype=np.int64)
    if not problem.outliers:
        return found
    return found[: _left_out(_new_search(problem, False), limit * TIE, found)]
