"""Narrow the windows of a cover to the chains whose longest step is nearly as short as can be."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import between, gallop
from pf_archive._solver.hypervolume import Windows, furthest_within
from pf_archive._solver.jit import kernel

_BISECTIONS = 30


@kernel
def _shortest_step(x: Floats, y: Floats, p: float, following: Indices, k: int) -> float:
    """A step with which k points get from end to end; a step to the next point is always free."""
    end = len(x) - 1
    low, high = 0.0, between(x, y, 0, end, p)
    for _ in range(_BISECTIONS):
        step, i = (low + high) / 2, 0
        for _ in range(k - 1):
            if i < end:
                i = gallop(x, y, p, i, i + 1, following[i], step)[0]
        if i == end:
            high = step
        else:
            low = step
    return high


def shorten(x: Floats, y: Floats, p: float, windows: Windows, k: int, slack: float) -> Windows:
    """Keep the pinned chains whose steps are within 1 + `slack` of the shortest possible."""
    step = _shortest_step(x, y, p, windows.following, k) * (1 + slack)
    reach = np.empty(len(x), dtype=np.int64)
    furthest_within(x, y, p, step, reach)
    following = np.minimum(windows.following, np.maximum(reach, np.arange(1, len(x) + 1)))
    return windows._replace(following=following)
