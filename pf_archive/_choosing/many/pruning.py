"""Drop points one at a time, the most crowded and least advanced first, while all stay covered."""

import math

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.many.leads import leads
from pf_archive._choosing.many.space import Space, distances
from pf_archive._choosing.solver.jit import lean

SPACING = 0.4
"""What a unit of distance is worth beside a unit of lead. With none, a run loses the long tails of
a front, where trade-offs are steep; with much more it converges slowly."""


@lean
def _prune(space: Space, limit: float, k: int, kept: Flags, scratch: Floats) -> bool:
    """`worth` starts at 0, or infinite for a point that has to stay."""
    columns, weights, p = space
    worth, covers, lead, row = scratch[0], scratch[1], scratch[2], scratch[3]
    n = left = len(weights)
    turn = 0
    while left > k:
        # Dropping a point only raises the worth of others, so after the first round it is enough
        # to refresh the least.
        point = turn
        if turn >= n:
            point = 0
            for i in range(n):
                if worth[i] < worth[point]:
                    point = i
            if worth[point] == math.inf:
                return False
        distances(columns, 0, columns, point, p, row)
        leads(columns, 0, point, 1.0, lead)
        nearest = second = least = math.inf
        for i in range(n):
            if (row[i] < second or lead[i] < least) and kept[i] and i != point:
                second = max(min(row[i], second), nearest)
                nearest, least = min(row[i], nearest), min(lead[i], least)
        room = weights[point] * (second if left > 2 else nearest)
        value = weights[point] * (least + SPACING * nearest) * math.sqrt(room)
        if turn < n:
            for i in range(n):
                covers[i] += weights[i] * row[i] <= limit
        if turn < n or value > worth[point]:
            worth[point] = max(value, worth[point])
        else:
            needed, worth[point] = False, math.inf
            for i in range(n):
                needed |= (weights[i] * row[i] <= limit) & (covers[i] == 1)
            if not needed:
                kept[point], left = False, left - 1
                for i in range(n):
                    covers[i] -= weights[i] * row[i] <= limit
        turn += 1
    return True


def pruned(space: Space, k: int, limit: float, pinned: Indices) -> Indices | None:
    """k points, the pinned among them, that cover within `limit`; None if the greed gets stuck.

    A point is worth its least lead over another, plus SPACING of the distance to the nearest, times
    the root of the distance to the second nearest. O(N^2) time, O(N) memory.
    """
    kept, scratch = np.ones(space.size, dtype=np.bool_), np.zeros((4, space.size))
    scratch[0, pinned] = math.inf
    return np.flatnonzero(kept) if _prune(space, limit, k, kept, scratch) else None
