"""A front as an archiver sees it: on its scale, and with its weights."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.weights import WeightFunction, point_weights, require_finite_costs
from pf_archive._solver.distance import between
from pf_archive._solver.widest_gaps import gaps


class Measured(NamedTuple):
    """The solver's coordinates, x rising and y falling, and one weight a point or None."""

    x: Floats
    y: Floats
    weights: Floats | None = None

    def weighed(self, points: Floats, function: WeightFunction | None, p: float) -> "Measured":
        """The same, with the weights that `function` gives to the minimised `points`."""
        if function is None:
            return self
        weights = point_weights(function, np.asarray(points, dtype=np.float64))
        require_finite_costs(weights, between(self.x, self.y, 0, len(weights) - 1, p))
        return self._replace(weights=weights)

    def gaps(self, p: float = 2.0) -> Floats:
        """The distance from each point to the next, times the geometric mean of their weights.

        The larger weight would make every step across the edge of a region look like a hole.
        """
        lengths = gaps(self.x, self.y, p)
        if self.weights is not None:
            roots = np.sqrt(self.weights)
            lengths *= roots[:-1] * roots[1:]
        return lengths

    def radius(self, chosen: Indices) -> float:
        """The largest weighted Euclidean distance from a point to the nearest of `chosen`."""
        x, y, weights = self
        after = np.searchsorted(chosen, np.arange(len(x)))
        sides = chosen[np.clip([after - 1, after], 0, len(chosen) - 1)]
        distances = np.hypot(x - x[sides], y - y[sides]).min(axis=0)
        return float((distances if weights is None else distances * weights).max())

    def straightened(self, pieces: int) -> Floats:
        """A straight front that splits into `pieces` as this one does by its weighted length."""
        lengths = self.gaps()
        # No optimal piece is shorter than this gap, or longer than N of them. Wider gaps are cut
        # whatever their length, so they can shrink to where they round nothing else away.
        unit = np.partition(lengths, -pieces)[-pieces] or lengths.max() or 1.0
        with np.errstate(over="ignore"):
            steps = np.minimum(lengths / unit, 2.0 * len(lengths))
        steps += 1e-15 * (steps.sum() + 1)  # Points that the scale merged stay distinct.
        along = np.concatenate([[0.0], steps.cumsum()])
        return np.column_stack([along, -along])
