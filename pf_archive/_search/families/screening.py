"""A model chooses a family's children. It is the family's own once that has enough results."""

from functools import cached_property
from typing import Generic

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._search.families.breeding import Family
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.leads import measure_beyond
from pf_archive._search.screening.batch import Covered, choose_batch
from pf_archive._search.screening.model import TRAINING_ROWS, LastFit, Model, fit_model
from pf_archive._search.screening.screen import CAUTION
from pf_archive._search.screening.search import search_surrogate
from pf_archive._search.screening.surrogate import Surrogate
from pf_archive._space.digests import Digests, DigestSet, digest_rows
from pf_archive._space.rulebook import RuledSpace
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual

_RESULTS_A_VARIABLE, _LEAST_RESULTS = 1.5, 6
"""With fewer results a family learns more from the model of all, by the shared variables."""
_LEAST_SEARCHED = 3
"""With fewer members, a search would find only the model's errors."""
_NEAREST_SHARE = 0.1
"""So many of the candidates count as reaching the whole front, however far behind they lie."""


class FamilyScreener(Generic[Individual]):
    """Population and `pending` designs are given encoded. The batch goes on with `model`."""

    def __init__(
        self,
        evaluations: Evaluations,
        last_fit: LastFit,
        population_X: Floats,
        pending: Floats,
        host: Host[Individual],
    ) -> None:
        space = host.reader.space
        assert isinstance(space, RuledSpace)
        self.model: Model | None = None
        """The model of all families together, from the first call of `choose` on."""
        self._last_fit = last_fit
        self._evaluations, self._population_X, self._pending = evaluations, population_X, pending
        self._space, self._host = space, host

    def choose(self, family: Family, candidates: Parents, n: int, avoided: DigestSet) -> Parents:
        """Return the best n designs that a search from the candidates finds."""
        if self.model is None:
            near = self._population_X[:TRAINING_ROWS]
            self.model = self._fit(self._evaluations, self._last_fit, near)
        surrogate, archiver = self._choose_model(family), self._host.archiver
        candidates = candidates.take(
            np.flatnonzero(~avoided.find_repeats(digest_rows(candidates.X)))
        )
        if not len(candidates.X):
            return candidates
        pending = self._pending[self._space.find_families(self._pending) == family.digest]
        members, own_points = family.members, np.empty((0, candidates.solutions.values.shape[1]))
        if not family.is_untried:
            smoothed, _ = surrogate.predict(np.concatenate([members.X, pending]))
            violation = np.concatenate([members.solutions.violation, np.zeros(len(pending))])
            own_points, _ = find_feasible_front(smoothed, violation)
            solutions = members.solutions._replace(values=smoothed[: len(members.X)])
            members = Parents(solutions, members.X)
        if len(members.X) >= _LEAST_SEARCHED and len(family.placer.space.free):
            start = members.join(_predict(candidates, surrogate))
            effort = self._informed_model.effort
            found = search_surrogate(start, surrogate, family.placer, avoided, archiver, effort)
            candidates = candidates.join(found)

        solutions, X = _predict(candidates, surrogate, CAUTION)
        points = np.concatenate([own_points, self._draw_front_back(solutions.values)])
        inputs = np.concatenate([surrogate.inputs, surrogate.scale.transform(pending)])
        covered, rng = Covered(points, inputs), family.placer.rng
        return candidates.take(choose_batch(solutions, X, surrogate, covered, n, archiver, rng))

    @cached_property
    def _informed_model(self) -> Model:
        """Return the `model`, once it has been told what to expect of the pending designs."""
        assert self.model is not None
        return self.model.expect(self._pending)

    @cached_property
    def _families(self) -> Digests:
        return self._space.find_families(self._evaluations.X)

    def _choose_model(self, family: Family) -> Surrogate:
        rows, X = np.flatnonzero(self._families == family.digest), family.members.X
        if len(rows) < max(_RESULTS_A_VARIABLE * len(family.placer.space.free), _LEAST_RESULTS):
            return self._informed_model.surrogate
        return self._fit(self._evaluations.take(rows), LastFit(), X).surrogate

    def _fit(self, results: Evaluations, last: LastFit, near: Floats) -> Model:
        screen, rng = self._host.options.screen, self._host.operators.rng
        assert screen is not None and screen is not False
        return fit_model(results, last, self._space, near, screen, rng)

    def _draw_front_back(self, values: Floats) -> Floats:
        """Return the whole front, moved back to the best of these values.

        So a family that lies behind is led to where it comes nearest.
        """
        front = self._informed_model.covered.points
        if not len(front):
            return front
        ranges = measure_ranges(front, values)
        leads = measure_beyond(front, values, ranges, epsilon=True)
        return np.asarray(front - min(np.quantile(leads, 1 - _NEAREST_SHARE), 0) * ranges)


def _predict(designs: Parents, surrogate: Surrogate, caution: float = 0.0) -> Parents:
    predicted = surrogate.predict(designs.X, caution)
    return Parents(Solutions(designs.solutions.individuals, *predicted), designs.X)
