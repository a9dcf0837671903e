"""The parameters of a regression, and the climb toward the likeliest. See `regression`."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._search import rprop

VARIANCE_COUNT = 6
_FIRST_LOG_VARIANCES = np.array([-2.0, -1, -3, -5, -7, -3])
_LEAST_LOG_VARIANCES = np.array([-12.0, -12, -12, -12, -16, -8])
_MOST_LOG_VARIANCE = 8.0
_LEAST_LOG_OTHER, _MOST_LOG_OTHER = -8, 5
"""These limit the logarithms of the inverse lengths and of the relevances."""


class Tuning(NamedTuple):
    """Parameters, and the state of the climb toward the likeliest. It goes on from fit to fit."""

    parameters: Floats
    steps: Floats
    """The last change of each parameter."""

    @classmethod
    def begin(cls, inputs: int) -> "Tuning":
        log_inverse_lengths = rprop.guess_log_inverse_lengths(inputs)
        parameters = np.concatenate([_FIRST_LOG_VARIANCES, log_inverse_lengths, np.zeros(inputs)])
        return cls(parameters, np.zeros(len(parameters)))

    @property
    def inputs(self) -> int:
        return (len(self.parameters) - VARIANCE_COUNT) // 2

    def rescale(self, factor: float) -> "Tuning":
        """Return the same model for an output that is multiplied by `factor`."""
        parameters = self.parameters.copy()
        # The last variance is one per squared excess, and so has no unit.
        parameters[: VARIANCE_COUNT - 1] += 2 * np.log(factor)
        return self._replace(parameters=_limit(parameters))

    def climb(self, gradient: Floats) -> "Tuning":
        steps = rprop.find_steps(gradient, self.steps)
        return Tuning(_limit(self.parameters + steps), steps)


def _limit(parameters: Floats) -> Floats:
    variances, others = np.split(parameters, [VARIANCE_COUNT])
    limited = (
        variances.clip(_LEAST_LOG_VARIANCES, _MOST_LOG_VARIANCE),
        others.clip(_LEAST_LOG_OTHER, _MOST_LOG_OTHER),
    )
    return np.concatenate(limited)
