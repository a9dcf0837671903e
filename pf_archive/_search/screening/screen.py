"""Thins many candidates to the one batch that is evaluated."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, boxed
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.screening.batch import choose_batch
from pf_archive._search.screening.model import TRAINING_ROWS, LastFit, Model, fit_model
from pf_archive._search.screening.search import search_surrogate
from pf_archive._search.screening.surrogate import ModelError, raise_model_errors
from pf_archive._search.screening.trust import Prediction
from pf_archive._space.digests import DigestSet
from pf_archive._space.placement import Placer
from pf_archive._space.tables import has_labels, require_one_width
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual

MODEL = "model"
"""The candidates that the search on the surrogate finds are reported under this name."""
UNSCREENED = "screening failed, and each generation in which it does goes unscreened: {}"
_LEAST_BATCH, _SEARCHED_BATCHES, _UNSEARCHED_BATCHES = 20, 3, 10
"""The model chooses among so many batches' worth of children, and a search adds as many. A smaller
batch counts as the first number, or its remote part would have nothing to choose from."""
CAUTION = 0.35
"""The final choice adds so many standard deviations to each objective, since a search finds the
model's errors as readily as true gains."""


def count_candidates(n: int, *, searched: bool) -> int:
    """Return how many children to breed for a batch of n. Without a search, more are needed."""
    if n == 0:
        return 0
    return max(n, _LEAST_BATCH) * (_SEARCHED_BATCHES if searched else _UNSEARCHED_BATCHES)


class Choice(NamedTuple):
    """The batch, as places in the list of candidates."""

    rows: Indices
    predictions: list[Prediction] | None
    """There is one for each row, unless the model failed."""
    fit: LastFit


class Screener(Generic[Individual]):
    """Chooses among the children of a full gate. Its search adds further `candidates`.

    It prefers designs that are neither `seen` nor `pending`. Without a `placer` there is no
    search.
    """

    def __init__(
        self,
        gate: Gate[Individual],
        host: Host[Individual],
        placer: Placer | None,
        seen: DigestSet,
        pending: DigestSet,
    ) -> None:
        self.candidates = list(gate.children)
        self.digests = list(gate.digests)
        self.moves = list(gate.moves)
        self._host = host
        self._rng = host.operators.rng
        self._placer = placer
        digests = np.array(self.digests, dtype=np.uint64)
        # A gate takes repeats once it finds nothing new. The model does not choose them.
        avoided = seen.join(pending)
        self._is_new = ~avoided.find_repeats(digests)
        self._is_paid_for = seen.find_repeats(digests)
        self._avoided = avoided.join(DigestSet.collect(self.digests))

    def choose(
        self,
        n: int,
        model_share: float,
        evaluations: Evaluations,
        last_fit: LastFit,
        model: Model | None,
        population: Sequence[Individual],
        pending: Sequence[Individual],
        warn: Callable[[str], None],
    ) -> Choice:
        """Return n candidates: `model_share` of them the model's choice, and the rest at random.

        The `model` is fitted here, unless this batch has one already.
        """
        # If there are too few new ones, a pending design goes first, since it may never be told.
        lots = self._rng.random(len(self.candidates))
        new_first = np.lexsort((lots, self._is_paid_for, ~self._is_new))
        screen = self._host.options.screen
        assert screen is not None and screen is not False
        width = evaluations.X.shape[1]
        try:
            if model is None:
                near = self._encode(population[:TRAINING_ROWS], width)
                space = self._host.reader.space
                model = fit_model(evaluations, last_fit, space, near, screen, self._rng)
            model = model.expect(self._encode(pending, width))
            if model.surrogate.is_constant:
                model_share = 0
            if model_share and self._placer is not None:
                count = count_candidates(n, searched=True)
                self._add_searched_candidates(model, self._placer, count)
            return self._choose_by_model(model, n, model_share, new_first)
        except ModelError as error:
            warn(UNSCREENED.format(error))
            return Choice(new_first[:n], None, last_fit)

    def _add_searched_candidates(self, model: Model, placer: Placer, count: int) -> None:
        """Search the surrogate from the known designs and the candidates, and add the best."""
        X = self._encode(self.candidates, model.known.X.shape[1])
        predicted = Solutions(boxed(self.candidates), *model.surrogate.predict(X))
        X = np.concatenate([model.known.X, X])
        if X.shape[1] != placer.space.width or has_labels(X):
            return
        start = Parents(model.known.solutions.join(predicted), placer.move_inside(X))
        archiver = self._host.archiver
        found = search_surrogate(
            start, model.surrogate, placer, self._avoided, archiver, model.effort
        )

        best = found.take(self._choose_best(model, found, count))
        parents = best.solutions.individuals.tolist()
        gate = Gate(count, self._host, placer, self._avoided, DigestSet(), parents)
        if len(best.X):
            children = gate.build_children(best.X, parents)
            gate.admit(children, [MODEL] * len(children))
        self.candidates += gate.children
        self.digests += gate.digests
        self.moves += gate.moves
        self._is_new = np.concatenate([self._is_new, np.ones(len(gate.children), dtype=np.bool_)])

    def _choose_by_model(self, model: Model, n: int, share: float, new_first: Indices) -> Choice:
        X = self._encode(self.candidates, model.known.X.shape[1])
        count = int(share * n + self._rng.random())
        cautious = Solutions(boxed(self.candidates), *model.surrogate.predict(X, CAUTION))
        new = np.flatnonzero(self._is_new)
        chosen = new[self._choose_best(model, Parents(cautious, X).take(new), count)]
        rows = np.concatenate([chosen, new_first[~np.isin(new_first, chosen)]])[:n]

        outcomes = np.column_stack(model.surrogate.predict(X[rows]))
        predictions = [Prediction(row, place < len(chosen)) for place, row in enumerate(outcomes)]
        return Choice(rows, predictions, model.fit)

    def _choose_best(self, model: Model, candidates: Parents, n: int) -> Indices:
        solutions, X = candidates
        archiver = self._host.archiver
        return choose_batch(solutions, X, model.surrogate, model.covered, n, archiver, self._rng)

    @raise_model_errors()
    def _encode(self, individuals: Sequence[Individual], width: int) -> Floats:
        if not individuals:
            return np.empty((0, width))
        reader = self._host.reader
        X = reader.space.encode(reader.read_designs(individuals))
        require_one_width(width, X.shape[1])
        return X
