"""`cluster` and `cost_table` for a wide front."""

from typing import Any

import numpy as np

from pf_archive import _checks, _front
from pf_archive._arrays import Flags, Floats
from pf_archive._front.finished import warn_of_wild
from pf_archive._front.scales import unscaled
from pf_archive._front.wild import uneven
from pf_archive._many.cover import solve
from pf_archive._many.scale import Scaled, scaled, wild_points
from pf_archive._solver.costs import Variant
from pf_archive._solver.partition import OUTLIER
from pf_archive._solver.resources import Resources


def _misleading(columns: Floats, wild: Flags) -> bool:
    whole, tame = np.ptp(columns / 2, axis=1), np.ptp(columns[:, ~wild] / 2, axis=1)
    return uneven((tame[whole > 0] / whole[whole > 0]).tolist())


def _scaled(
    front: _front.Front, weights: Floats | None, scale: _front.Scale, variant: Variant, method: str
) -> Scaled:
    _checks.wide_variant(variant, method, front.points.shape[1])
    if scale.normalize is True:
        columns = np.array(unscaled(tuple(front.points.T), scale))
        wild = wild_points(columns)
        if wild.any() and _misleading(columns, wild):
            warn_of_wild(tuple(sorted(front.rows[wild].tolist())), stacklevel=5)
    return scaled(front.points, scale, variant.p, weights)


def clusters(
    front: _front.Front,
    weights: Floats | None,
    scale: _front.Scale,
    variant: Variant,
    method: str,
    k: int,
    outliers: int,
    maximize: _front.Maximize,
) -> dict[str, Any]:
    """The fields of a `Clustering`."""
    placed = _scaled(front, weights, scale, variant, method)
    cover, bound = solve(placed.space, k, outliers)
    covered = cover.costs <= cover.radius
    radii = np.zeros(len(cover.centers))
    np.maximum.at(radii, cover.owner[covered], cover.costs[covered])
    labels = np.where(covered, cover.owner, OUTLIER)
    with np.errstate(over="ignore", under="ignore"):
        cost, bound = (placed.restored(np.array([cover.radius, bound])) ** variant.alpha).tolist()
    return {
        "cost": cost,
        "radii": placed.restored(radii),
        "centers": _front.flip(front.points[cover.centers], maximize),
        "representatives": front.rows[cover.centers],
        "outliers": front.rows[~covered],
        "labels": np.where(front.position < 0, _front.DOMINATED, labels[front.position.clip(0)]),
        "p": variant.p,
        "scale": placed.divisors,
        "log": scale.logs(front.points.shape[1]),
        "weighted": weights is not None,
        "wild": tuple(sorted(front.rows[placed.wild].tolist())),
        "_bound": bound,
    }


def cost_cells(
    front: _front.Front,
    weights: Floats | None,
    scale: _front.Scale,
    variant: Variant,
    method: str,
    shape: tuple[int, int],
    resources: Resources,
) -> tuple[Floats, Floats]:
    """The cost and the lower bound of each number of clusters (rows) and of outliers (columns)."""
    placed = _scaled(front, weights, scale, variant, method)
    resources.reserve(16 * shape[0] * shape[1], "ask for a smaller table")
    costs, bounds = np.zeros((2, *shape))
    n = placed.space.size
    cells = [(k, m) for k in range(min(shape[0], n)) for m in range(min(shape[1], n - k - 1))]
    for k, m in resources.steps(cells):
        cover, bounds[k, m] = solve(placed.space, k + 1, m)
        costs[k, m] = cover.radius
    # More clusters or outliers never cost more, so a cell can borrow from its neighbours.
    for axis in (0, 1):
        costs = np.minimum.accumulate(costs, axis)
        bounds = np.flip(np.maximum.accumulate(np.flip(bounds, axis), axis), axis)
    with np.errstate(over="ignore", under="ignore"):
        costs, bounds = placed.restored(np.array([costs, bounds.clip(max=costs)])) ** variant.alpha
    return costs, bounds
