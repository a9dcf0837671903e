"""The crowding value that the frameworks' tournaments read."""

import math

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.jit import light


@light
def crowding_distance(points: Floats, rank: Indices, out: Floats) -> None:
    """NSGA-II's crowding distance, times how far each point stands out from its two neighbours.

    The factor is the share of their box that the point dominates, over the quarter that their
    midpoint would. Survivors are evenly spread, so the distance alone would decide nothing useful;
    the factor sends ties to the points that are ahead.

    Fronts follow one another, each sorted and followed by its repeats, which keep the 0 in `out`.
    """
    first = 0
    while first < len(points):
        last = first
        while (
            last + 1 < len(points)
            and rank[last + 1] == rank[first]
            and points[last + 1, 0] > points[last, 0]
        ):
            last += 1
        for i in range(first + 1, last):
            distance, factor = 0.0, 4.0
            for column in range(2):
                # Halves, because a range can overflow.
                here, worse = points[i, column] / 2, points[i + 1 - 2 * column, column] / 2
                side = worse - points[i - 1 + 2 * column, column] / 2
                if side > 0:
                    distance += side / abs(points[last, column] / 2 - points[first, column] / 2)
                    factor *= (worse - here) / side
            out[i] = factor * distance / 2
        out[first] = out[last] = math.inf
        first = last + 1
        while first < len(points) and rank[first] == rank[last]:
            first += 1
