"""The scale on which distances along a front are measured."""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._front.logarithms import logarithm
from pf_archive._front.options import Scale
from pf_archive._front.wild import tame_span
from pf_archive._solver import staircase
from pf_archive._solver.distance import between

FAR = 1e150
"""A wild point counts as at most this many ranges away, so that its distances stay finite."""
NOT_A_FRONT = (
    "expected the distinct, finite, non-dominated points of a front, sorted by the first "
    "objective; for raw rows use select"
)


class Placed(NamedTuple):
    """A sorted front on a scale."""

    x: Floats
    y: Floats
    divisors: tuple[float, float]
    span: tuple[int, int]
    """The first and last points, but for the wild ones that a robust scale ignored."""


def ranges(points: Floats) -> tuple[float, float]:
    """The extent of a sorted front in each objective; 1 where it has none."""
    (left, top), (right, bottom) = points[0].tolist(), points[-1].tolist()
    return right - left or 1.0, top - bottom or 1.0


def coordinates(points: Floats, normalize: bool = True, p: float = 2.0) -> tuple[Floats, Floats]:
    """The columns of a sorted front, as the solver takes them: x rises and y falls."""
    x, y = _columns(points, normalize)
    _require_finite(x, y, p, normalize)
    return x, y


def place(points: Floats, scale: Scale, p: float = 2.0) -> Placed:
    """`coordinates` on any scale. A range, robust or not, runs from 0 to 1."""
    points, normalize = np.asarray(points, dtype=np.float64), scale.normalize
    if scale.log is False and isinstance(normalize, bool):
        x, y = coordinates(points, normalize, p)
        return Placed(x, y, ranges(points) if normalize else (1.0, 1.0), (0, len(x) - 1))
    x, y = unscaled(_columns(points, False), scale)
    first, last = tame_span(x, y) if normalize == "robust" else (0, len(x) - 1)
    with np.errstate(over="ignore", under="ignore"):
        if isinstance(normalize, tuple):
            divisors = normalize[0], normalize[1]
            x /= divisors[0]
            y /= divisors[1]
        elif normalize:
            divisors = _to_unit(x, first, last), _to_unit(y, last, first)
            for wild in (x[:first], y[:first], x[last + 1 :], y[last + 1 :]):
                if len(wild):
                    wild.clip(-FAR, FAR, out=wild)
        else:
            divisors = 1.0, 1.0
    _require_finite(x, y, p, normalize in (True, "robust"))
    return Placed(x, y, divisors, (first, last))


def unscaled(columns: tuple[Floats, ...], scale: Scale) -> list[Floats]:
    """The columns after their logarithms, and before any division."""
    logs = scale.logs(len(columns))
    return [logarithm(one) if log else one for one, log in zip(columns, logs, strict=True)]


def _to_unit(column: Floats, best: int, worst: int) -> float:
    """Move two points of a column to 0 and 1, in place; return the divisor."""
    low, high = float(column[best]), float(column[worst])
    divisor = high - low or 1.0
    if math.isinf(divisor):
        column /= 2
        _to_unit(column, best, worst)
    else:
        column -= low
        column /= divisor
    return divisor


def _columns(points: Floats, normalize: bool) -> tuple[Floats, Floats]:
    points = np.ascontiguousarray(points, dtype=np.float64)
    shaped = points.ndim == 2 and points.shape[1] == 2 and len(points) > 0
    x, y = np.empty(len(points)), np.empty(len(points))
    if not (shaped and staircase.split(points, normalize, x, y)):
        raise ValueError(NOT_A_FRONT)
    return x, y


def _require_finite(x: Floats, y: Floats, p: float, normalized: bool) -> None:
    if not math.isfinite(between(x, y, 0, len(x) - 1, p)):
        raise ValueError(
            f"distances across this front overflow a float at p={p}; "
            f"use {'a larger p' if normalized else 'normalize=True'}"
        )
