"""How far a point is ahead of others: the pull toward the front, and the crowding value."""

import math

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.many.space import Space, distances
from pf_archive._choosing.solver.jit import lean, routine


@routine
def leads(columns: Floats, start: int, point: int, sign: float, out: Floats) -> None:
    """How far each point from `start` on has to move, to be nowhere worse than `point`.

    With a `sign` of -1, how far `point` has to move to be nowhere worse than each of them.
    """
    for i in range(len(out)):
        out[i] = 0.0
    for c in range(len(columns)):
        column, origin = columns[c, start:], columns[c, point]
        for i in range(len(out)):
            side = sign * (column[i] - origin)
            out[i] += side * side if side > 0 else 0.0
    for i in range(len(out)):
        out[i] = math.sqrt(out[i])


@lean
def _least_margins(columns: Floats, spacing: float, lead: Floats, row: Floats, out: Floats) -> None:
    for point in range(len(out)):
        leads(columns, 0, point, 1.0, lead)
        distances(columns, 0, columns, point, 2.0, row)
        lead[point] = first = second = third = math.inf
        for i in range(len(row)):
            margin = lead[i] + spacing * row[i]
            if margin < third:
                third = max(margin, second)
                second = max(min(margin, second), first)
                first = min(margin, first)
        out[point] = first + second + third


def margins(space: Space, spacing: float) -> Floats:
    """For each point, the sum of its three least leads over others, each plus a share of their
    distance. Infinite where there are no three others."""
    out = np.empty(space.size)
    _least_margins(space.columns, spacing, np.empty(space.size), np.empty(space.size), out)
    return out
