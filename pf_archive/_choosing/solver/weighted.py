"""The weighted problem from end to end: the max objective, with discrete centres."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE, between
from pf_archive._choosing.solver.jit import light
from pf_archive._choosing.solver.partition import OUTLIER, describe, label
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.recenter import nearest, settle
from pf_archive._choosing.solver.solve import solve
from pf_archive._choosing.solver.stabbing import smallest_radius, stab
from pf_archive._choosing.solver.weight_tree import new_tree


class Cover(NamedTuple):
    """An optimal solution. A heavy outlier can lie among the lighter members of a cluster."""

    centers: Indices
    radii: Floats
    labels: Indices


@light
def _measure(x: Floats, y: Floats, p: float, centers: Indices, edges: Indices, out: Floats) -> None:
    for t in range(len(centers)):
        for i in range(edges[t], edges[t + 1]):
            out[i] = between(x, y, i, centers[t], p)


def weighted_cover(problem: Problem) -> Cover:
    """The min(k, N) optimal clusters that leave out the fewest points."""
    x, y, variant, k, outliers, _, weights = problem
    assert weights is not None
    n, p = len(x), variant.p
    if k >= n or weights.min() == weights.max():
        # The weights decide nothing, so the clusters are those that the caller gets without them.
        clusters = solve(problem)
        centers, radii = describe(x, y, variant, clusters)
        return Cover(centers, radii * weights[0], label(n, clusters))
    problem = problem._replace(outliers=min(outliers, n - k))
    radius = smallest_radius(problem)
    centers = stab(problem, radius)
    unserved = np.zeros(n, dtype=np.bool_)
    if outliers:
        # One tie was allowed in choosing the centres; the second absorbs the rounding of pow.
        _measure(x, y, p, centers, nearest(x, y, p, centers), lengths := np.empty(n))
        unserved = weights * lengths > radius * TIE * TIE
        weights = np.where(unserved, 0.0, weights)
    centers, edges, radii = settle(x, y, p, new_tree(weights), centers, k)
    labels = np.arange(k, dtype=np.int64).repeat(np.diff(edges))
    unserved[centers] = False
    labels[unserved] = OUTLIER
    return Cover(centers, radii, labels)
