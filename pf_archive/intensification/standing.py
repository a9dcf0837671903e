"""What intensification reads off a front: which of its points are ahead."""

import numpy as np

from pf_archive import _front
from pf_archive._arrays import Floats
from pf_archive._solver.crowding import crowding_distance


def standing(points: Floats) -> tuple[Floats, Floats]:
    """Each point's crowding value, and its lead: 1 midway between its neighbours, more if ahead.

    The extremes have one neighbour; they get no crowding and a lead of a half.
    """
    crowding, lead = np.zeros(len(points)), np.full(len(points), 0.5)
    crowding_distance(points, np.zeros(len(points), dtype=np.int64), crowding)
    crowding[[0, -1]] = 0
    x, y = _front.coordinates(points)
    distance = (x[2:] - x[:-2] + y[:-2] - y[2:]) / 2
    np.divide(crowding[1:-1], distance, out=lead[1:-1], where=distance > 0)
    return crowding, lead
