"""The search for isolated points that all archivers share."""

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Indices
from pf_archive._choosing.dispatch import solver
from pf_archive._choosing.front.placed import Placed
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.resources import Resources

MAX_CLUSTERS, MAX_OUTLIERS = 50, 10
"""The partial clustering that finds isolated points has at most so many of each."""


def find_isolated_points(
    front: Placed, variant: Variant, outliers: int | float | None, resources: Resources
) -> Indices:
    """Return the points that a coarse partial clustering sets apart, if they lie far out too."""
    return front.solve_tamely(lambda tame: _find_among_all(tame, variant, outliers, resources))


def _find_among_all(
    front: Placed, variant: Variant, outliers: int | float | None, resources: Resources
) -> Indices:
    n = len(front.points)
    allowed = min(n // 4, MAX_OUTLIERS) if outliers is None else outliers
    allowed = _checks.outlier_count("outliers", allowed, n)
    if n < 4 or not allowed:
        return np.empty(0, dtype=np.int64)
    return solver(front).isolated(variant, min(n // 4, MAX_CLUSTERS), allowed, resources)
