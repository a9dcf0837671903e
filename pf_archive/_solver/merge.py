"""The front of two sorted fronts, in one pass."""

import math

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.jit import kernel


@kernel
def merge(
    old: Floats, old_tags: Indices, new: Floats, first_tag: int, points: Floats, tags: Indices
) -> int:
    """Fill `points` and their `tags`, and return their number. Of equal points the old one stays.

    The new points are tagged first_tag, first_tag + 1, and so on.
    """
    size = i = 0
    lowest = math.inf
    for j in range(len(new) + 1):
        x, y = (new[j, 0], new[j, 1]) if j < len(new) else (math.inf, math.inf)
        while i < len(old) and (old[i, 0] < x or (old[i, 0] == x and old[i, 1] <= y)):
            if old[i, 1] < lowest:
                lowest = old[i, 1]
                points[size, 0], points[size, 1], tags[size] = old[i, 0], lowest, old_tags[i]
                size += 1
            i += 1
        if y < lowest:
            lowest = y
            points[size, 0], points[size, 1], tags[size] = x, y, first_tag + j
            size += 1
    return size
