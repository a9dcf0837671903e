"""A run's estimates. They cover a bounded number of designs, so their cost does not grow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._blas import use_one_thread
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._search.noise.model import NoiseModel, Sample
from pf_archive._search.noise.pooling import Expectations
from pf_archive._search.noise.tallies import Tallies, read_outputs
from pf_archive._search.screening.outputs import find_penalties
from pf_archive._space.digests import Digests
from pf_archive._space.scales import fit_scale
from pf_archive._space.variables import Space
from pf_archive._trials.evaluations import Evaluations

_FIRST_DESIGNS = 300
"""The first designs keep the scale of the inputs steady while the rest close in on the front."""
_REFIT_NEWS, _LEAST_NEWS = 0.015, 8
"""The model is fitted anew once the new results are this share of the designs for each regression,
and so many at least. A fit then costs the same for each result, whatever the size of a batch."""
_LEAST_RANGE = 4
"""The unit of an output is the population's range, but so many deviations of the noise at least."""


class Figures(NamedTuple):
    """The estimates themselves: one row a design, and one column an output."""

    values: Floats
    errors: Floats
    """Standard errors. They are 0 for an exact output, and NaN until a design has been repeated."""
    reliance: Floats
    """The weight of the design's own mean in its value."""


class Estimates(NamedTuple):
    tallies: Tallies
    model: NoiseModel
    expected: Expectations
    """What the model expects of the designs. The latest are missing until `renew`."""
    is_noisy: Flags
    """For each output, whether two measurements of a design have ever differed."""
    has_slack: Flags
    """For each output, whether a feasible measurement has been negative."""
    limits: Floats
    """A row of each output's least measurement, and one of its greatest."""
    result_count: int = 0
    """So many rows of the run's table have been counted."""
    repeat_count: int = 0
    fitted_count: int = 0
    """The `result_count` at the model's last fit."""
    scale_rows: Indices = np.empty(0, np.int64)
    """The rows of the run's table that set the scale of that model's inputs."""
    members: Indices = np.empty(0, np.int64)
    """The designs of the last population, as rows of the run's table."""

    @classmethod
    def make_empty(cls, table: Evaluations) -> "Estimates":
        objectives = table.solutions.values.shape[1]
        outputs = objectives + table.constraints.shape[1] + 1
        return cls(
            Tallies.make_empty(outputs),
            NoiseModel(objectives, np.zeros(outputs), np.ones(outputs), np.zeros(outputs)),
            Expectations.make_blank((0, outputs)),
            np.zeros(outputs, np.bool_),
            np.zeros(outputs, np.bool_),
            np.full((2, outputs), np.nan),
        )

    @property
    def objectives(self) -> int:
        return self.model.objectives

    @property
    def constraint_count(self) -> int:
        return len(self.is_noisy) - self.objectives - 1

    @property
    def is_just_fitted(self) -> bool:
        return self.fitted_count == self.result_count

    @property
    def _may_be_noisy(self) -> Flags:
        """No output counts as exact before a design has been repeated."""
        return np.asarray(self.is_noisy | (not self.repeat_count))

    def find_places(self, designs: Indices) -> Indices:
        """Return the places of these designs. One that no longer has an estimate is left out."""
        return np.flatnonzero(np.isin(self.tallies.rows, designs))

    def add(
        self, new: Evaluations, digests: Digests, repeated: Sequence[int | None]
    ) -> tuple["Estimates", Indices]:
        """Count the next rows of the run's table, as `Tallies.add` does."""
        outputs = read_outputs(new)
        with np.errstate(over="ignore", invalid="ignore"):
            tallies, designs = self.tallies.add(outputs, self.result_count, digests, repeated)
        seen = np.concatenate([self.limits, outputs])
        counted = self._replace(
            tallies=tallies,
            is_noisy=self.is_noisy | tallies.find_disagreeing().any(axis=0),
            has_slack=self.has_slack | (outputs[new.solutions.violation == 0] < 0).any(axis=0),
            limits=np.array([np.fmin.reduce(seen), np.fmax.reduce(seen)]),
            result_count=self.result_count + new.size,
            repeat_count=self.repeat_count + new.size - (tallies.size - self.tallies.size),
        )
        return counted, designs

    def renew(self, table: Evaluations, space: Space) -> "Estimates":
        """Extend the model's expectations to the latest designs, and fit it anew if that is due."""
        with np.errstate(all="ignore"), use_one_thread():
            extended = self._extend(table, space)
            return extended._refit(table, space) if self._is_fit_due() else extended

    def compute_figures(self) -> Figures:
        """Return the estimates. They must have been renewed since the last result."""
        tallies, model = self.tallies, self.model
        values, reliance = tallies.means.copy(), np.ones(tallies.means.shape)
        errors = np.where(np.isnan(values) | self._may_be_noisy, np.nan, 0.0)
        with np.errstate(all="ignore"):
            for output in model.spreads:
                pooled = model.pool(tallies, self.expected, output)
                reliance[:, output] = pooled.reliance
                variances = pooled.variances
                if output >= self.objectives:
                    variances = np.fmax(variances, self._find_hidden_variances(output))
                errors[:, output] = model.ranges[output] * np.sqrt(variances)
                estimated = model.middles[output] + model.ranges[output] * pooled.values
                # An estimate never lies beyond all measurements, so a time does not turn negative.
                estimated = estimated.clip(*self.limits[:, output])
                values[:, output] = np.where(pooled.reliance < 1, estimated, values[:, output])
        return Figures(values, errors, reliance)

    def keep(self, places: Indices) -> "Estimates":
        return self._replace(tallies=self.tallies.take(places), expected=self.expected.take(places))

    def forget_inputs(self, digests: Digests) -> "Estimates":
        """Return the estimates for a changed space, in which the designs have these digests."""
        model = self.model._replace(regressions={})
        return self._replace(
            tallies=self.tallies._replace(digests=digests), model=model, fitted_count=0
        )

    def measure_noise(self) -> tuple[float, ...]:
        """Return the standard deviation of one measurement of a member, for each objective."""
        members = self.keep(self.find_places(self.members))
        deviations = np.where(self._may_be_noisy, np.nan, 0.0)
        for output in self.model.spreads:
            variance = members.expected.noise[:, output].mean()
            deviations[output] = self.model.ranges[output] * np.sqrt(variance)
        return tuple(deviations[: self.objectives].tolist())

    def find_modelled_outputs(self) -> Flags:
        """Tell for which outputs the neighbours are asked.

        A constraint without slack is an amount of violation. Its expected value is above
        0 wherever the design itself has violated, and neighbours would only blur that.
        """
        is_objective = np.arange(len(self.is_noisy)) < self.objectives
        return np.asarray(self.is_noisy & (is_objective | self.has_slack))

    def compute_inputs(self, table: Evaluations, space: Space, designs: Indices) -> Floats:
        """Return the model's inputs, with a row of NaN for each design that has none."""
        X, known = table.X[designs], table.X[self.scale_rows]
        has_row = ~np.isnan(X[:, 0])
        if len(known) and has_row.any():
            transformed = fit_scale(space, known).transform(X[has_row])
            if transformed.size:
                inputs = np.full((len(X), transformed.shape[1]), np.nan)
                inputs[has_row] = transformed
                return inputs
        return np.full((len(X), 1), np.nan)

    def _find_hidden_variances(self, output: int) -> Floats:
        """Return the variance of each design's value that could hide in the noise.

        N designs give the variance of the noise to a share of sqrt(2 / N), and may miss it by twice
        that. So the model can take ripples of that size for noise, and believe a boundary to be
        smooth. Only a design's own measurements tell on which side of such a ripple it lies.
        """
        designs_worth = np.sqrt(self.tallies.size / 8)
        noise, counts = self.expected.noise[:, output], self.tallies.counts[:, output]
        return np.asarray(noise / (designs_worth + counts))

    def _is_fit_due(self) -> bool:
        noisy = self._list_noisy_outputs()
        if set(noisy) - set(self.model.spreads):
            return True
        news = self.result_count - self.fitted_count
        outputs = max(len(self.model.regressions), 1)
        return news >= max(_REFIT_NEWS * outputs * self.tallies.size, _LEAST_NEWS)

    def _list_noisy_outputs(self) -> list[int]:
        """The last output is an amount of violation, whose own mean is all that counts."""
        return list(np.flatnonzero(self.is_noisy[:-1]).tolist())

    def _extend(self, table: Evaluations, space: Space) -> "Estimates":
        new = np.arange(len(self.expected.values), self.tallies.size)
        if not len(new):
            return self
        inputs = self.compute_inputs(table, space, self.tallies.rows[new])
        sample = Sample(self.tallies.take(new), inputs, self._find_usable()[new])
        return self._replace(expected=self.expected.join(self.model.expect(sample)))

    def _refit(self, table: Evaluations, space: Space) -> "Estimates":
        rows = self.tallies.rows
        scale_rows = np.union1d(np.arange(min(_FIRST_DESIGNS, self.result_count)), rows)
        scale_rows = scale_rows[~np.isnan(table.X[scale_rows, 0])]
        fitted = self._replace(scale_rows=scale_rows, fitted_count=self.result_count)
        sample = Sample(
            self.tallies, fitted.compute_inputs(table, space, rows), self._find_usable()
        )
        population = self.find_places(self.members)
        units = self._choose_units(sample.is_usable, population)
        signs = np.select([self.limits[0] > 0, self.limits[1] < 0], [1.0, -1.0])
        model, before = self.model.change_units(*units, signs, self.expected)
        noisy, is_modelled = self._list_noisy_outputs(), self.find_modelled_outputs()
        model, expected = model.fit(sample, before, noisy, is_modelled, population)
        return fitted._replace(model=model, expected=expected)

    def _find_usable(self) -> Flags:
        is_usable = np.isfinite(self.tallies.means)
        values = self.tallies.highs[:, : self.objectives]
        finite = np.flatnonzero(finite_rows(values))
        if len(finite):
            is_usable[finite[find_penalties(values[finite])], : self.objectives] = False
        return np.asarray(is_usable)

    def _choose_units(self, is_usable: Flags, population: Indices) -> tuple[Floats, Floats]:
        """Return the middle and the range of the population's values, for each output."""
        values = np.where(is_usable, self.compute_figures().values, np.nan)
        middles, ranges = self.model.middles.copy(), self.model.ranges.copy()
        for output, column in enumerate(values.T):
            rows = population[is_usable[population, output]]
            if not len(rows):
                rows = np.flatnonzero(is_usable[:, output])
            if len(rows):
                low, high = column[rows].min(), column[rows].max()
                middles[output] = low / 2 + high / 2
                least = self._find_least_range(output, rows, is_usable)
                ranges[output] = max(high - low, least) or abs(high) or 1.0
        return middles, ranges

    def _find_least_range(self, output: int, rows: Indices, is_usable: Flags) -> float:
        """Return a few deviations of the noise. Before any fit, the widest repeats stand in."""
        if output not in self.model.spreads:
            return float(self.tallies.roots[is_usable[:, output], output].max())
        variance = np.median(self.expected.noise[rows, output])
        return _LEAST_RANGE * float(np.sqrt(variance) * self.model.ranges[output])
