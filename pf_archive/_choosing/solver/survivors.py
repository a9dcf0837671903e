"""Which chains of k points may survive: those that cover a front within a slack of the optimum."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE
from pf_archive._choosing.solver.hypervolume import Windows, covering_windows
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.short_steps import shorten
from pf_archive._choosing.solver.solve import radius_search
from pf_archive._choosing.solver.sparse_windows import candidates, windows_among
from pf_archive._choosing.solver.weighted_windows import weighted_windows
from pf_archive._choosing.solver.widest_gaps import gaps

STEP_SLACK = 0.05
BREAK = 3.0
"""A gap of this many covering radii is taken for a true break in the front."""
CANDIDATES = 24
"""For each point to keep of a long history, this many compete on hypervolume."""


def chains(
    problem: Problem, slack: float, *, pinned: bool, even: bool
) -> tuple[Indices | None, Windows]:
    """The points that compete, or None for all, and the windows among those.

    `even` keeps only the chains whose longest step is within STEP_SLACK of the shortest possible.
    Of a long front they still cover every point, but consist of a fixed number of candidates.
    """
    x, y, p, k, weights = problem.x, problem.y, problem.variant.p, problem.k, problem.weights
    if slack == math.inf:
        return None, covering_windows(x, y, p, math.inf, pinned=pinned)
    if weights is not None and weights.min() == weights.max():
        weights = None
    least = radius_search(weights)(problem, pinned=pinned)
    radius, even = least * ((1 + slack) * TIE), even and pinned and least > 0
    if even and weights is None and len(x) > 2 * CANDIDATES * k:
        rows = candidates(x, y, p, least * TIE, k, CANDIDATES)
        if len(rows) > k:
            windows = windows_among(x, y, p, radius, rows)
            return rows, _evened(x[rows], y[rows], p, None, windows, radius, k)
    if weights is None:
        windows = covering_windows(x, y, p, radius, pinned=pinned)
    else:
        windows = weighted_windows(x, y, p, weights, radius, pinned=pinned)
    return None, _evened(x, y, p, weights, windows, radius, k) if even else windows


def _evened(
    x: Floats, y: Floats, p: float, weights: Floats | None, windows: Windows, radius: float, k: int
) -> Windows:
    """Steps are measured with the weights, and a true break counts as one radius."""
    lengths = gaps(x, y, p, weights)
    if weights is not None or lengths.max() > BREAK * radius:
        factor = np.where(lengths > BREAK * radius, radius / np.maximum(lengths, radius), 1)
        if weights is not None:
            factor *= np.sqrt(weights[:-1]) * np.sqrt(weights[1:])
        x, y = (np.concatenate([[0], np.cumsum(np.diff(side) * factor)]) for side in (x, y))
    return shorten(x, y, p, windows, k, STEP_SLACK)
