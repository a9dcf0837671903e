"""Linear passes that turn sorted rows into a front, and add to one (Proposition 1)."""

import math

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.jit import light

DOMINATED = -2


@light
def direction(values: Floats) -> int:
    """1 if the first column never falls, -1 if it never rises, else 0."""
    rising = falling = True
    for i in range(1, len(values)):
        rising &= values[i, 0] >= values[i - 1, 0]
        falling &= values[i, 0] <= values[i - 1, 0]
        if not (rising or falling):
            return 0
    return 1 if rising else -1


@light
def compact(points: Floats, rows: Indices, position: Indices) -> int:
    """Move the front to the head of `points` and `rows`, fill `position`, and return its size.

    `points` is sorted by its first column, ties in any order.
    """
    size = start = 0
    lowest = math.inf
    while start < len(points):
        x, y, row = points[start, 0], points[start, 1], rows[start]
        stop = start + 1
        while stop < len(points) and points[stop, 0] == x:
            if points[stop, 1] < y or (points[stop, 1] == y and rows[stop] < row):
                y, row = points[stop, 1], rows[stop]
            stop += 1
        for i in range(start, stop):
            position[rows[i]] = size if y < lowest and points[i, 1] == y else DOMINATED
        if y < lowest:
            points[size, 0], points[size, 1], rows[size] = x, y, row
            lowest = y
            size += 1
        start = stop
    return size


@light
def uncovered(front: Floats, values: Floats, rows: Indices) -> int:
    """List the finite rows that no point of `front` dominates or equals; return their number."""
    count = 0
    for row in range(len(values)):
        x, y = values[row, 0], values[row, 1]
        low, high = 0, len(front)
        while low < high:
            middle = (low + high) >> 1
            if front[middle, 0] <= x:
                low = middle + 1
            else:
                high = middle
        if math.isfinite(x) and math.isfinite(y) and (low == 0 or front[low - 1, 1] > y):
            rows[count] = row
            count += 1
    return count


@light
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
