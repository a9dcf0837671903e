"""The model of a run's noisy outputs: their expected values between designs, and their noise."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._noise import spread
from pf_archive._noise.pooling import Expectations, Own, Pooled, pool
from pf_archive._noise.regression import Data, Regression, fit_regression
from pf_archive._noise.tails import clip_tails
from pf_archive._noise.tallies import Tallies
from pf_archive._noise.tuning import Tuning

_CERTAIN_DOUBT = 0.95
"""A design whose repeats so likely contradict the model may not bend it for the others. A single
measurement always counts, since a mean is too low without the rare events."""
_LEAST_NOISE_SHARE = 0.03
"""To a regression, no measurement has less than this share of the variance of the noisiest tenth.
It would otherwise fit the quiet places alone, and be far off where the noise is large. With
three times this share, it missed the ripples of ZDT3."""
_NOISE_REACH = 10
"""Noise alone may take a measurement so many deviations from its expected value."""
_LARGEST = 1e50
"""No value lies further from the population than this, in its ranges, so that squares are safe."""


class Sample(NamedTuple):
    """The designs that a model is fitted to or asked about."""

    tallies: Tallies
    inputs: Floats
    """A design that cannot be modelled has a row of NaN."""
    is_usable: Flags
    """For each design and output, whether it has a mean, and no penalty is part of that."""

    def find_modelled(self, output: int) -> Indices:
        return np.flatnonzero(self.is_usable[:, output] & ~np.isnan(self.inputs[:, 0]))


class NoiseModel(NamedTuple):
    """In its units, an output is its distance from `middles`, over `ranges`."""

    objectives: int
    middles: Floats
    ranges: Floats
    signs: Floats
    """It is 1 for an output that has always been positive, -1 for a negative one, and else 0."""
    spreads: Mapping[int, Floats] = {}
    """For each noisy output, the coefficients of its noise."""
    leaps: Mapping[int, float] = {}
    """For each, about the furthest that two measurements of one design have lain apart."""
    regressions: Mapping[int, Regression] = {}
    tunings: Mapping[int, Tuning] = {}

    def pool(self, tallies: Tallies, expected: Expectations, output: int) -> Pooled:
        return pool(self._read_own(tallies, output), expected.select(output))

    def expect(self, sample: Sample) -> Expectations:
        """Return what is expected of designs that the model was not fitted to."""
        values, uncertainty = np.full((2, *sample.is_usable.shape), np.nan)
        for output, regression in self.regressions.items():
            rows = sample.find_modelled(output)
            values[rows, output], uncertainty[rows, output] = regression.predict(
                sample.inputs[rows]
            )
        noise = self._predict_noise(sample.tallies, values, uncertainty)
        for output, regression in self.regressions.items():
            excess = _measure_excess(
                self._read_own(sample.tallies, output), noise[:, output], self.leaps[output]
            )
            uncertainty[:, output] += regression.variance_per_excess * excess**2
        return Expectations(values, uncertainty, noise)

    def change_units(
        self, middles: Floats, ranges: Floats, signs: Floats, expected: Expectations
    ) -> tuple["NoiseModel", Expectations]:
        """Return, in other units, what a fit needs of this model and of its expectations."""
        factors = self.ranges / ranges
        tunings = {output: one.rescale(factors[output]) for output, one in self.tunings.items()}
        return NoiseModel(self.objectives, middles, ranges, signs, tunings=tunings), Expectations(
            expected.values * factors + (self.middles - middles) / ranges,
            expected.uncertainty * factors**2,
            expected.noise * factors**2,
        )

    def fit(
        self,
        sample: Sample,
        before: Expectations,
        noisy: list[int],
        is_modelled: Flags,
        members: Indices,
    ) -> tuple["NoiseModel", Expectations]:
        """Return the fitted model, and what it expects of each design given the others.

        A regression needs to know the noise, and the noise is what the regression leaves. So each
        fit takes one turn at both, from what was expected `before`.
        """
        values, uncertainty = np.full((2, *sample.is_usable.shape), np.nan)
        spreads, leaps, regressions, tunings = {}, {}, {}, {}
        for output in noisy:
            own, is_usable = self._read_own(sample.tallies, output), sample.is_usable[:, output]
            features = self._build_features(
                sample.tallies, before.values, before.uncertainty, output
            )
            squares = np.where(is_usable, own.squares, 0)
            freedom = np.where(is_usable, own.counts - 1, 0)
            leaps[output] = float(np.sqrt(2 * squares.max(initial=0, where=is_usable)))
            last = before.select(output)
            if np.isnan(last.noise).all():
                if not freedom.any():
                    # Only designs with penalties have been repeated so far.
                    continue
                first_spread = spread.fit(features, squares, freedom)
                last = last._replace(noise=spread.predict_variances(features, first_spread))

            rows = sample.find_modelled(output)
            if is_modelled[output] and len(rows) > 2:
                own, last = own.take(rows), last.take(rows)
                data = _prepare_data(sample.inputs[rows], own, last, leaps[output])
                fit, tunings[output] = fit_regression(
                    data, np.isin(rows, members), self.tunings.get(output)
                )
                regressions[output] = fit.regression
                values[rows, output], uncertainty[rows, output] = fit.leave_each_out()
                # A residual tells of the noise as far as the noise accounts for it.
                now = Expectations(values[rows, output], uncertainty[rows, output], last.noise)
                shares = _measure_noise_shares(own, now)
                squares[rows] += own.counts * (shares * (own.means - now.values)) ** 2
                freedom[rows] += shares
            if freedom.any():
                spreads[output] = spread.fit(features, squares, freedom)

        model = self._replace(
            spreads=spreads, leaps=leaps, regressions=regressions, tunings=tunings
        )
        return model, Expectations(
            values, uncertainty, model._predict_noise(sample.tallies, values, uncertainty)
        )

    def _read_own(self, tallies: Tallies, output: int) -> Own:
        means = (tallies.means[:, output] - self.middles[output]) / self.ranges[output]
        roots = (tallies.roots[:, output] / self.ranges[output]).clip(max=_LARGEST)
        return Own(means.clip(-_LARGEST, _LARGEST), tallies.counts[:, output], roots**2)

    def _predict_noise(self, tallies: Tallies, predicted: Floats, uncertainty: Floats) -> Floats:
        noise = np.full(predicted.shape, np.nan)
        for output, coefficients in self.spreads.items():
            features = self._build_features(tallies, predicted, uncertainty, output)
            noise[:, output] = spread.predict_variances(features, coefficients)
        return noise

    def _build_features(
        self, tallies: Tallies, predicted: Floats, uncertainty: Floats, output: int
    ) -> Floats:
        """Predictions say where a design lies, if there are any. Its own luck then has no say."""
        measured = (tallies.means - self.middles) / self.ranges
        places = np.where(np.isnan(predicted), measured, predicted)
        # The distance from 0 is known no better than the prediction is.
        origin = -self.middles[output] / self.ranges[output]
        sizes = (self.signs[output] * (predicted[:, output] - origin)).clip(0) + np.sqrt(
            uncertainty[:, output]
        )
        log_sizes = abs(self.signs[output]) * np.log(sizes / abs(origin))
        return spread.build_features(places[:, : self.objectives], places[:, output], log_sizes)

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce_fields("noise model", self._asdict())


def _measure_excess(own: Own, noise: Floats, leap: float) -> Floats:
    """Return how far each mean lies beyond the population's values, and half their range more.

    Out there an output may do anything, and the model need not follow it.
    """
    reach = np.maximum(_NOISE_REACH * np.sqrt(noise), leap) / np.sqrt(own.counts)
    return np.asarray((np.abs(own.means) - 1 - reach).clip(0))


def _prepare_data(inputs: Floats, own: Own, expected: Expectations, leap: float) -> Data:
    """Return what a regression is fitted to, given what the last one expected."""
    least_noise = _LEAST_NOISE_SHARE * np.quantile(expected.noise, 0.9)
    means, variances = own.means.copy(), np.maximum(expected.noise, least_noise) / own.counts
    gaps = np.nan_to_num(own.means - expected.values)

    # A single measurement shows its noise, if that makes up most of its gap from the prediction.
    shares = _measure_noise_shares(own, expected)
    shows_noise = (own.counts == 1) & (shares > 0.5)
    residuals = (shares * gaps)[shows_noise]
    clipped, remaining = clip_tails(residuals, inputs[shows_noise])
    means[shows_noise] += clipped - residuals
    variances[shows_noise] *= remaining

    contradicts = shares == 0
    variances[contradicts] += gaps[contradicts] ** 2
    return Data(inputs, means, variances, _measure_excess(own, expected.noise, leap))


def _measure_noise_shares(own: Own, expected: Expectations) -> Floats:
    """Return how much of each mean's gap from its prediction is likely to be noise.

    It is 0 if the mean contradicts the prediction, or there is none.
    """
    variances = expected.noise / own.counts
    contradicts = (own.counts > 1) & (pool(own, expected).doubt > _CERTAIN_DOUBT)
    return np.where(contradicts, 0, variances / (variances + expected.uncertainty))
