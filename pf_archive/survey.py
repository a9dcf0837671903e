"""What intensification reads off a front: its gaps, its leading points and its speed."""

import numpy as np

from pf_archive import front
from pf_archive._arrays import Floats
from pf_archive._solver.crowding import crowding_distance


def gap_widths(points: Floats) -> Floats:
    """The distance from each point of a sorted front to the next, on the unit square."""
    x, y = front.coordinates(points)
    widths: Floats = np.hypot(np.diff(x), np.diff(y))
    return widths


def standing(points: Floats) -> tuple[Floats, Floats]:
    """Each point's crowding value, and its lead: 1 midway between its neighbours, more if ahead.

    The extremes have one neighbour; they get no crowding and a lead of a half.
    """
    crowding, lead = np.zeros(len(points)), np.full(len(points), 0.5)
    crowding_distance(points, np.zeros(len(points), dtype=np.int64), crowding)
    crowding[[0, -1]] = 0
    x, y = front.coordinates(points)
    distance = (x[2:] - x[:-2] + y[:-2] - y[2:]) / 2
    np.divide(crowding[1:-1], distance, out=lead[1:-1], where=distance > 0)
    return crowding, lead


def advance(old: Floats, new: Floats) -> float:
    """The mean margin, on its unit square, by which a front dominates an earlier one's points."""
    low = new.min(axis=0) / 2
    span = new.max(axis=0) / 2 - low
    span[span == 0] = 1
    with np.errstate(over="ignore"):
        before, after = (np.clip((points / 2 - low) / span, -2, 2) for points in (old, new))
    # The widest margin is that of a point next to the diagonal through the old one.
    crossing = np.searchsorted(after[:, 0] - after[:, 1], before[:, 0] - before[:, 1])
    sides = after[np.clip([crossing - 1, crossing], 0, len(after) - 1)]
    return float((before - sides).min(axis=2).max(axis=0).clip(0, 1).mean())
