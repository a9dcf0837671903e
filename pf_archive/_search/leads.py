"""A child's lead is how far it lies beyond the front that it was bred from."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import MOST_CELLS, Floats
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.weights import WeightFunction, point_weights
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._search.ranking import Ranking
from pf_archive.archiver import Archiver
from pf_archive.archiver.checked import CheckedArchiver

_LEAST_ADVANCE = 5e-4
"""A child has advanced the front if it dominates a point of it by this share of its ranges."""


class Baseline(NamedTuple):
    """What a batch of children is measured against."""

    front: Floats
    ranges: Floats
    violation: float
    """While nothing is feasible, a child leads if it violates less than this."""

    @classmethod
    def from_population(cls, population: Ranking) -> "Baseline":
        _, values, violation = population.solutions
        front = values.take(population.front, axis=0)
        return cls(front, measure_ranges(front, values), float(violation.min()))

    @property
    def objectives(self) -> int:
        return len(self.ranges)

    def holds_against(self, children: Solutions) -> bool:
        """Tell whether there is a front, and none of the children has advanced it."""
        if not len(self.front):
            return False
        feasible = children.values[children.violation == 0]
        with np.errstate(all="ignore"):
            margins = measure_beyond(self.front, feasible, self.ranges, epsilon=False)
        return not (margins > _LEAST_ADVANCE).any()

    def is_passed_by_violator(self, children: Solutions) -> bool:
        """Tell whether a child would add to the front if it did not violate a constraint."""
        _, values, violation = children
        if not np.count_nonzero(violation):
            return False
        violators = values[(violation > 0) & (violation < np.inf)]
        return len(kernels(self.objectives).uncovered(self.front, violators)) > 0

    def measure_leads(self, children: Solutions, archiver: Archiver) -> Floats:
        """Return each child's lead from 0 to 1, times the archiver's weight for its place."""
        _, values, violation = children
        with np.errstate(all="ignore"):
            if len(self.front):
                # With more than two objectives, a point gets an epsilon by merely lying far out.
                leads = measure_beyond(
                    self.front, values, self.ranges, epsilon=self.objectives == 2
                )
                leads = np.where(violation > 0, 0, leads)
            else:
                leads = 1 - violation / self.violation
        leads = np.minimum(np.fmax(leads, 0), 1)
        weight_function = CheckedArchiver(archiver).weight_function
        if weight_function is not None:
            ahead = (leads > 0) & (violation == 0)
            if ahead.any():
                leads[ahead] *= self._weigh(values[ahead], weight_function)
        return leads

    def _weigh(self, values: Floats, function: WeightFunction) -> Floats:
        """A weight function is only ever shown a front, so a dominated row takes its nearest's."""
        front = sort(np.concatenate([self.front, values])).points
        with np.errstate(all="ignore"):
            nearest = [np.abs((front - row) / self.ranges).sum(axis=1).argmin() for row in values]
        return point_weights(function, front)[nearest]


def measure_beyond(front: Floats, values: Floats, ranges: Floats, *, epsilon: bool) -> Floats:
    """Return the widest margin by which each row of `values` dominates a point of `front`.

    With `epsilon`, return how far the front would have to advance to cover the row. That is the
    additive epsilon indicator (Zitzler and others, IEEE TEC 2003). Both are shares of `ranges`.
    """
    if len(values) > 1 and len(values) * front.size > MOST_CELLS:
        halves = np.array_split(values, 2)
        return np.concatenate(
            [measure_beyond(front, half, ranges, epsilon=epsilon) for half in halves]
        )
    # Its axes are the objective, the row and the point of the front. Copies make them contiguous.
    gains = (front / ranges).T.copy()[:, None] - (values / ranges).T.copy()[:, :, None]
    if epsilon:
        return np.asarray(gains.max(axis=0).min(axis=1))
    return np.asarray(gains.min(axis=0).max(axis=1))
