"""The weighted problem from end to end: the max objective, with discrete centres."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._solver.costs import Variant
from pf_archive._solver.distance import TIE, between
from pf_archive._solver.jit import kernel
from pf_archive._solver.partition import OUTLIER, describe, label
from pf_archive._solver.recenter import nearest, settle
from pf_archive._solver.resources import Resources
from pf_archive._solver.solve import cost_cells, search_cells, solve
from pf_archive._solver.stabbing import smallest_radius, stab
from pf_archive._solver.weight_tree import new_tree


class Cover(NamedTuple):
    """An optimal solution. A heavy outlier can lie among the lighter members of a cluster."""

    centers: Indices
    radii: Floats
    labels: Indices


@kernel
def _mark_unserved(
    x: Floats,
    y: Floats,
    p: float,
    weights: Floats,
    centers: Indices,
    edges: Indices,
    limit: float,
    unserved: Flags,
) -> None:
    for t in range(len(centers)):
        for i in range(edges[t], edges[t + 1]):
            unserved[i] = weights[i] * between(x, y, i, centers[t], p) > limit


def weighted_cover(
    x: Floats, y: Floats, p: float, weights: Floats, k: int, outliers: int, resources: Resources
) -> Cover:
    """The min(k, N) optimal clusters that leave out the fewest points."""
    n = len(x)
    if k >= n or weights.min() == weights.max():
        # The weights decide nothing, so the clusters are those that the caller gets without them.
        variant = Variant(p, discrete=True, summed=False)
        clusters = solve(x, y, variant, k, outliers, resources)
        centers, radii = describe(x, y, variant, clusters)
        return Cover(centers, radii * weights[0], label(n, clusters))
    outliers, tree = min(outliers, n - k), new_tree(weights)
    radius = smallest_radius(x, y, p, tree, k, outliers, resources)
    centers = stab(x, y, p, tree, radius, k, outliers, resources)
    unserved = np.zeros(n, dtype=np.bool_)
    if outliers:
        # One tie was allowed in choosing the centres; the second absorbs the rounding of pow.
        edges = nearest(x, y, p, centers)
        _mark_unserved(x, y, p, weights, centers, edges, radius * TIE * TIE, unserved)
        tree = new_tree(np.where(unserved, 0.0, weights))
    centers, edges, radii = settle(x, y, p, tree, centers, k)
    labels = np.arange(k, dtype=np.int64).repeat(np.diff(edges))
    unserved[centers] = False
    labels[unserved] = OUTLIER
    return Cover(centers, radii, labels)


def weighted_optima(
    x: Floats,
    y: Floats,
    variant: Variant,
    weights: Floats,
    k: int,
    outliers: int,
    resources: Resources,
) -> Floats:
    """The optimal cost of 1..k clusters (rows) with 0..outliers left out (columns)."""
    costs, solved = cost_cells(len(x), k, outliers, resources)
    tree = new_tree(weights)

    def search(k: int, m: int, enough: float | None) -> float:
        return smallest_radius(x, y, variant.p, tree, k, m, resources, enough=enough)

    search_cells(solved, search, resources)
    with np.errstate(over="ignore", under="ignore"):
        return costs**variant.alpha
