"""Add a few points to a wide front, comparing each pair once and in one direction.

In lexicographic order a point can dominate only those after it. moocore filters a whole set, so it
takes over where a batch is long enough for that to be the quicker way.
"""

import numpy as np

from pf_archive import _front
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._solver.jit import lean

_BLOCK = 256


def _is_long(batch: Floats) -> bool:
    """Where the two ways took equally long, on 30,000 points of three to five objectives."""
    return bool(len(batch) > 4000 * (batch.shape[1] - 2) ** 2)


@lean
def _compare(
    front: Floats, others: Floats, mark_front: bool, marks: Flags, block: Floats, excess: Floats
) -> None:
    """Mark the points of one side that some point of the other dominates or equals."""
    sign = -1.0 if mark_front else 1.0
    for start in range(0, len(front), _BLOCK):
        size = min(_BLOCK, len(front) - start)
        for i in range(size):
            for c in range(front.shape[1]):
                block[c, i] = front[start + i, c]
        for other in range(len(others)):
            if mark_front:
                if others[other, 0] > block[0, size - 1]:
                    continue
            elif marks[other] or others[other, 0] < block[0, 0]:
                continue
            # The most by which the point that would dominate is worse.
            for i in range(size):
                excess[i] = sign * (block[0, i] - others[other, 0])
            for c in range(1, front.shape[1]):
                column, value = block[c], others[other, c]
                for i in range(size):
                    side = sign * (column[i] - value)
                    excess[i] = side if side > excess[i] else excess[i]
            found = 0
            for i in range(size):
                found += excess[i] <= 0
            if found and mark_front:
                for i in range(size):
                    marks[start + i] |= excess[i] <= 0
            elif found:
                marks[other] = True


def _marked(front: Floats, others: Floats, *, mark_front: bool) -> Flags:
    marks = np.zeros(len(front if mark_front else others), dtype=np.bool_)
    _compare(front, others, mark_front, marks, np.empty((front.shape[1], _BLOCK)), np.empty(_BLOCK))
    return marks


def uncovered(front: Floats, values: Floats) -> Indices:
    """The finite rows of `values` that may enter: no point of `front` dominates or equals them."""
    rows = _front.usable_rows(values, None)
    if len(front) and _is_long(values):
        best = _front.sort(np.concatenate([front, values[rows]])).rows
        return rows[np.sort(best[best >= len(front)]) - len(front)]
    return rows[~_marked(front, values[rows], mark_front=False)]


def merged(front: Floats, new: Floats) -> tuple[Floats, Indices]:
    """The front of a front and of points that it does not cover, and each one's row in the two.

    Both are in lexicographic order, and so is the result.
    """
    both = np.concatenate([front, new])
    if _is_long(new):
        return _front.sort(both)[:2]
    stay = np.flatnonzero(~_marked(front, new, mark_front=True))
    # Records compare field by field.
    record = np.dtype([("", np.float64)] * front.shape[1])
    places = front.view(record).ravel().searchsorted(new.view(record).ravel())
    rows = np.insert(stay, stay.searchsorted(places), len(front) + np.arange(len(new)))
    return both.take(rows, axis=0), rows
