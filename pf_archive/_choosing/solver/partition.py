"""Read labels, representatives and radii off a list of clusters."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.distance import between, center
from pf_archive._choosing.solver.jit import light

OUTLIER = -1


@light
def _measure(
    x: Floats, y: Floats, p: float, discrete: bool, clusters: Indices, best: Indices, radii: Floats
) -> None:
    for t in range(len(clusters)):
        first, last = clusters[t, 0], clusters[t, 1] - 1
        best[t], radius = center(x, y, p, first, last)
        radii[t] = radius if discrete else between(x, y, first, last, p) / 2


def describe(x: Floats, y: Floats, variant: Variant, clusters: Indices) -> tuple[Indices, Floats]:
    """Each cluster's best real point, and its radius."""
    best, radii = np.empty(len(clusters), dtype=np.int64), np.empty(len(clusters))
    _measure(x, y, variant.p, variant.discrete, clusters, best, radii)
    return best, radii


def label(n: int, clusters: Indices) -> Indices:
    """For each of n points, the number of its cluster or OUTLIER."""
    values = np.full(2 * len(clusters) + 1, OUTLIER, dtype=np.int64)
    values[1::2] = np.arange(len(clusters))
    edges = np.empty(len(values) + 1, dtype=np.int64)
    edges[0], edges[1:-1], edges[-1] = 0, clusters.ravel(), n
    return values.repeat(edges[1:] - edges[:-1])
