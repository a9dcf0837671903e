"""Which points of a front are isolated."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.costs import Variant
from pf_archive._solver.partition import OUTLIER, label
from pf_archive._solver.resources import Resources
from pf_archive._solver.solve import solve
from pf_archive._solver.weighted import weighted_cover
from pf_archive._solver.widest_gaps import gaps

WIDE_GAP = 2.0
"""A gap is wide when it is this many times the mean one."""


def isolated_points(
    x: Floats,
    y: Floats,
    weights: Floats | None,
    variant: Variant,
    k: int,
    outliers: int,
    resources: Resources,
) -> Indices:
    """The points that a coarse partial clustering sets apart and that lie beside a wide gap.

    The partial variant spends its outliers on ordinary points too, hence the second condition. A
    point alone in its cluster counts as set apart: it could swap roles with an outlier. Both the
    clustering and the gaps follow the weights.
    """
    lengths = gaps(x, y, variant.p, weights)
    wide = lengths > WIDE_GAP * (lengths / len(lengths)).sum()
    if not wide.any():
        return np.empty(0, dtype=np.int64)
    if weights is None:
        clusters = solve(x, y, variant, k, outliers, resources)
        apart = label(len(x), clusters) == OUTLIER
        apart[clusters[clusters[:, 1] - clusters[:, 0] == 1, 0]] = True
    else:
        centers, _, labels = weighted_cover(x, y, variant.p, weights, k, outliers, resources)
        apart = labels == OUTLIER
        apart[centers[np.bincount(labels[~apart]) == 1]] = True
    apart[:-1] &= wide | np.concatenate([wide[:1], wide[:-1]])
    apart[-1] &= wide[-1]
    return np.flatnonzero(apart).astype(np.int64, copy=False)
