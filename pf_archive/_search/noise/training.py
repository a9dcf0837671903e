"""What a regression is fitted to: the means of one output, and how far to trust each."""

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._search.noise.pooling import Expectations, Own, pool
from pf_archive._search.noise.regression import Data
from pf_archive._search.noise.tails import clip_tails

_CERTAIN_DOUBT = 0.95
"""A design whose repeats so likely contradict the model may not bend it for the others. A single
measurement always counts, since a mean is too low without the rare events."""
_LEAST_NOISE_SHARE = 0.03
"""To a regression, no measurement has less than this share of the variance of the noisiest tenth.
It would otherwise fit the quiet places alone, and be far off where the noise is large. With
three times this share, it missed the ripples of ZDT3."""
_NOISE_REACH = 10
"""Noise alone may take a measurement so many deviations from its expected value."""


def prepare_data(inputs: Floats, own: Own, expected: Expectations, leap: float) -> Data:
    """Return what a regression is fitted to, given what the last one expected."""
    least_noise = _LEAST_NOISE_SHARE * np.quantile(expected.noise, 0.9)
    means, variances = own.means.copy(), np.maximum(expected.noise, least_noise) / own.counts
    gaps = np.nan_to_num(own.means - expected.values)

    # A single measurement shows its noise, if that makes up most of its gap from the prediction.
    shares = measure_noise_shares(own, expected)
    shows_noise = (own.counts == 1) & (shares > 0.5)
    residuals = (shares * gaps)[shows_noise]
    clipped, remaining = clip_tails(residuals, inputs[shows_noise])
    means[shows_noise] += clipped - residuals
    variances[shows_noise] *= remaining

    contradicts = shares == 0
    variances[contradicts] += gaps[contradicts] ** 2
    return Data(inputs, means, variances, measure_excess(own, expected.noise, leap))


def measure_excess(own: Own, noise: Floats, leap: float) -> Floats:
    """Return how far each mean lies beyond the population's values, and half their range more.

    Out there an output may do anything, and the model need not follow it.
    """
    reach = np.maximum(_NOISE_REACH * np.sqrt(noise), leap) / np.sqrt(own.counts)
    return np.asarray((np.abs(own.means) - 1 - reach).clip(0))


def measure_noise_shares(own: Own, expected: Expectations) -> Floats:
    """Return how much of each mean's gap from its prediction is likely to be noise.

    It is 0 if the mean contradicts the prediction, or there is none.
    """
    variances = expected.noise / own.counts
    contradicts = (own.counts > 1) & (pool(own, expected).doubt > _CERTAIN_DOUBT)
    return np.where(contradicts, 0, variances / (variances + expected.uncertainty))
