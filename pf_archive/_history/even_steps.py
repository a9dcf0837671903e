"""The archiver with which `KCenterNSGA2` and `eaKCenter` choose from their whole history."""

import math

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._solver.hypervolume import Windows
from pf_archive._solver.short_steps import shorten
from pf_archive._solver.widest_gaps import gaps
from pf_archive.archiver import KCenterArchiver

STEP_SLACK = 0.07
BREAK = 3.0
"""A gap of this many covering radii is taken for a true break in the front."""


class EvenStepArchiver(KCenterArchiver):
    """Covers as `KCenterArchiver` does, and also keeps the steps between kept points short.

    A small hole in the history needs no covering, so the largest hypervolume takes its longest
    steps across such holes, although the true front runs through them. Of the sets that cover
    within the slack, this one considers only those whose longest step is within STEP_SLACK of the
    shortest possible. A true break counts as one radius.
    """

    def _windows(self, x: Floats, y: Floats, radius: float, k: int, pinned: bool) -> Windows:
        windows = super()._windows(x, y, radius, k, pinned)
        if not (pinned and 0 < radius < math.inf):
            return windows
        lengths = gaps(x, y, float(self.p))
        shrink = np.where(lengths > BREAK * radius, radius / np.maximum(lengths, radius), 1)
        closed_x, closed_y = np.zeros((2, len(x)))
        np.cumsum(np.diff(x) * shrink, out=closed_x[1:])
        np.cumsum(np.diff(y) * shrink, out=closed_y[1:])
        return shorten(closed_x, closed_y, float(self.p), windows, k, STEP_SLACK)
