"""A lower bound on the costs of a block of clusters: a term for the start plus one for the end.

For p >= 1 a distance is at least its projection on any direction, and the larger of a centre's two
distances is at least any weighted mean of them. With the directions and weights that are exact in
the middle of the block, the error is of second order in the block's width.
"""

import math

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.distance import between, center
from pf_archive._choosing.solver.jit import lean

_ROUNDING = 1e-12
# Past this, rounding in the power would outgrow the margin. Chebyshev's direction suits any p.
_LARGEST_P = 100
# No line stays near a power that grows by more than e ** _STEEPEST over the block.
_STEEPEST = 2


@lean
def _direction(x: Floats, y: Floats, p: float, i: int, j: int) -> tuple[float, float]:
    """The weights of dx and dy that give the distance of i and j, and exceed no other distance."""
    dx, dy = abs(x[j] - x[i]), abs(y[j] - y[i])
    length = between(x, y, i, j, p)
    if p > _LARGEST_P or length < 1e-290:
        return (1.0, 0.0) if dx > dy else (0.0, 1.0)
    if p == 2:
        return dx / length, dy / length
    return math.pow(dx / length, p - 1), math.pow(dy / length, p - 1)


@lean
def split_bound(
    x: Floats,
    y: Floats,
    variant: Variant,
    starts: tuple[int, int],
    ends: tuple[int, int],
    by_start: Floats,
    by_end: Floats,
) -> bool:
    """Make by_start[j] + by_end[i - ends[0]] at most the cost of the points j..i, or return False.

    `starts` and `ends` are inclusive ranges. `by_start` is not negative.
    """
    p, alpha, gain = variant.p, variant.alpha, variant.gain
    if p < 1:
        return False
    (low, high), (first, last) = starts, ends
    start, end = (low + high) >> 1, (first + last) >> 1
    left = right = middle = (start + end) >> 1
    before, after = end, start
    if variant.discrete:
        # The best centre moves right with either end (Lemma 11).
        left = max(center(x, y, p, low, first)[0] - 1, low)
        right = min(center(x, y, p, high, last)[0] + 1, last)
        before = after = middle = (left + right) >> 1
    ax, ay = _direction(x, y, p, start, before)
    bx, by = _direction(x, y, p, after, end)
    # With this weight, what the centre's move adds on one side it takes from the other.
    dx, dy = x[right] - x[left], y[left] - y[right]
    total = (ax + bx) * dx + (ay + by) * dy
    weight = min((bx * dx + by * dy) / total, 1.0) if total > 0 else 0.5
    ax, ay, bx, by = ax * weight, ay * weight, bx * (1 - weight), by * (1 - weight)
    least = math.inf
    for c in range(left, right + 1):
        inner = ax * (x[c] - x[high]) + ay * (y[high] - y[c])
        least = min(least, inner + bx * (x[first] - x[c]) + by * (y[c] - y[first]))
    most = max(between(x, y, low, middle, p), between(x, y, middle, last, p)) * gain
    least = least * gain - _ROUNDING * most
    if alpha * (most - least) > _STEEPEST * most:
        return False

    # A line below the power: a tangent if it is convex, else the chord over the radii that occur.
    touch, slope = max(least, 0.0), 1.0
    if alpha > 1:
        reach = ax * (x[high] - x[start]) + ay * (y[start] - y[high])
        touch += (reach + bx * (x[end] - x[first]) + by * (y[first] - y[end])) * gain
        slope = alpha * math.pow(touch, alpha - 1)
    elif alpha < 1:
        slope = (math.pow(most, alpha) - math.pow(touch, alpha)) / (most - touch)
    base = math.pow(touch, alpha) + slope * (least - touch)
    slope *= gain
    if not (slope >= 0 and math.isfinite(base + 4 * slope * (most / gain))):
        return False
    for j in range(low, high + 1):
        by_start[j] = slope * (ax * (x[high] - x[j]) + ay * (y[j] - y[high]))
    for i in range(first, last + 1):
        by_end[i - first] = base + slope * (bx * (x[i] - x[first]) + by * (y[first] - y[i]))
    return True
