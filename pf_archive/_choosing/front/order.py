"""From minimised rows to their front, in order."""

from typing import Literal, NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.front.rows import usable_rows
from pf_archive._choosing.solver import staircase

DOMINATED = staircase.DOMINATED


class Front(NamedTuple):
    """The distinct non-dominated points among some rows, in lexicographic order."""

    points: Floats
    rows: Indices
    """The first row that holds each point."""
    position: Indices
    """For each row, the index of its point, or DOMINATED."""


def sort(
    values: Floats, kind: Literal["stable"] | None = None, *, overwrite: bool = False
) -> Front:
    """The front of finite, minimised rows: O(N log N) up to three objectives.

    The result does not depend on `kind`; "stable" is quicker on a few sorted runs. `overwrite`
    spares a copy if the caller is done with `values`.
    """
    if values.shape[1] > 2:
        return _sort_wide(values)
    direction = staircase.direction(values)
    if direction:
        order = np.ascontiguousarray(np.arange(len(values), dtype=np.int64)[::direction])
    else:
        order = np.argsort(values[:, 0], kind=kind).astype(np.int64, copy=False)
    points = values if overwrite and direction > 0 else values.take(order, axis=0)
    position = np.empty_like(order)
    size = staircase.compact(points, order, position)
    return Front(points[:size], order[:size], position)


def distinct(values: Floats) -> tuple[Indices, Flags]:
    """The rows in lexicographic order, equal ones as they came, and which differ from the last."""
    order = np.argsort(values[:, 0]).astype(np.int64, copy=False)
    first = values[:, 0].take(order)
    new = np.ones(len(order), dtype=np.bool_)
    new[1:] = first[1:] != first[:-1]
    if not new.all():
        # Only the ties need the slow sort.
        tied = np.flatnonzero(~new | np.append(~new[1:], False))
        rows = np.sort(order[tied])
        order[tied] = rows[np.lexsort(values[rows].T[::-1])]
        points = values[order[tied]]
        new[tied[1:]] = (points[1:] != points[:-1]).any(axis=1)
    return order, new


def _sort_wide(values: Floats) -> Front:
    # Imported here, since two objectives seldom need it.
    import moocore

    order, new = distinct(values)
    rows = order[new]
    points = values.take(rows, axis=0)
    best = moocore.is_nondominated(points) if len(points) > 1 else np.ones(len(points), np.bool_)
    position = np.empty_like(order)
    position[order] = np.where(best, best.cumsum() - 1, DOMINATED)[new.cumsum() - 1]
    return Front(points.compress(best, axis=0), rows[best], position)


def find_feasible_front(values: Floats, violation: Floats | None = None) -> tuple[Floats, Indices]:
    """Return the front of the finite, feasible rows, and the row of each of its points."""
    usable = usable_rows(values, violation)
    points, rows, _ = sort(values[usable])
    return points, usable[rows]
