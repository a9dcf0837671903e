"""A goal turns the objectives into one score, which is least at one place along the front."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.wild import drop_remote
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.elites import LEAST_WEIGHT
from pf_archive._search.leads import Baseline

_OVERHANG = 0.1
"""Distances count from a point that is better than the front by this share of its ranges. Weights
are drawn from as far beyond each end of theirs, so that some aim at the very ends of the front."""
_POWER = 4
"""A sum would miss the hollows of a front, and a maximum has a ridge that is slow to follow."""


class Goal(NamedTuple):
    origin: Floats
    ranges: Floats
    weights: Floats

    @classmethod
    def draw(cls, baseline: Baseline, rng: np.random.Generator) -> "Goal":
        count = baseline.objectives
        weights = (1 + count * _OVERHANG) * rng.dirichlet(np.ones(count)) - _OVERHANG
        origin = drop_remote(baseline.front).min(axis=0) - _OVERHANG * baseline.ranges
        return cls(origin, baseline.ranges, weights.clip(min=LEAST_WEIGHT))

    def score(self, values: Floats) -> Floats:
        """Return the weighted distance of each row from the origin. It is finite for any row."""
        with np.errstate(all="ignore"):
            offsets = np.fmax(np.fmin((values - self.origin) / self.ranges, 1e50), -1e50)
        offsets *= self.weights
        distances = (offsets.clip(min=0) ** _POWER).sum(axis=1) ** (1 / _POWER)
        # The sum still tells the rows apart that have passed the origin.
        return np.asarray(distances + LEAST_WEIGHT * offsets.sum(axis=1))

    def rank(self, solutions: Solutions) -> Indices:
        """Return the rows, best first: by violation, and then by score."""
        return np.lexsort((self.score(solutions.values), solutions.violation))
