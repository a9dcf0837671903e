"""Add a few points to a wide front, comparing each pair once and in one direction.

In lexicographic order a point can dominate only those after it. moocore filters a whole set, so it
takes over where a batch is long enough for that to be the quicker way.
"""

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.solver.jit import helper, lean

_BLOCK = 256


def is_long(batch: Floats) -> bool:
    """Where the two ways took equally long, on 30,000 points of three to five objectives."""
    return bool(len(batch) > 4000 * (batch.shape[1] - 2) ** 2)


@helper
def _no_worse(points: Floats, point: int, others: Floats, other: int) -> bool:
    holds = True
    for c in range(points.shape[1]):
        holds &= points[point, c] <= others[other, c]
    return holds


@helper
def _narrow(
    column: NDArray[np.float32], value: float, open_: NDArray[np.int32], fresh: bool
) -> bool:
    """Leave open only the points that do not exceed `value`, and say whether there is any."""
    bound, found = np.float32(value), np.int32(0)
    for i in range(len(column)):
        still = np.int32(column[i] <= bound) & (open_[i] | np.int32(fresh))
        open_[i] = still
        found = np.int32(found | still)
    return bool(found)


@lean
def _compare(
    front: Floats,
    others: Floats,
    mark_front: bool,
    marks: Flags,
    block: NDArray[np.float32],
    open_: NDArray[np.int32],
) -> None:
    """Rounding keeps an order, so single precision rules out most pairs at twice the rate."""
    sign, objectives = -1.0 if mark_front else 1.0, front.shape[1]
    for start in range(0, len(front), _BLOCK):
        size = min(_BLOCK, len(front) - start)
        for i in range(size):
            for c in range(1, objectives):
                block[c, i] = sign * front[start + i, c]
        low, high = front[start, 0], front[start + size - 1, 0]
        for other in range(len(others)):
            if others[other, 0] > high if mark_front else marks[other] or others[other, 0] < low:
                continue
            c = 1
            while c < objectives and _narrow(
                block[c, :size], sign * others[other, c], open_, c == 1
            ):
                c += 1
            for i in range(size if c == objectives else 0):
                if open_[i] and mark_front:
                    marks[start + i] |= _no_worse(others, other, front, start + i)
                elif open_[i] and _no_worse(front, start + i, others, other):
                    marks[other] = True
                    break


def marked(front: Floats, others: Floats, *, mark_front: bool) -> Flags:
    """Which points of one side some point of the other dominates or equals."""
    marks = np.zeros(len(front if mark_front else others), dtype=np.bool_)
    block = np.empty((front.shape[1], _BLOCK), dtype=np.float32)
    _compare(front, others, mark_front, marks, block, np.zeros(_BLOCK, dtype=np.int32))
    return marks


def merged(front: Floats, new: Floats) -> Indices:
    """The front of a front and of points that it does not cover, as rows of the two together.

    Both are in lexicographic order, and so is the result.
    """
    stay = np.flatnonzero(~marked(front, new, mark_front=True))
    # Records compare field by field.
    record = np.dtype([("", np.float64)] * front.shape[1])
    places = front.view(record).ravel().searchsorted(new.view(record).ravel())
    return np.insert(stay, stay.searchsorted(places), len(front) + np.arange(len(new)))


@lean
def find_dominating(front: Floats, points: Floats, found: Indices) -> None:
    """For each point, a row of `front` that dominates it; -1 if none does, or if one equals it.

    At first `found` holds where each point would lie, and the search goes back from there.
    """
    for i in range(len(points)):
        place, found[i] = found[i], -1
        for row in range(place - 1, -1, -1):
            if _no_worse(front, row, points, i):
                found[i] = -1 if _no_worse(points, i, front, row) else row
                break
