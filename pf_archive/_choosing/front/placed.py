"""A front on the scale on which its distances are measured."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.logarithms import logarithm
from pf_archive._choosing.front.options import PLAIN, ROBUST, Scale
from pf_archive._choosing.front.wild import NONE, remote_points, wild_points
from pf_archive._choosing.solver.jit import light

FAR = 1e150
"""A wild point counts as at most this many ranges away, so that its distances stay finite."""


class Placed(NamedTuple):
    """What a solver takes. Every distance on it is finite, also times a weight."""

    points: Floats
    """As given: minimised, and in lexicographic order."""
    columns: Floats
    """The same on the scale, one row an objective. A range, robust or not, runs from 0 to 1."""
    p: float
    weights: Floats | None
    scale: Scale
    divisors: Floats
    wild: Indices
    """The points that a robust scale ignored."""

    @property
    def remote(self) -> Indices:
        """Those of the wild points that nothing has to cover."""
        return remote_points(self.columns, self.wild)

    def leave_out(self, points: Indices) -> tuple["Placed", Indices]:
        """Return the front without some points, on the same scale, and the index of each other."""
        kept = np.delete(np.arange(len(self.points), dtype=np.int64), points)
        if not len(points):
            return self, kept
        rest = self._replace(
            points=self.points[kept],
            columns=self.columns.take(kept, axis=1),
            weights=None if self.weights is None else self.weights[kept],
            wild=np.flatnonzero(np.isin(kept, self.wild)),
        )
        return rest, kept

    def solve_tamely(self, solve: Callable[["Placed"], Indices], least: int = 0) -> Indices:
        """Return the points that `solve` finds if it sees no remote ones but the extremes.

        Each lies far from all others, so covering it would take a representative. Some of them
        stay if there would otherwise be fewer than `least` points, and then all are returned.
        """
        inner = self.remote
        if len(inner):
            spare = max(len(self.points) - least, 0)
            inner = inner[(inner[:, None] != self.points.argmin(axis=0)).all(axis=1)][:spare]
        if not len(inner):
            return solve(self)
        rest, kept = self.leave_out(inner)
        return kept if len(kept) == least else kept[solve(rest)]


def place(
    points: Floats, scale: Scale = PLAIN, p: float = 2.0, weights: Floats | None = None
) -> Placed:
    points = np.ascontiguousarray(points, dtype=np.float64)
    columns, normalize = unscaled(points, scale), scale.normalize
    wild = wild_points(columns) if normalize == "robust" else NONE
    if normalize in (True, "robust"):
        divisors, tame = np.empty(len(columns)), columns
        if len(wild):
            tame = np.ascontiguousarray(np.delete(columns, wild, axis=1))
        _to_unit(columns, tame, divisors)
    else:
        divisors = np.array(normalize or [1.0] * len(columns))
        with np.errstate(over="ignore", under="ignore"):
            columns /= divisors[:, None]
    # On the unit cube, only a huge weight or a small p can overflow.
    huge = weights is not None and weights.max() > FAR
    if len(wild) or huge or p < 1 or normalize not in (True, "robust"):
        _require_finite(columns, p, weights, normalize in (True, "robust"))
    return Placed(points, columns, p, weights, scale, divisors, wild)


def beside(front: Placed, others: Floats) -> Floats:
    """The columns of any finite points on a front's scale, which they have no part in."""
    columns = _logged(np.concatenate([front.points, others]).T.copy(), front.scale)
    # A tame point, since a wild one may not be where its values put it.
    anchor = np.setdiff1d(np.arange(len(front.points)), front.wild)[:1]
    with np.errstate(all="ignore"):
        steps = (columns[:, len(front.points) :] - columns[:, anchor]) / front.divisors[:, None]
    return np.asarray(front.columns[:, anchor] + np.nan_to_num(steps).clip(-FAR, FAR))


def unscaled(points: Floats, scale: Scale) -> Floats:
    """The columns of a front after their logarithms, and before any division."""
    columns = np.empty(points.shape[::-1])
    if not (points.ndim == 2 and len(points) and len(columns) > 1 and _split(points, columns)):
        raise ValueError(
            "expected the distinct, finite, non-dominated points of a front, sorted by the first "
            "objective; for raw rows use select"
        )
    return _logged(columns, scale)


def _logged(columns: Floats, scale: Scale) -> Floats:
    """Take the scale's logarithms, in place."""
    for number, log in enumerate(() if scale is ROBUST else scale.logs(len(columns))):
        if log:
            columns[number] = logarithm(columns[number])
    return columns


@light
def _split(points: Floats, columns: Floats) -> bool:
    """Copy the columns. False if one pass can tell that `points` is no sorted front."""
    valid = True
    for c in range(len(columns)):
        for i in range(len(points)):
            columns[c, i] = points[i, c]
            valid &= abs(points[i, c]) < math.inf
    x, y, wide = columns[0], columns[1], len(columns) > 2
    for i in range(1, len(x)):
        valid &= (x[i] >= x[i - 1]) & (wide | (x[i] > x[i - 1]) & (y[i] < y[i - 1]))
    return valid


@light
def _to_unit(columns: Floats, tame: Floats, divisors: Floats) -> None:
    """Move the ranges of the `tame` points to 0..1, in place."""
    for c in range(len(columns)):
        # Two objectives both run one way, so their ranges lie between the ends.
        low = high = tame[c, 0]
        for i in range(0 if len(columns) > 2 else tame.shape[1] - 1, tame.shape[1]):
            low, high = min(low, tame[c, i]), max(high, tame[c, i])
        divisors[c] = high - low if high > low else 1.0
        # The range of two finite values can overflow; that of their halves cannot.
        factor = 1.0 if divisors[c] < math.inf else 0.5
        span = factor * high - factor * low if high > low else 1.0
        for i in range(columns.shape[1]):
            columns[c, i] = min(max((factor * columns[c, i] - factor * low) / span, -FAR), FAR)


def _require_finite(columns: Floats, p: float, weights: Floats | None, normalized: bool) -> None:
    with np.errstate(all="ignore"):
        extents = columns.max(axis=1) - columns.min(axis=1)
        longest = extents.max()
        diameter = float(longest and longest * ((extents / longest) ** p).sum() ** (1 / p))
    if not math.isfinite(diameter):
        raise ValueError(
            f"distances across this front overflow a float at p={p}; "
            f"use {'a larger p' if normalized else 'normalize=True'}"
        )
    # Twice, to leave room for ties.
    if weights is not None and not math.isfinite(2 * diameter * float(weights.max())):
        raise ValueError(
            f"a weight of {weights.max()} times the distances across this front overflows a "
            "float; divide all weights by a constant"
        )
