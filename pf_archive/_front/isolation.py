"""Which points of a front are isolated."""

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Indices
from pf_archive._front.measured import Measured
from pf_archive._solver.costs import Variant
from pf_archive._solver.partition import OUTLIER, label
from pf_archive._solver.resources import Resources
from pf_archive._solver.solve import solve
from pf_archive._solver.weighted import weighted_cover

MAX_CLUSTERS = 50
MAX_OUTLIERS = 10
WIDE_GAP = 2.0
"""A gap is wide when it is this many times the mean one."""


def outlier_allowance(outliers: int | float | None, n: int) -> int:
    if outliers is None:
        return min(n // 4, MAX_OUTLIERS)
    return _checks.outlier_count("outliers", outliers, n)


def isolated_points(
    front: Measured, variant: Variant, outliers: int | float | None, resources: Resources
) -> Indices:
    """The points that a coarse partial clustering sets apart and that lie beside a wide gap.

    The partial variant spends its outliers on ordinary points too, hence the second condition. A
    point alone in its cluster counts as set apart: it could swap roles with an outlier. Both the
    clustering and the gaps follow the weights.
    """
    x, y, weights = front
    n = len(x)
    allowed = outlier_allowance(outliers, n)
    if n < 4 or not allowed:
        return np.empty(0, dtype=np.int64)
    lengths = front.gaps(variant.p)
    wide = lengths > WIDE_GAP * (lengths / (n - 1)).sum()
    if not wide.any():
        return np.empty(0, dtype=np.int64)
    k = min(n // 4, MAX_CLUSTERS)
    if weights is None:
        clusters = solve(x, y, variant, k, allowed, resources)
        apart = label(n, clusters) == OUTLIER
        apart[clusters[clusters[:, 1] - clusters[:, 0] == 1, 0]] = True
    else:
        centers, _, labels = weighted_cover(x, y, variant.p, weights, k, allowed, resources)
        apart = labels == OUTLIER
        apart[centers[np.bincount(labels[~apart]) == 1]] = True
    apart[:-1] &= wide | np.concatenate([wide[:1], wide[:-1]])
    apart[-1] &= wide[-1]
    return np.flatnonzero(apart).astype(np.int64, copy=False)
