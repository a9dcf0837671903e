"""One estimate from a design's own measurements, and from what its neighbours say."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats

_MISFIT_ODDS = 0.001
"""The prior odds that the model has no idea of a design, as at a cliff."""
_SPREAD_FREEDOM = 6
"""The noise that is expected at a place counts for as much as so many of a design's own repeats."""


class Own(NamedTuple):
    """One output of some designs, as their own measurements give it."""

    means: Floats
    counts: Floats
    squares: Floats
    """The sum of squared deviations from the mean."""


class Pooled(NamedTuple):
    values: Floats
    variances: Floats
    reliance: Floats
    """The weight of the design's own mean in its value, from 0 to 1."""
    doubt: Floats
    """The chance that the model has no idea of the design."""


def pool(own: Own, noise: Floats, predicted: Floats, uncertainty: Floats) -> Pooled:
    """Weigh each mean against the prediction, by their variances.

    `noise` is the variance of one measurement, and `uncertainty` that of the prediction. Where the
    prediction is NaN, or the measurements contradict it, the own mean serves.
    """
    freedom = _SPREAD_FREEDOM + own.counts - 1
    alone = (_SPREAD_FREEDOM * noise + own.squares) / freedom / own.counts
    gaps = own.means - predicted

    # One measurement may be an outlier of the noise. A mean of many cannot, so its tail is thinner.
    tail = 1 + 3 * own.counts
    surprises = np.log1p(gaps**2 / (alone + uncertainty) / tail) * (tail + 1) / 2
    doubt = 1 - 1 / (1 + _MISFIT_ODDS * np.exp(surprises.clip(max=100)))
    doubt = np.where(np.isnan(doubt), 1.0, doubt)

    weights = np.nan_to_num(uncertainty / (uncertainty + noise / own.counts), nan=1.0)
    pulls = np.where(doubt < 1, (1 - weights) * gaps, 0)
    variances = (1 - doubt) * weights * noise / own.counts + doubt * alone
    variances += doubt * (1 - doubt) * pulls**2
    reliance = doubt + (1 - doubt) * weights
    return Pooled(own.means - (1 - doubt) * pulls, variances, reliance, doubt)
