"""The model of a run's noisy outputs: their expected values between designs, and their noise."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._search.noise import spread
from pf_archive._search.noise.pooling import Expectations, Own, Pooled, pool
from pf_archive._search.noise.regression import Regression, fit_regression
from pf_archive._search.noise.tallies import Tallies
from pf_archive._search.noise.training import measure_excess, measure_noise_shares, prepare_data
from pf_archive._search.noise.tuning import Tuning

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
        expected = Expectations.make_blank(sample.is_usable.shape)
        for output, regression in self.regressions.items():
            rows = sample.find_modelled(output)
            values, uncertainty = regression.predict(sample.inputs[rows])
            expected.values[rows, output], expected.uncertainty[rows, output] = values, uncertainty
        self._fill_in_noise(sample.tallies, expected)
        for output, regression in self.regressions.items():
            own = self._read_own(sample.tallies, output)
            excess = measure_excess(own, expected.noise[:, output], self.leaps[output])
            expected.uncertainty[:, output] += regression.variance_per_excess * excess**2
        return expected

    def change_units(
        self, middles: Floats, ranges: Floats, signs: Floats, expected: Expectations
    ) -> tuple["NoiseModel", Expectations]:
        """Return, in other units, what a fit needs of this model and of its expectations."""
        factors = self.ranges / ranges
        tunings = {output: one.rescale(factors[output]) for output, one in self.tunings.items()}
        converted = Expectations(
            expected.values * factors + (self.middles - middles) / ranges,
            expected.uncertainty * factors**2,
            expected.noise * factors**2,
        )
        return NoiseModel(self.objectives, middles, ranges, signs, tunings=tunings), converted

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
        expected = Expectations.make_blank(sample.is_usable.shape)
        spreads, leaps, regressions, tunings = {}, {}, {}, {}
        for output in noisy:
            own, is_usable = self._read_own(sample.tallies, output), sample.is_usable[:, output]
            features = self._build_features(sample.tallies, before, output)
            # The repeats tell of the noise through these sums, with these degrees of freedom.
            squares = np.where(is_usable, own.squares, 0)
            freedom = np.where(is_usable, own.counts - 1, 0)
            leaps[output] = float(np.sqrt(2 * squares.max()))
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
                data = prepare_data(sample.inputs[rows], own, last, leaps[output])
                is_member = np.isin(rows, members)
                fit, tunings[output] = fit_regression(data, is_member, self.tunings.get(output))
                regressions[output] = fit.regression
                values, uncertainty = fit.leave_each_out()
                expected.values[rows, output] = values
                expected.uncertainty[rows, output] = uncertainty
                # A residual tells of the noise too, as far as the noise accounts for it.
                shares = measure_noise_shares(own, Expectations(values, uncertainty, last.noise))
                squares[rows] += own.counts * (shares * (own.means - values)) ** 2
                freedom[rows] += shares
            if freedom.any():
                spreads[output] = spread.fit(features, squares, freedom)

        model = self._replace(
            spreads=spreads, leaps=leaps, regressions=regressions, tunings=tunings
        )
        model._fill_in_noise(sample.tallies, expected)
        return model, expected

    def _read_own(self, tallies: Tallies, output: int) -> Own:
        means = (tallies.means[:, output] - self.middles[output]) / self.ranges[output]
        roots = (tallies.roots[:, output] / self.ranges[output]).clip(max=_LARGEST)
        return Own(means.clip(-_LARGEST, _LARGEST), tallies.counts[:, output], roots**2)

    def _fill_in_noise(self, tallies: Tallies, expected: Expectations) -> None:
        for output, coefficients in self.spreads.items():
            features = self._build_features(tallies, expected, output)
            expected.noise[:, output] = spread.predict_variances(features, coefficients)

    def _build_features(self, tallies: Tallies, expected: Expectations, output: int) -> Floats:
        """Predictions say where a design lies, if there are any. Its own luck then has no say."""
        measured = (tallies.means - self.middles) / self.ranges
        places = np.where(np.isnan(expected.values), measured, expected.values)

        predicted, uncertainty, _ = expected.select(output)
        sign, origin = self.signs[output], -self.middles[output] / self.ranges[output]
        # The distance from 0 is known no better than the prediction is.
        sizes = (sign * (predicted - origin)).clip(0) + np.sqrt(uncertainty)
        log_sizes = np.log(sizes / abs(origin)) if sign else np.zeros(len(sizes))
        return spread.build_features(places[:, : self.objectives], places[:, output], log_sizes)
