"""Linear passes that turn sorted rows into a front (Proposition 1)."""

import math

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.jit import lean

DOMINATED = -2


@lean
def direction(values: Floats) -> int:
    """1 if the first column never falls, -1 if it never rises, else 0."""
    rising = falling = True
    for i in range(1, len(values)):
        rising &= values[i, 0] >= values[i - 1, 0]
        falling &= values[i, 0] <= values[i - 1, 0]
        if not (rising or falling):
            return 0
    return 1 if rising else -1


@lean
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


@lean
def split(points: Floats, normalize: bool, x: Floats, y: Floats) -> bool:
    """Copy the columns, onto the unit square if asked. False if `points` is no sorted front."""
    for column, out in enumerate((x, y)):
        sign = 1.0 - 2.0 * column
        ends = points[0, column], points[-1, column]
        valid = math.isfinite(ends[0]) and math.isfinite(ends[1])
        low, span, factor = 0.0, 1.0, 1.0
        if normalize:
            # The range of two finite values can overflow; that of their halves cannot.
            factor = 1.0 if math.isfinite(ends[1] - ends[0]) else 0.5
            low = factor * ends[column]
            span = factor * ends[1 - column] - low if len(points) > 1 else 1.0
        for i in range(len(points)):
            out[i] = (factor * points[i, column] - low) / span
        for i in range(1, len(points)):
            valid &= sign * points[i, column] > sign * points[i - 1, column]
        if not valid:
            return False
    return True


@lean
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
