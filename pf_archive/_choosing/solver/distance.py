"""The distance between points of a front, and searches that rest on its monotony (Lemma 2)."""

import math
from typing import Any

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.jit import helper, routine

# Costs this close are ties. Rounding makes equal distances differ in their last bits, which must
# not decide whether a point is left out or a cluster is a stub.
TIE = 1 + 2.5e-13

_HUGE = 2.0**600


@routine
def _scaled_norm(dx: float, dy: float, p: float) -> float:
    """The norm, with no intermediate value that can overflow or vanish."""
    large, small = max(dx, dy), min(dx, dy)
    if small == 0:
        return large
    if p == 2:
        # A power of two scales exactly, so this joins the fast path without a seam.
        unit = _HUGE if large > 1 else 1 / _HUGE
        dx, dy = dx / unit, dy / unit
        return math.sqrt(dx * dx + dy * dy) * unit
    if p < 1:
        return math.pow(math.pow(dx, p) + math.pow(dy, p), 1 / p)
    return large * math.pow(1 + math.pow(small / large, p), 1 / p)


@helper
def between(x: Floats, y: Floats, i: int, j: int, p: float) -> float:
    """The Minkowski distance of points i and j. Every search and backtrack uses this one."""
    dx: float = abs(x[j] - x[i])
    dy: float = abs(y[j] - y[i])
    if p == 2:
        square = dx * dx + dy * dy
        if 1e-270 < square < 1e270:
            return math.sqrt(square)
    elif p == 1:
        return dx + dy
    elif p == math.inf:
        return max(dx, dy)
    return _scaled_norm(dx, dy, p)


def chord(x: Floats, y: Floats, p: float) -> float:
    """From end to end. On plain floats, which need no compiling and overflow in silence."""
    ends: Any = [x.item(0), x.item(-1)], [y.item(0), y.item(-1)]
    return between(ends[0], ends[1], 0, 1, p)


@helper
def gallop(
    x: Floats,
    y: Floats,
    p: float,
    origin: int,
    inside: int,
    end: int,
    limit: float,
    stride: int,
    weight: float = 1.0,
) -> tuple[int, float, float]:
    """The furthest point within `limit` of `origin`, from `inside` (which is) to `end`.

    Also returns the largest distance accepted and the smallest refused: any limit between the two
    gives the same answer. O(log of the steps moved), and half that if `stride` guesses them well.
    Distances count `weight` times; dividing the limit instead would round, and a search could miss
    the optimum.
    """
    sign = 1 if end >= inside else -1
    low, high = 0, sign * (end - inside) + 1
    accepted, refused = 0.0, math.inf
    while high - low > 1:
        probe = low + min(stride, (high - low) >> 1)
        distance = weight * between(x, y, origin, inside + sign * probe, p)
        if distance <= limit:
            low, stride, accepted = probe, 2 * stride, max(accepted, distance)
        else:
            high, refused = probe, min(refused, distance)
    return inside + sign * low, accepted, refused


@routine
def center(x: Floats, y: Floats, p: float, first: int, last: int) -> tuple[int, float]:
    """The best centre among the points first..last, and its radius (Algorithm 1)."""
    low, high = first, last
    while high - low > 1:
        middle = (low + high) >> 1
        if between(x, y, first, middle, p) < between(x, y, middle, last, p):
            low = middle
        else:
            high = middle
    left, right = between(x, y, low, last, p), between(x, y, first, high, p)
    return (low, left) if left <= right else (high, right)


@helper
def radius(x: Floats, y: Floats, p: float, discrete: bool, first: int, last: int) -> float:
    """The radius of the points first..last (Lemmas 3 and 6)."""
    return center(x, y, p, first, last)[1] if discrete else between(x, y, first, last, p) / 2
