"""Narrow the windows of a cover to the chains whose longest step is nearly as short as can be."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import gallop
from pf_archive._choosing.solver.hypervolume import Windows, furthest_within
from pf_archive._choosing.solver.jit import light

_PRECISION, _TINY = 1.001, 1e-300


@light
def _shortest_step(x: Floats, y: Floats, p: float, following: Indices, k: int) -> float:
    """The least step with which k points get from end to end; one to the next point is free."""
    end = len(x) - 1
    low, high, step = 0.0, math.inf, math.inf
    while high > low * _PRECISION + _TINY:
        i, hop, accepted, refused = 0, 1, 0.0, math.inf
        for _ in range(k - 1):
            if i < end:
                j, near, far = gallop(x, y, p, i, i + 1, following[i], step, hop)
                i, hop = j, j - i
                accepted, refused = max(accepted, near), min(refused, far)
        if i == end:
            high = accepted
        else:
            low = refused
        step = (low + high) / 2
    return high


def shorten(x: Floats, y: Floats, p: float, windows: Windows, k: int, slack: float) -> Windows:
    """Keep the pinned chains whose steps are within 1 + `slack` of the shortest possible."""
    step = _shortest_step(x, y, p, windows.following, k) * (1 + slack)
    reach = np.empty(len(x), dtype=np.int64)
    furthest_within(x, y, p, step, reach)
    following = np.minimum(windows.following, np.maximum(reach, np.arange(1, len(x) + 1)))
    return windows._replace(following=following)
