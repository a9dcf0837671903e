"""From a wide front to the space in which it is measured."""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._front import Scale
from pf_archive._front.scales import FAR, NOT_A_FRONT, unscaled
from pf_archive._front.weights import require_finite_costs
from pf_archive._front.wild import tame_span
from pf_archive._many.space import Space

_EXTENT = 330
"""The space spans 2 ** _EXTENT, so that squares of distances far smaller do not vanish."""
_FEW, _FEW_REACH = 20, 100
"""Among so few points some objective has a wide gap by chance, so a wild one reaches further."""


class Scaled(NamedTuple):
    space: Space
    exponent: int
    """A cost in `space`, times 2 to this power, is the cost on the user's scale."""
    divisors: tuple[float, ...]
    wild: Flags
    """The points that a robust scale ignored."""

    def restored(self, costs: Floats | float) -> Floats:
        with np.errstate(under="ignore"):
            return np.asarray(np.ldexp(costs, self.exponent))

    def radius(self, chosen: Indices) -> float:
        """The largest cost of serving a point from the nearest of `chosen`."""
        return float(self.restored(self.space.cover(chosen).radius))


def scaled(points: Floats, scale: Scale, p: float, weights: Floats | None = None) -> Scaled:
    """A front whose first objective never falls, on any scale. A range runs from 0 to 1."""
    if not (len(points) and np.isfinite(points).all() and (points[1:, 0] >= points[:-1, 0]).all()):
        raise ValueError(NOT_A_FRONT)
    columns = np.array(unscaled(tuple(points.T), scale))
    wild = wild_points(columns) if scale.normalize == "robust" else np.zeros(len(points), np.bool_)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        if scale.normalize in (True, "robust"):
            divisors = _to_unit(columns, wild)
        else:
            divisors = np.array(scale.normalize or [1.0] * len(columns))
            columns /= divisors[:, None]
        extents = columns.max(axis=1) - columns.min(axis=1)
        diameter = float(extents.max() * len(columns) ** (1 / p))
        if not math.isfinite(diameter):
            raise ValueError("distances across this front overflow a float; use normalize=True")
        # Powers of two scale exactly. A constant objective could overflow, and adds nothing.
        columns[extents == 0] = 0
        exponent = math.frexp(diameter)[1] - _EXTENT
        np.ldexp(columns, -exponent, out=columns)
        if weights is None:
            weights = np.ones(len(points))
        else:
            require_finite_costs(weights, diameter)
            heft = math.frexp(weights.max())[1]
            weights, exponent = np.ldexp(weights, -heft).clip(1e-300), exponent + heft
    return Scaled(Space(columns, weights, p), exponent, tuple(divisors.tolist()), wild)


def wild_points(columns: Floats) -> Flags:
    """The points that are wild in some objective, by the tests that two objectives use."""
    wild = np.zeros(columns.shape[1], dtype=np.bool_)
    for column, rising in zip(columns, np.sort(columns, axis=1), strict=True):
        first, last = tame_span(rising, -rising)
        whole, rest = rising[-1] / 2 - rising[0] / 2, rising[last] / 2 - rising[first] / 2
        # Beside a constant rest, such as violations of zero, any value would look wild.
        if 0 < rest < whole / (_FEW_REACH if len(rising) < _FEW else 1):
            wild |= (column < rising[first]) | (column > rising[last])
    return wild if 2 * np.count_nonzero(wild) < len(wild) else np.zeros_like(wild)


def _to_unit(columns: Floats, wild: Flags) -> Floats:
    """Move the range of the tame points to 0..1, in place; return the divisors."""
    tame = columns[:, ~wild] if wild.any() else columns
    low, high = tame.min(axis=1, keepdims=True), tame.max(axis=1, keepdims=True)
    divisors = np.where(high > low, high - low, 1.0)
    # The range of two finite values can overflow; that of their halves cannot.
    half = np.where(np.isinf(divisors), 0.5, 1.0)
    columns *= half
    columns -= low * half
    columns /= np.where(half < 1, high * half - low * half, divisors)
    if wild.any():
        columns.clip(-FAR, FAR, out=columns)
    return divisors.ravel()
