"""The model of one batch: a surrogate that is fitted around the population, and what it covers."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._search.groups import Parents
from pf_archive._search.screening.batch import Covered
from pf_archive._search.screening.regressor import Regressor
from pf_archive._search.screening.surrogate import Surrogate, raise_model_errors
from pf_archive._search.screening.trust import RECENT
from pf_archive._space.scales import Scale, fit_scale, measure_squared_distances
from pf_archive._space.variables import Space
from pf_archive._trials.evaluations import Evaluations

TRAINING_ROWS = 300
"""So many evaluations train the surrogate: the latest, and those nearest to the population."""
_FULL_EFFORT_NEWS, _LEAST_EFFORT = 0.05, 0.25
"""Once less than the first share of the evaluations is new, model and front change little from one
batch to the next. Tuning and search then shrink with that share, to no less than the second."""


class LastFit(NamedTuple):
    """What the model of one batch leaves to the next."""

    rows: Indices = np.empty(0, dtype=np.int64)
    """The evaluations that trained it. The next model picks among these and the new ones."""
    evaluation_count: int = 0
    parameters: Mapping[int, Floats] = {}
    """Those of each output's Gaussian process."""


class Model(NamedTuple):
    surrogate: Surrogate
    known: Parents
    """The training designs that may breed, with the values that the surrogate gives them."""
    covered: Covered
    effort: float
    """The share of the usual search that this batch is worth."""
    fit: LastFit

    def expect(self, pending_X: Floats) -> "Model":
        """Return the model in which some encoded designs are believed to turn out as predicted.

        This is the kriging believer of Ginsbourger, Le Riche and Carraro (2010), with the archiver
        in place of their criterion.
        """
        if not len(pending_X):
            return self
        values, violation = self.surrogate.predict(pending_X)
        points = np.concatenate([self.covered.points, values[violation == 0]])
        inputs = np.concatenate([self.covered.inputs, self.surrogate.scale.transform(pending_X)])
        return self._replace(covered=Covered(points, inputs))


def fit_model(
    evaluations: Evaluations,
    last: LastFit,
    space: Space,
    population_X: Floats,
    screen: Literal[True] | Regressor,
    rng: np.random.Generator,
) -> Model:
    """Fit a model, or raise `ModelError`. The population is given encoded."""
    count = evaluations.size
    rows, scale = _choose_training_rows(evaluations, last, space, population_X)
    training = evaluations.take(rows)
    news = max(count - last.evaluation_count, RECENT) / count
    effort = min(1.0, max(news / _FULL_EFFORT_NEWS, _LEAST_EFFORT))
    surrogate = Surrogate(training, scale, screen, last.parameters, effort, rng)

    smoothed, _ = surrogate.predict(training.X)
    known = Parents(training.solutions._replace(values=smoothed), training.X)
    known = known.take(np.flatnonzero(surrogate.has_values & training.fits))
    covered = Covered(_smooth_front(evaluations, rows, smoothed, surrogate), surrogate.inputs)
    return Model(surrogate, known, covered, effort, LastFit(rows, count, surrogate.parameters))


@raise_model_errors()
def _choose_training_rows(
    evaluations: Evaluations, last: LastFit, space: Space, population_X: Floats
) -> tuple[Indices, Scale]:
    """Return the rows of the evaluations that train the surrogate, and the scale of its inputs."""
    X = evaluations.X
    rows = np.concatenate([last.rows, np.arange(last.evaluation_count, len(X))])
    rows = rows[~np.isnan(X[rows, 0])]
    # The first designs keep the scale steady while the rest close in on the front.
    first = X[:TRAINING_ROWS]
    scale = fit_scale(space, np.concatenate([first[~np.isnan(first[:, 0])], X[rows]]))
    if len(rows) > TRAINING_ROWS:
        inputs, population = scale.transform(X[rows]), scale.transform(population_X)
        distances = measure_squared_distances(inputs, population).min(axis=1)
        # The latest go in wherever they lie, since a model repeats a mistake that it is not shown.
        distances[-RECENT:] = -1
        rows = rows[np.sort(distances.argsort(kind="stable")[:TRAINING_ROWS])]
    return rows, scale


def _smooth_front(
    evaluations: Evaluations, training_rows: Indices, smoothed: Floats, surrogate: Surrogate
) -> Floats:
    """Return the evaluated front as the surrogate sees it, so that predictions compete fairly."""
    values = evaluations.solutions.values.copy()
    values[training_rows] = np.where(surrogate.has_values[:, None], smoothed, np.nan)
    values[~evaluations.fits] = np.nan
    return find_feasible_front(values, evaluations.solutions.violation)[0]
