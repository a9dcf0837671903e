"""The scale on which distances along a front are measured."""

import math

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._solver import staircase
from pf_archive._solver.distance import between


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
