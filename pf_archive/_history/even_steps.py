"""The archiver with which `KCenterNSGA2` and `eaKCenter` choose from their whole history."""

import math
from typing import Any

import numpy as np

from pf_archive import _many, _stored
from pf_archive._arrays import Floats, Indices
from pf_archive._front import Measured
from pf_archive._solver.distance import TIE
from pf_archive._solver.hypervolume import REFERENCE, Windows, best_chain
from pf_archive._solver.radius_search import smallest_limit
from pf_archive._solver.resources import Resources
from pf_archive._solver.short_steps import shorten
from pf_archive._solver.sparse_windows import candidates, windows_among
from pf_archive.archiver import KCenterArchiver, measure

STEP_SLACK = 0.05
BREAK = 3.0
"""A gap of this many covering radii is taken for a true break in the front."""
CANDIDATES = 24
"""For each point to keep of a long history, this many compete on hypervolume."""


class EvenStepArchiver(KCenterArchiver):
    """Covers as `KCenterArchiver` does, and also keeps the steps between kept points short.

    A small hole in the history needs no covering, so the largest hypervolume takes its longest
    steps across such holes, although the true front runs through them. Of the sets that cover
    within the slack, this one considers only those whose longest step is within STEP_SLACK of the
    shortest possible. A true break counts as one radius.

    Of a long history it still covers every point, but seeks the hypervolume among a fixed number of
    candidates, so that a generation costs about the same however long the run. It is built only as
    a run's default, which keeps the extremes and has no weights.
    """

    many_objectives = True

    def choose(self, front: Floats, k: int) -> Indices:
        front = np.asarray(front, dtype=np.float64)
        if _many.takes(front) or k < 2 or len(front) <= 2 * CANDIDATES * k:
            return super().choose(front, k)
        (x, y, _), p, resources = measure(self, front), float(self.p), Resources(self.memory_limit)
        least = TIE * smallest_limit(x, y, p, k, 0, resources, discrete=True, pinned=True)
        rows, radius = candidates(x, y, p, least, k, CANDIDATES), least * (1 + self.slack)
        if len(rows) <= k:
            return super().choose(front, k)
        windows = windows_among(x, y, p, radius, rows)
        x, y = x[rows], y[rows]
        windows = self._evened(Measured(x, y), windows, radius, k)
        return rows[best_chain(x.clip(0, REFERENCE), y.clip(0, REFERENCE), windows, k, resources)]

    def _cover(self, front: Measured, radius: float, k: int, pinned: bool) -> Windows:
        windows = super()._cover(front, radius, k, pinned)
        return self._evened(front, windows, radius, k) if pinned else windows

    def _evened(self, front: Measured, windows: Windows, radius: float, k: int) -> Windows:
        if not 0 < radius < math.inf:
            return windows
        x, y, _ = front
        lengths = front.gaps(float(self.p))
        if lengths.max() > BREAK * radius:
            shrink = np.where(lengths > BREAK * radius, radius / np.maximum(lengths, radius), 1)
            x, y = (np.concatenate([[0], np.cumsum(np.diff(side) * shrink)]) for side in (x, y))
        return shorten(x, y, float(self.p), windows, k, STEP_SLACK)

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduced("history archiver", dict(vars(self)))
