"""Which points of a front are isolated."""

import numpy as np

from pf_archive._arrays import Flags, Indices
from pf_archive._choosing.solver.partition import OUTLIER, label
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.solve import solve
from pf_archive._choosing.solver.weighted import weighted_cover
from pf_archive._choosing.solver.widest_gaps import gaps

WIDE_GAP = 2.0
"""A gap is wide when it is this many times the mean one."""


def set_apart(labels: Indices) -> Flags:
    """The outliers, and the points alone in their clusters, which could swap roles with one."""
    alone = np.bincount(labels - OUTLIER) == 1
    alone[0] = True
    return np.asarray(alone[labels - OUTLIER])


def isolated_points(problem: Problem) -> Indices:
    """The points that a coarse partial clustering sets apart and that lie beside a wide gap.

    The partial variant spends its outliers on ordinary points too, hence the second condition. Both
    the clustering and the gaps follow the weights.
    """
    x, y, variant, *_, weights = problem
    lengths = gaps(x, y, variant.p, weights)
    wide = lengths > WIDE_GAP * (lengths / len(lengths)).sum()
    if not wide.any():
        return np.empty(0, dtype=np.int64)
    labels = label(len(x), solve(problem)) if weights is None else weighted_cover(problem).labels
    apart = set_apart(labels)
    apart[:-1] &= wide | np.concatenate([wide[:1], wide[:-1]])
    apart[-1] &= wide[-1]
    return np.flatnonzero(apart).astype(np.int64, copy=False)
