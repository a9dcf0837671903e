"""What is modelled of some evaluations, and the values and violations predicted from that."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._front.order import find_feasible_front
from pf_archive._front.rows import finite_rows
from pf_archive._screening import regressor
from pf_archive._screening.kriging import Kriging
from pf_archive._screening.ledger import Ledger
from pf_archive._space.scales import Features, squared_distances
from pf_archive.intensification.host import Host

STEPS, LEAST_STEPS = 16, 3
"""Of tuning the built-in model in a generation: for all outputs together, and for each."""
CAUTION = 0.35
"""Standard deviations that the built-in model adds to an objective in the final choice: a search
finds the model's errors as readily as true gains. On constraints it would stop a run short of the
boundaries along which a front extends."""
_LATEST, _EARLIER = 40, 60
"""So many designs train the built-in model of a user's constraint. More only cost time."""
_APART = 100.0
"""Penalties lie so many times further from the other values than either lie from each other."""

Guesses = Mapping[int, Floats]


class ModelError(Exception):
    """Whatever a model raised. The run goes on without it."""


@contextmanager
def failing() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except Exception as error:
        raise ModelError(f"{type(error).__name__}: {error}") from error


def penalised(values: Floats) -> Flags:
    """The finite rows that stand for a failure: far above the rest, or all alike and the worst."""
    found: Flags = (values == values.max(axis=0)).all(axis=1)
    found &= found.sum() > 1
    for column in values.T:
        rising = np.sort(column) / 2
        gaps, below = np.diff(rising), rising[:-1] - rising[0]
        above = rising[(np.arange(1, len(rising)) + len(rising)) // 2] - rising[1:]
        apart = gaps / _APART > np.maximum(below, above)
        # Beside several equal values, such as violations of zero, any other would look far.
        apart[1:] &= below[1:] > 0
        if apart.any():
            found |= column / 2 > rising[apart.argmax()]
    found[find_feasible_front(values)[1]] = False
    return found


def outputs(known: Ledger, inputs: Floats) -> Floats:
    """The objectives, the constraints, and one more constraint: not to fail. NaN is not known."""
    values, constraints = known.members.values.copy(), known.constraints.copy()
    failed = np.isinf(known.members.violation)
    if len(rows := np.flatnonzero(finite_rows(values))):
        rows = rows[penalised(values[rows])]
        failed[rows[known.members.violation[rows] == 0]] = True
        values[rows] = np.nan
    Y = np.column_stack([constraints, failed])
    for y in Y.T:
        if not (y < 0).any():
            _give_slack(y, inputs)
    Y = np.hstack([values, Y])
    return np.where(np.isfinite(Y), Y, np.nan)


def _give_slack(y: Floats, inputs: Floats) -> None:
    """Replace a constraint's zeros by the distance to the nearest violator, negated and to scale.

    A model would otherwise see half of them as violating. Violations that are all alike say nothing
    of where the boundary is, so they become distances too.
    """
    held, broken = y == 0, (y > 0) & (y < np.inf)
    if held.any() and broken.any():
        distances = np.sqrt(squared_distances(inputs[held], inputs[broken]).clip(1e-18))
        depths = distances.min(axis=0)
        if not np.ptp(y[broken]):
            y[broken] = depths
        y[held] = -distances.min(axis=1) * np.median(y[broken] / depths)


def _some(rows: Indices, y: Floats, rng: np.random.Generator) -> Indices:
    """The latest rows and a sample of the others, or all if `y` does not vary on those."""
    some = np.concatenate([rng.permutation(rows[:-_LATEST])[:_EARLIER], rows[-_LATEST:]])
    return some if np.ptp(y[some]) else rows


class Surrogate:
    """A model of each output that varies. A constraint that has always held is left out."""

    @failing()
    def __init__(
        self, known: Ledger, features: Features, host: Host, guesses: Guesses, effort: float
    ) -> None:
        self.features, self.objectives = features, known.members.values.shape[1]
        self.inputs = X = features(known.X)
        Y = outputs(known, X)
        self.usable = finite_rows(Y[:, : self.objectives])
        self.low = np.nan_to_num(np.fmin.reduce(Y))
        self.span = np.nan_to_num(np.fmax.reduce(Y) - self.low)
        matter = (np.arange(Y.shape[1]) < self.objectives) | (Y > 0).any(axis=0)
        needed, Y = np.flatnonzero(matter & (self.span > 0)).tolist(), (Y - self.low) / self.span
        self.models: list[tuple[Any, Callable[[Floats, float], Floats]]] = []
        self.guesses, given = dict(guesses), ~np.isnan(Y.T)
        if host.screen is True:
            steps = round(effort * max(STEPS // max(len(needed), 1), LEAST_STEPS))
            for column in needed:
                rows = np.flatnonzero(given[column])
                if self.objectives <= column < Y.shape[1] - 1:
                    rows = _some(rows, Y[:, column], host.rng)
                model = Kriging(X[rows], Y[rows, column], guesses.get(column), steps, host.rng)
                self.models.append((column, model.predict))
                self.guesses[column] = model.guess
            return
        # Outputs that are known for the same designs share a fit.
        for rows in np.unique(given[needed], axis=0):
            columns = [column for column in needed if (given[column] == rows).all()]
            predict = regressor.fitted(host.screen, X[rows], Y[rows][:, columns], host.rng)
            self.models.append((columns, predict))

    @failing()
    def __call__(self, X: Floats, caution: float = 0.0) -> tuple[Floats, Floats]:
        """The values and the violation of each design."""
        inputs, Y = self.features(X), np.zeros((len(X), len(self.low)))
        for columns, predict in self.models:
            Y[:, columns] = predict(inputs, caution * (np.min(columns) < self.objectives))
        Y = self.low + self.span * Y
        if not np.isfinite(Y).all():
            raise ValueError("a prediction is not finite")
        values, constraints = np.hsplit(Y, [self.objectives])
        # What has never been negative is a cost or an error. Predictions that undercut each other
        # below zero would grow a tail on the front, and have no logarithm.
        floor = self.low[: self.objectives] / 10
        values = np.where(floor >= 0, np.maximum(values, floor), values)
        return values, constraints.clip(0).sum(axis=1)
