"""From a user's weights, or weight function, to one checked weight for each point of a front."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pf_archive._arrays import Floats
from pf_archive._choosing.front.order import Front
from pf_archive._choosing.front.rows import numbers

WeightFunction = Callable[[Floats], ArrayLike]
Weights = ArrayLike | WeightFunction


@dataclass(frozen=True)
class WeightsInUserSenses:
    """A weight function that takes minimised rows, and shows `function` the user's senses."""

    function: WeightFunction
    maximize: bool | tuple[bool, ...]

    def shown(self, points: Floats) -> Floats:
        return np.where(self.maximize, -points, points)

    def __call__(self, points: Floats) -> ArrayLike:
        return self.function(self.shown(points))


class BadWeight(ValueError):
    """A weight function failed on a point. A caller who holds the user's rows can name the row."""

    point: Floats

    def among(self, values: Floats) -> ValueError:
        rows = np.flatnonzero((values == self.point).all(axis=1))
        return ValueError(f"row {rows[0]} of F: {self}" if len(rows) else str(self))


def row_weights(weights: Weights, rows: Floats) -> Floats:
    """One checked weight for each of the user's own `rows`, which a function may overwrite."""
    values, row = _read(weights(rows) if callable(weights) else weights, len(rows), "rows of F")
    if row is not None:
        raise ValueError(
            f"row {row} of F has the weight {values[row]}; weights must be positive and finite"
        )
    return values


def point_weights(function: WeightFunction, points: Floats) -> Floats:
    """One checked weight for each minimised point."""
    values, row = _read(function(points.copy()), len(points), "rows given to the function")
    if row is not None:
        shown = (
            function.shown(points[row])
            if isinstance(function, WeightsInUserSenses)
            else points[row]
        )
        error = BadWeight(
            f"the weight function gave {values[row]} for the point {tuple(shown.tolist())}; "
            "weights must be positive and finite"
        )
        error.point = points[row].copy()
        raise error
    return values


def on_front(weights: Floats, front: Front) -> Floats:
    """The weight of each point: the largest among the rows that hold it."""
    largest = weights.take(front.rows)
    held = front.position >= 0
    if np.count_nonzero(held) > len(largest):
        np.maximum.at(largest, front.position[held], weights[held])
    return largest


def _read(weights: ArrayLike, size: int, owners: str) -> tuple[Floats, int | None]:
    """The weights as floats, and the first that is not positive and finite."""
    values = numbers(weights, "weights must be real numbers")
    if values.ndim != 1:
        raise ValueError(
            f"weights has shape {values.shape}; give one weight for each of the {size} {owners}"
        )
    if len(values) != size:
        fault = f"row {len(values)} has none" if len(values) < size else f"there is no row {size}"
        raise ValueError(f"got {len(values)} weights for the {size} {owners}: {fault}")
    good = (values > 0) & (values < math.inf)
    return values, None if good.all() else int(good.argmin())
