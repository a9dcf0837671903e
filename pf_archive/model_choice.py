"""Choosing the number of clusters and of outliers (section 8.5 of the paper)."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive._choosing.arguments import check_resources, check_variant
from pf_archive._choosing.dispatch import solver
from pf_archive._choosing.front.finished import finished
from pf_archive._choosing.front.options import Log, Maximize, Normalize, read_scale
from pf_archive._choosing.front.weights import Weights
from pf_archive._choosing.solver.resources import DEFAULT_MEMORY_LIMIT
from pf_archive._trials.frames.results import read_objectives


@dataclass(frozen=True, eq=False, repr=False)
class CostTable:
    """What `cost_table` returns.

    Attributes:
        costs: ``costs[k - 1, m]`` is the cost of k clusters and at most m outliers.
    """

    costs: Floats
    _bounds: Floats | None = None

    @property
    def lower_bounds(self) -> Floats:
        """No clustering costs less than its cell here. With two objectives these are `costs`."""
        return self.costs if self._bounds is None else self._bounds

    def curve(self, *, outliers: int | None = None, k: int | None = None) -> Floats:
        """The costs of 1, 2, ... clusters at `outliers`; or of 0, 1, ... outliers at `k`."""
        if k is not None and outliers is not None:
            raise ValueError("give k to choose the outliers, or outliers to choose k, not both")
        max_k, columns = self.costs.shape
        curve: Floats
        if k is None:
            column = _checks.count("outliers", 0 if outliers is None else outliers)
            if column >= columns:
                raise ValueError(f"outliers={column} is past the table's last, {columns - 1}")
            curve = self.costs[:, column]
        else:
            row = _checks.count("k", k, 1)
            if row > max_k:
                raise ValueError(f"k={row} is past the table's last, {max_k}")
            curve = self.costs[row - 1]
        return curve

    def elbow(self, *, outliers: int | None = None, k: int | None = None) -> int:
        """The number of clusters at the elbow; with `k` given, the number of outliers.

        The elbow is the point of the curve furthest below the line between its ends.
        """
        curve = self.curve(outliers=outliers, k=k)
        if not np.isfinite(curve).all():
            raise ValueError("these costs overflow a float; use normalize=True or a smaller alpha")
        depth = np.linspace(curve[0], curve[-1], len(curve)) - curve
        # On a straight curve only rounding would decide; the first point wins instead.
        return int(np.argmax(depth >= depth.max() - 1e-12 * curve[0])) + (k is None)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.costs, dtype=dtype)

    def __repr__(self) -> str:
        max_k, columns = self.costs.shape
        return f"CostTable(max_k={max_k}, max_outliers={columns - 1})"


def cost_table(
    F: ArrayLike,
    max_k: int,
    max_outliers: int | float = 0,
    *,
    objective: Literal["max", "sum"] = "max",
    centers: Literal["discrete", "continuous"] = "discrete",
    alpha: float = 1.0,
    p: float = 2.0,
    weights: Weights | None = None,
    normalize: Normalize = True,
    log: Log = False,
    maximize: Maximize | None = None,
    method: Literal["auto", "dp"] = "auto",
    workers: int | None = None,
    progress: bool = False,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> CostTable:
    """The cost that `cluster` finds for every k and outlier count up to those given.

    The options are those of `cluster`. One pass of the recurrence gives every cell. For the max
    objective on a large front it is quicker to search each cell below its neighbours' costs, and
    weights always take that way. Three or more objectives take a solve for each cell, which then
    keeps a neighbour's cost or bound where that is better.

    >>> table = cost_table([(x, 30 - x) for x in (0, 1, 2, 14, 15, 16, 28, 29, 30)], 6)
    >>> table.costs.shape, table.elbow()
    ((6, 1), 3)
    """
    max_k = _checks.count("max_k", max_k, 1)
    variant = check_variant(objective, centers, alpha, p, method, weighted=weights is not None)
    resources, scale = (
        check_resources(memory_limit, workers, progress),
        read_scale(normalize, log),
    )
    F, maximize = read_objectives(F, maximize)
    placed = finished(F, maximize, scale, variant.p, weights)[1]
    allowed = _checks.outlier_count("max_outliers", max_outliers, len(placed.points))
    return CostTable(*solver(placed).costs(variant, max_k, allowed, resources, method))


def elbow(table: CostTable, *, outliers: int | None = None, k: int | None = None) -> int:
    """The number of clusters at the elbow of a `cost_table`; with `k` given, of outliers."""
    if not isinstance(table, CostTable):
        raise TypeError(f"elbow takes the result of cost_table, not {type(table).__name__}")
    return table.elbow(outliers=outliers, k=k)
