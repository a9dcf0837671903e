"""The cost of one cluster, and of all clusters that share an end (Algorithms 2 and 3)."""

import math
from typing import NamedTuple

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.distance import between, center, radius
from pf_archive._choosing.solver.jit import helper, lean


class Variant(NamedTuple):
    """Which problem is solved. A cluster costs (radius * gain) ** alpha."""

    p: float
    discrete: bool
    summed: bool
    alpha: float = 1.0
    gain: float = 1.0
    """Brings the optimum near 1, so that no power that matters overflows or vanishes."""


@helper
def power(length: float, variant: Variant) -> float:
    length *= variant.gain
    if variant.alpha == 1:
        return length
    if variant.alpha == 2:
        return length * length
    return math.pow(length, variant.alpha)


@helper
def cluster_cost(x: Floats, y: Floats, variant: Variant, first: int, last: int) -> float:
    return power(radius(x, y, variant.p, variant.discrete, first, last), variant)


@lean
def cost_row(
    x: Floats, y: Floats, variant: Variant, anchor: int, near: int, far: int, out: Floats
) -> None:
    """Set out[j] to the cost of the points from `anchor` to j, for each j from `near` to `far`.

    Algorithm 2 when `far` lies after `anchor`, Algorithm 3 when before: the best centre only moves
    away from the anchor (Lemma 11), so the row takes linear time.
    """
    p, step = variant.p, 1 if far >= anchor else -1
    if not variant.discrete:
        for j in range(min(near, far), max(near, far) + 1):
            out[j] = power(between(x, y, anchor, j, p) / 2, variant)
        return
    middle = center(x, y, p, min(anchor, near), max(anchor, near))[0]
    inner = between(x, y, anchor, middle, p)
    ahead = between(x, y, anchor, middle + step, p) if middle != far else math.inf
    for j in range(near, far + step, step):
        outer = between(x, y, middle, j, p)
        while ahead <= outer and middle != j:
            middle, inner = middle + step, ahead
            outer = between(x, y, middle, j, p)
            ahead = between(x, y, anchor, middle + step, p) if middle != far else math.inf
        out[j] = power(max(inner, outer), variant)
