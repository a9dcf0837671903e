"""Clustering of a front: exact for two objectives, certified for more."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.arguments import check_resources, check_variant
from pf_archive._choosing.dispatch import solver
from pf_archive._choosing.front.finished import finished
from pf_archive._choosing.front.options import Log, Maximize, Normalize, flip, read_scale
from pf_archive._choosing.front.order import DOMINATED
from pf_archive._choosing.front.weights import Weights
from pf_archive._choosing.solver.partition import OUTLIER
from pf_archive._choosing.solver.resources import DEFAULT_MEMORY_LIMIT
from pf_archive._trials.frames.results import read_objectives


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """A clustering. Clusters are numbered from the best first objective to the worst.

    Attributes:
        cost: The max or the sum of ``radii ** alpha``.
        lower_bound: No clustering costs less. With two objectives it is `cost`.
        radii: The radius of each cluster, after dividing the objectives by `scale`. With weights,
            the largest weight times distance from a member to the centre.
        centers: The centre of each cluster, in the units of `F`.
        representatives: For each cluster, the row of its best real point; with weights, of its
            centre.
        outliers: The row of each point left out; of equal rows, the first.
        labels: For each row, its cluster, -1 for an outlier or -2 if it is dominated.
        p: The order of the Minkowski distance.
        scale: What each objective was divided by; ones without normalisation.
        log: Whether each objective's logarithm was taken, before that division.
        weighted: Whether there were weights, so that `radii` are not plain distances.
        wild: The row of each point that a robust scale ignored. It is clustered like any other.
    """

    cost: float
    radii: Floats
    centers: Floats
    representatives: Indices
    outliers: Indices
    labels: Indices
    p: float
    scale: tuple[float, ...]
    log: tuple[bool, ...] = (False, False)
    weighted: bool = False
    wild: tuple[int, ...] = ()
    _bound: float | None = None

    @property
    def lower_bound(self) -> float:
        return self.cost if self._bound is None else self._bound

    def __repr__(self) -> str:
        bound = "" if self._bound is None else f"lower_bound={self._bound:.6g}, "
        return (
            f"Clustering(cost={self.cost:.6g}, {bound}clusters={len(self.radii)}, "
            f"outliers={len(self.outliers)}, rows={len(self.labels)})"
        )


def cluster(
    F: ArrayLike,
    k: int,
    *,
    outliers: int | float = 0,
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
) -> Clustering:
    """Cover the non-dominated rows of `F` with k balls: optimally, for two objectives.

    Rows may be unsorted, dominated or repeated; equal rows are one point and share a label. There
    are k clusters, or one a point if there are fewer points. After the sort, the max objective
    takes O(K (M+1) log N) a search step, and sums from O(N) to O(K (M+1) N^2).

    For 3 to 15 objectives there is only the max objective with discrete centres and p >= 1, in
    about O(N K) time and O(N) memory. The radius is then at most twice the one that
    `Clustering.lower_bound` proves necessary, also with weights. With outliers it is at most three
    times that, times the largest weight over the least.

    Args:
        F: One row a solution, 2 to 15 finite objectives.
        k: The number of clusters.
        outliers: How many points may be left out, or a float below 1 for a share of the front.
            Of the optimal solutions, one that leaves out the fewest is returned.
        objective: Minimise the largest ``radius ** alpha`` (K-center), or their sum.
        centers: Centre the balls on points of the front, or anywhere.
        alpha: The power of the radii.
        p: The order of the Minkowski distance; ``math.inf`` is Chebyshev.
        weights: One positive weight a row, or a function from `F` to those, such as a `region`.
            The cost is then the largest weight times distance to the nearest centre, to the power
            `alpha`. Of equal rows the heaviest counts. For the max objective with discrete centres.
        normalize: Divide each objective by its range over the non-dominated rows, with a warning
            if a few wild rows set it. "robust" takes the range without those; False divides by
            nothing; or give one divisor per objective.
        log: Measure on the natural logarithm, before dividing: one bool, or one per objective.
            Such an objective must be all positive or all negative.
        maximize: One bool, or one per objective. By default all are minimised, unless `F` is a
            table that says otherwise.
        method: "dp" forces the paper's recurrence, which finds the same optimum more slowly.
        workers: Threads for the quadratic sums; by default one a core. The result is the same.
        progress: Show a progress bar while a table is filled.
        memory_limit: Bytes of tables above which the call raises MemoryError at once.

    >>> result = cluster([(x, 30 - x) for x in (0, 1, 2, 8, 9, 10, 30)], 2, outliers=1)
    >>> result.representatives.tolist(), result.outliers.tolist()
    ([1, 4], [6])
    """
    k = _checks.count("k", k, 1)
    variant = check_variant(objective, centers, alpha, p, method, weighted=weights is not None)
    resources, scale = (
        check_resources(memory_limit, workers, progress),
        read_scale(normalize, log),
    )
    F, maximize = read_objectives(F, maximize)
    (_, rows, position), placed = finished(F, maximize, scale, variant.p, weights)
    allowed = _checks.outlier_count("outliers", outliers, len(rows))
    found = solver(placed).cover(variant, k, allowed, resources, method)
    divisors, wild = tuple(placed.divisors.tolist()), placed.wild
    del placed  # The labels can reuse its memory.
    of_points = found.labels()
    left_out = rows[of_points == OUTLIER]
    labels = of_points.take(position, mode="clip")
    del of_points
    labels[position < 0] = DOMINATED
    with np.errstate(over="ignore", under="ignore"):
        costs = found.radii**variant.alpha
        cost = costs.sum() if variant.summed else costs.max()
        bound = found.bound and float((np.array([found.bound]) ** variant.alpha)[0])
    return Clustering(
        cost=float(cost),
        radii=found.radii,
        centers=flip(found.centers, maximize),
        representatives=rows[found.best],
        outliers=left_out,
        labels=labels,
        p=variant.p,
        scale=divisors,
        log=scale.logs(len(divisors)),
        weighted=weights is not None,
        wild=tuple(sorted(rows[wild].tolist())),
        _bound=bound,
    )
