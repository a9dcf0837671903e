"""One estimate from a design's own measurements, and from what its neighbours say."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices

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

    def take(self, places: Indices) -> "Own":
        return Own(*(column[places] for column in self))


class Expectations(NamedTuple):
    """What a model expects of each design and output, without its own measurements.

    All three are in the model's units, and NaN where it has nothing to say.
    """

    values: Floats
    uncertainty: Floats
    """The variance of the true value about that."""
    noise: Floats
    """The variance of one measurement."""

    @classmethod
    def make_blank(cls, shape: tuple[int, ...]) -> "Expectations":
        return cls(*np.full((3, *shape), np.nan))

    def take(self, places: Indices) -> "Expectations":
        return Expectations(*(table[places] for table in self))

    def select(self, output: int) -> "Expectations":
        return Expectations(*(table[:, output] for table in self))

    def join(self, other: "Expectations") -> "Expectations":
        return Expectations(*map(np.concatenate, zip(self, other, strict=True)))


class Pooled(NamedTuple):
    values: Floats
    variances: Floats
    reliance: Floats
    """The weight of the design's own mean in its value, from 0 to 1."""
    doubt: Floats
    """The chance that the model has no idea of the design."""


def pool(own: Own, expected: Expectations) -> Pooled:
    """Weigh each mean against the prediction, by their variances.

    Where there is no prediction, or the measurements contradict it, the own mean serves.
    """
    predicted, uncertainty, noise = expected
    freedom = _SPREAD_FREEDOM + own.counts - 1
    # This is the variance of the own mean, if the design's noise is not that of its neighbours.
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
