"""From the user's rows to a checked, sorted and scaled front."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._solver import staircase
from pf_archive._solver.distance import between

Maximize = bool | Sequence[bool]
DOMINATED = staircase.DOMINATED


class Front(NamedTuple):
    """The distinct non-dominated points among some rows, by rising first objective."""

    points: Floats
    rows: Indices
    """The first row that holds each point."""
    position: Indices
    """For each row, the index of its point, or DOMINATED."""


def senses(maximize: Maximize) -> tuple[bool, bool]:
    """Whether each objective is maximised."""
    if isinstance(maximize, bool | np.bool_):
        return bool(maximize), bool(maximize)
    if isinstance(maximize, str) or not hasattr(maximize, "__len__"):
        raise TypeError(f"maximize must be a bool, or one bool per objective, not {maximize!r}")
    if len(maximize) != 2:
        raise ValueError(f"maximize has {len(maximize)} entries; give one bool, or two")
    first, second = (_checks.flag("each entry of maximize", entry) for entry in maximize)
    return first, second


def flip(points: Floats, maximize: Maximize) -> Floats:
    """Negate the maximised columns in place: to minimised values, or back again."""
    for column, maximized in enumerate(senses(maximize)):
        if maximized:
            points[:, column] *= -1
    return points


def numbers(F: ArrayLike) -> Floats:
    """A private float copy of `F`, of any shape. Masked entries become NaN."""
    try:
        given = np.asarray(F)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"it holds {given.dtype.name} values")
        values = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise type(error)(f"F must be rows of two real numbers: {error}") from None
    if type(F) is not np.ndarray and isinstance(F, np.ma.MaskedArray):
        values[np.ma.getmaskarray(F)] = np.nan
    return values


def objectives(F: ArrayLike, maximize: Maximize = False) -> Floats:
    """A private (N, 2) float copy of `F`, both columns to be minimised."""
    values = numbers(F)
    if values.shape == (0,):
        values = values.reshape(0, 2)
    if values.ndim != 2:
        raise ValueError(
            f"F has shape {values.shape}; give one row a solution, each with two objectives"
        )
    rows, columns = values.shape
    if columns != 2:
        hint = "; if it is transposed, pass F.T" if rows == 2 else ""
        raise ValueError(
            f"F has {columns} column{'' if columns == 1 else 's'}; "
            f"pf_archive clusters two objectives{hint}"
        )
    return flip(values, maximize)


def finite_rows(values: Floats) -> Flags:
    finite: Flags = np.isfinite(values[:, 0]) & np.isfinite(values[:, 1])
    return finite


def usable_rows(values: Floats, violation: Floats | None) -> Indices:
    """The rows that are finite and feasible."""
    usable = finite_rows(values)
    if violation is not None:
        usable &= violation <= 0
    return np.flatnonzero(usable).astype(np.int64, copy=False)


def sort(
    values: Floats, kind: Literal["stable"] | None = None, *, overwrite: bool = False
) -> Front:
    """The front of finite, minimised rows: O(N) if they come sorted, else O(N log N).

    The result does not depend on `kind`; "stable" is quicker on a few sorted runs. `overwrite`
    spares a copy if the caller is done with `values`.
    """
    direction = staircase.direction(values)
    if direction:
        order = np.ascontiguousarray(np.arange(len(values), dtype=np.int64)[::direction])
    else:
        order = np.argsort(values[:, 0], kind=kind).astype(np.int64, copy=False)
    points = values if overwrite and direction > 0 else values.take(order, axis=0)
    position = np.empty_like(order)
    size = staircase.compact(points, order, position)
    return Front(points[:size], order[:size], position)


def lenient(values: Floats, violation: Floats | None = None) -> tuple[Floats, Indices]:
    """The front of the finite, feasible rows, and the row of each of its points."""
    usable = usable_rows(values, violation)
    points, rows, _ = sort(values[usable])
    return points, usable[rows]


def strict(F: ArrayLike, maximize: Maximize) -> Front:
    """The front of `F`, which must have a row and no failed evaluation."""
    values = objectives(F, maximize)
    if not len(values):
        raise ValueError("F has no rows; there is nothing to cluster")
    if not np.isfinite(values).all():
        row = int(np.argmin(finite_rows(values)))
        raise ValueError(
            f"row {row} of F is not finite: {tuple(flip(values, maximize)[row].tolist())}; "
            "drop it, or use select, which ranks failed evaluations last"
        )
    return sort(values, overwrite=True)


def ranges(points: Floats) -> tuple[float, float]:
    """The extent of a sorted front in each objective; 1 where it has none."""
    (left, top), (right, bottom) = points[0].tolist(), points[-1].tolist()
    return right - left or 1.0, top - bottom or 1.0


def coordinates(points: Floats, normalize: bool = True, p: float = 2.0) -> tuple[Floats, Floats]:
    """The columns of a sorted front, as the solver takes them: x rises and y falls."""
    points = np.ascontiguousarray(points, dtype=np.float64)
    shaped = points.ndim == 2 and points.shape[1] == 2 and len(points) > 0
    x, y = np.empty(len(points)), np.empty(len(points))
    if not (shaped and staircase.split(points, normalize, x, y)):
        raise ValueError(
            "expected the distinct, finite, non-dominated points of a front, sorted by the first "
            "objective; for raw rows use select"
        )
    if not math.isfinite(between(x, y, 0, len(x) - 1, p)):
        raise ValueError(
            f"distances across this front overflow a float at p={p}; "
            f"use {'a larger p' if normalize else 'normalize=True'}"
        )
    return x, y
