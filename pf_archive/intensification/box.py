"""The bounds of real variables, which children approach without arriving."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats

_MARGIN = 1e-30
"""Of the range. Closer to a bound of 0, a user's powers of the variable would underflow."""
_LAST_STEP = 1e-3
"""Of the range. A child that closes in this far goes on to the margin."""
_ROUNDING = 1e-5
"""Of the range. From this close, the frameworks' own operators may round onto a bound."""


def vector_table(rows: Sequence[Any]) -> NDArray[Any] | None:
    """The rows as one array, if they are finite numbers and equally many in each."""
    try:
        X = np.array(rows)
    except (TypeError, ValueError):
        return None
    return X if X.ndim == 2 and X.dtype.kind in "iuf" and np.isfinite(X).all() else None


class Box(NamedTuple):
    """One bound a variable on each side; infinite where there is none."""

    low: Floats
    high: Floats

    def inside(self, X: Floats, parents: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
        """`X` in the parents' type; what passed a bound goes between it and the parent instead.

        Many objectives are undefined on a bound, and many optima lie on one, so a child closes in
        by a random factor and stops at a margin. It takes the last of the way at once: children
        that beat each other by ever smaller amounts there would grow a tail on the front.
        """
        low, high = self
        if parents.dtype.kind != "f":
            return X.round().clip(np.ceil(low), np.floor(high)).astype(parents.dtype)
        rows, columns = np.nonzero(~((low < X) & (high > X)))
        if not len(rows) and X.dtype == parents.dtype:
            return X
        before, span = parents[rows, columns], (high - low)[columns]
        span[span == np.inf] = 1
        below = X[rows, columns] <= low[columns]
        bound = np.where(below, low[columns], high[columns])
        with np.errstate(all="ignore"):
            margin = np.maximum(_MARGIN * span, np.finfo(parents.dtype).eps ** 0.75 * np.abs(bound))
            distance = rng.random(len(rows)) ** 3 * np.abs(before - bound)
            distance = np.where(distance < _LAST_STEP * span, margin, distance)
            X = X.astype(parents.dtype)
            X[rows, columns] = np.where(below, bound + distance, bound - distance)
            return np.where((low < X) & (high > X), X, parents)

    def approached(self, population: NDArray[Any]) -> bool:
        """Whether some member is so near a bound that `off_bounds` may have work to do."""
        return bool(self._substitutes(population)[1].any())

    def off_bounds(self, X: NDArray[Any], population: NDArray[Any]) -> list[tuple[int, Any]]:
        """The rows of a framework's own children that rounded onto such a bound, taken off it."""
        mended = X
        for bound, nearest, close in zip(self, *self._substitutes(population), strict=True):
            mended = np.where(close & (bound == X), nearest, mended).astype(X.dtype)
        return [
            (row, mended[row].copy()) for row in np.flatnonzero((mended != X).any(axis=1)).tolist()
        ]

    def _substitutes(self, population: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """For each bound, the population's nearest value and whether it is that near."""
        nearest = np.array([population.min(axis=0), population.max(axis=0)])
        distances = np.abs(nearest - self)
        return nearest, (distances > 0) & (distances < _ROUNDING * (self.high - self.low))
