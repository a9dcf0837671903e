"""NSGA-II's crowding distance, which the frameworks' tournaments read."""

import math

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.jit import kernel


@kernel
def crowding_distance(points: Floats, rank: Indices, out: Floats) -> None:
    """Fill `out` for fronts that follow one another, each sorted and followed by its repeats.

    Repeats are left at the 0 that `out` holds.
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
        for column in range(2):
            # Halves, because a range can overflow.
            span = points[last, column] / 2 - points[first, column] / 2
            if span != 0:
                for i in range(first + 1, last):
                    out[i] += (points[i + 1, column] / 2 - points[i - 1, column] / 2) / span / 2
        out[first] = out[last] = math.inf
        first = last + 1
        while first < len(points) and rank[first] == rank[last]:
            first += 1
