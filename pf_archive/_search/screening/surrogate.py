"""The surrogate stands in for the user's problem: it predicts a design's values and violation."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Literal, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._search.screening.gaussian_process import GaussianProcess
from pf_archive._search.screening.outputs import build_outputs
from pf_archive._search.screening.regressor import FittedRegressor, Regressor
from pf_archive._space.scales import Scale
from pf_archive._trials.evaluations import Evaluations

_TUNING_STEPS, _LEAST_TUNING_STEPS = 16, 3
"""The Gaussian processes of all outputs share the first number. Each gets the second at least."""
_FLOOR = 0.1
"""An objective that has never been negative is predicted at this share of its least, or more."""
_CONSTRAINT_ROWS = 50
"""So many of the latest designs train the Gaussian process of a user's constraint, and as many
earlier ones. More only cost time."""


class ModelError(Exception):
    """Whatever a model has raised. The run goes on without the model."""


@contextmanager
def raise_model_errors() -> Iterator[None]:
    """Turn any exception into a `ModelError`, and keep numpy from warning."""
    try:
        with np.errstate(all="ignore"):
            yield
    except Exception as error:
        raise ModelError(f"{type(error).__name__}: {error}") from error


class _Predictor(NamedTuple):
    columns: list[int]
    model: GaussianProcess | FittedRegressor


class Surrogate:
    """A model of each output that varies. A constraint that has always held is left out.

    `parameters` holds, by output, what the last batch's Gaussian processes were tuned to. `effort`
    is the share of the usual tuning that they get now.
    """

    @raise_model_errors()
    def __init__(
        self,
        training: Evaluations,
        scale: Scale,
        screen: Literal[True] | Regressor,
        parameters: Mapping[int, Floats],
        effort: float,
        rng: np.random.Generator,
    ) -> None:
        self.scale = scale
        self.inputs = scale.transform(training.X)
        self.parameters = dict(parameters)
        self._objectives = training.solutions.values.shape[1]
        Y = build_outputs(training.solutions, training.constraints, self.inputs)
        self.has_values = finite_rows(Y[:, : self._objectives])
        """Which training rows have true objective values, and neither failed nor got a penalty."""

        self._low = np.nan_to_num(np.fmin.reduce(Y))
        self._span = np.nan_to_num(np.fmax.reduce(Y) - self._low)
        is_objective = np.arange(Y.shape[1]) < self._objectives
        was_violated = (Y > 0).any(axis=0)
        columns = np.flatnonzero((is_objective | was_violated) & (self._span > 0)).tolist()
        Y = (Y - self._low) / self._span
        if screen is True:
            self._predictors = self._fit_gaussian_processes(Y, columns, effort, rng)
        else:
            self._predictors = self._fit_regressor(screen, Y, columns, rng)

    @property
    def is_constant(self) -> bool:
        """Whether all outcomes have been alike, as when every design fails."""
        return not self._predictors

    @raise_model_errors()
    def predict(self, X: Floats, caution: float = 0.0) -> tuple[Floats, Floats]:
        """Return the objective values and the violation of each encoded design.

        `caution` standard deviations are added to the objectives. On a constraint they would stop
        a run short of the boundaries along which a front extends.
        """
        inputs = self.scale.transform(X)
        Y = np.zeros((len(X), len(self._low)))
        for columns, model in self._predictors:
            is_objective = columns[0] < self._objectives
            predicted = model.predict(inputs, caution if is_objective else 0.0)
            Y[:, columns] = predicted.reshape(len(X), len(columns))
        Y = self._low + self._span * Y
        if not np.isfinite(Y).all():
            raise ValueError("a prediction is not finite")
        values, constraints = np.hsplit(Y, [self._objectives])
        # What has never been negative is a cost or an error. Predictions that undercut each other
        # below zero would grow a tail on the front, and have no logarithm.
        floor = self._low[: self._objectives] * _FLOOR
        values = np.where(floor >= 0, np.maximum(values, floor), values)
        return values, constraints.clip(0).sum(axis=1)

    def _fit_gaussian_processes(
        self, Y: Floats, columns: list[int], effort: float, rng: np.random.Generator
    ) -> list[_Predictor]:
        predictors = []
        for column in columns:
            steps = round(effort * max(_TUNING_STEPS // len(columns), _LEAST_TUNING_STEPS))
            y = Y[:, column]
            rows = np.flatnonzero(~np.isnan(y))
            is_users_constraint = self._objectives <= column < Y.shape[1] - 1
            if is_users_constraint:
                rows = _sample_training_rows(rows, y, rng)
            start = self.parameters.get(column)
            process = GaussianProcess.fit(self.inputs[rows], y[rows], start, steps, rng)
            self.parameters[column] = process.parameters
            predictors.append(_Predictor([column], process))
        return predictors

    def _fit_regressor(
        self, regressor: Regressor, Y: Floats, columns: list[int], rng: np.random.Generator
    ) -> list[_Predictor]:
        """Outputs that are known for the same designs share a fit."""
        is_known = ~np.isnan(Y.T)
        predictors = []
        for rows in np.unique(is_known[columns], axis=0):
            together = [column for column in columns if (is_known[column] == rows).all()]
            fitted = FittedRegressor(regressor, self.inputs[rows], Y[rows][:, together], rng)
            predictors.append(_Predictor(together, fitted))
        return predictors


def _sample_training_rows(rows: Indices, y: Floats, rng: np.random.Generator) -> Indices:
    """Return the latest rows and a sample of the others, or all if `y` does not vary on those."""
    earlier = rng.permutation(rows[:-_CONSTRAINT_ROWS])[:_CONSTRAINT_ROWS]
    sample = np.concatenate([earlier, rows[-_CONSTRAINT_ROWS:]])
    return sample if np.ptp(y[sample]) else rows
