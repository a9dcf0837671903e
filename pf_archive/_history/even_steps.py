"""The archiver with which `KCenterNSGA2` and `eaKCenter` choose from their whole history."""

import math
from typing import Any

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import Floats, Indices
from pf_archive._front import Measured
from pf_archive._solver.hypervolume import Windows
from pf_archive._solver.short_steps import shorten
from pf_archive.archiver import KCenterArchiver

STEP_SLACK = 0.05
BREAK = 3.0
"""A gap of this many covering radii is taken for a true break in the front."""
CANDIDATES = 12
"""For each point to keep of a long history, this many compete on hypervolume."""


class EvenStepArchiver(KCenterArchiver):
    """Covers as `KCenterArchiver` does, and also keeps the steps between kept points short.

    A small hole in the history needs no covering, so the largest hypervolume takes its longest
    steps across such holes, although the true front runs through them. Of the sets that cover
    within the slack, this one considers only those whose longest step is within STEP_SLACK of the
    shortest possible. A true break counts as one radius.

    Of a long history it still covers every point, but seeks the hypervolume among a fixed number of
    candidates, so that a generation costs about the same however long the run.
    """

    def _cover(self, front: Measured, radius: float, k: int, pinned: bool) -> Windows:
        windows = super()._cover(front, radius, k, pinned)
        if not (pinned and 0 < radius < math.inf and front.weights is None):
            return windows
        x, y, _ = front
        lengths = front.gaps(float(self.p))
        if lengths.max() > BREAK * radius:
            shrink = np.where(lengths > BREAK * radius, radius / np.maximum(lengths, radius), 1)
            x, y = (np.concatenate([[0], np.cumsum(np.diff(side) * shrink)]) for side in (x, y))
        return shorten(x, y, float(self.p), windows, k, STEP_SLACK)

    def _chain(self, x: Floats, y: Floats, windows: Windows, k: int) -> Indices:
        if len(x) <= 2 * CANDIDATES * k or windows.first > 0:
            return super()._chain(x, y, windows, k)
        # The longest steps make a chain that covers; the candidates lie evenly along each step.
        stops = [0]
        while stops[-1] < len(x) - 1:
            stops.append(int(windows.following[stops[-1]]))
        pieces = CANDIDATES * math.ceil(k / len(stops))
        along = np.interp(np.arange(pieces * len(stops)) / pieces, np.arange(len(stops)), stops)
        rows = np.unique(along.astype(np.int64))
        if len(rows) <= k:
            return super()._chain(x, y, windows, k)
        following = rows.searchsorted(windows.following[rows], side="right") - 1
        fewer = Windows(0, following, int(rows.searchsorted(windows.last)))
        return rows[super()._chain(x[rows], y[rows], fewer, k)]

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored.reduced("history archiver", dict(vars(self)))
