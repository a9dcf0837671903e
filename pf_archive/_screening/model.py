"""One generation's model: fitted around the population, it searches, and chooses among children."""

from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, boxed
from pf_archive._front.order import find_feasible_front
from pf_archive._screening import batch
from pf_archive._screening.ledger import Ledger
from pf_archive._screening.search import searched
from pf_archive._screening.surrogate import CAUTION, Guesses, Surrogate, failing
from pf_archive._screening.trust import RECENT, Pending
from pf_archive._solutions import Solutions
from pf_archive._space import digests as designs
from pf_archive._space.scales import Features, coded, squared_distances
from pf_archive.archiver import Archiver
from pf_archive.intensification.gate import Gate
from pf_archive.intensification.group import Stock
from pf_archive.intensification.host import Host

MODEL = "model"
"""The name of the children that the search on the model finds."""
TRAINING = 300
"""So many evaluations train the model: the latest, and those nearest to the population."""
_NEWS, _LEAST_EFFORT = 0.05, 0.25
"""Once less than this share of the evaluations is new, model and front change little from one
generation to the next. Tuning and search then shrink with it, to no less than the second figure."""


class Learnt(NamedTuple):
    """What one generation's model leaves to the next."""

    rows: Indices = np.empty(0, dtype=np.int64)
    """Those of the ledger that trained it. The next picks among them and the new ones."""
    read: int = 0
    """How long the ledger was."""
    guesses: Guesses | None = None


class Model:
    def __init__(self, ledger: Ledger, learnt: Learnt, population: Solutions, host: Host) -> None:
        self.host, self.width = host, ledger.X.shape[1]
        living = self._coded(population.individuals[:TRAINING].tolist())
        rows = np.concatenate([learnt.rows, np.arange(learnt.read, len(ledger.X))])
        rows = rows[~np.isnan(ledger.X[rows, 0])]
        # The start keeps the scale steady while the rest closes in on the front.
        start = ledger.X[:TRAINING][~np.isnan(ledger.X[:TRAINING, 0])]
        features = Features(np.concatenate([start, ledger.X[rows]]), host.choices)
        if len(rows) > TRAINING:
            rows = rows[_nearest(features(ledger.X[rows]), features(living))]
        known = ledger.take(rows)
        news = max(len(ledger.X) - learnt.read, RECENT) / len(ledger.X)
        self.effort = min(1.0, max(news / _NEWS, _LEAST_EFFORT))
        self.surrogate = Surrogate(known, features, host, learnt.guesses or {}, self.effort)
        self.learnt = Learnt(rows, len(ledger.X), self.surrogate.guesses)

        # Predictions compete with the model's own view of what is known, in which noise is
        # smoothed. What it was not shown is taken to have been lucky, by twice that noise.
        values, usable = ledger.members.values.copy(), self.surrogate.usable
        smooth = self.surrogate(known.X)[0]
        if usable.any():
            values += 2 * np.abs(smooth - known.members.values)[usable].mean(axis=0)
        values[rows] = np.where(usable[:, None], smooth, np.nan)
        self.front = find_feasible_front(values, ledger.members.violation)[0]
        known = known._replace(members=known.members._replace(values=smooth))
        self.known = known.take(np.flatnonzero(usable))

    def offer(self, children: list[Any], gate: Gate, archiver: Archiver) -> None:
        """Fill a gate with the best of a search that starts from the known and these children."""
        assert gate.domain is not None
        X = self._coded(children)
        members = self.known.members.join(Solutions(boxed(children), *self.surrogate(X)))
        X = np.concatenate([self.known.X, X]).astype(gate.domain.dtype)
        found = searched(Stock(members, X, gate), self.surrogate, archiver, self.effort)
        if len(rows := self._best(found.members, found.X.astype(np.float64), gate.n, archiver)):
            parents = found.members.individuals[rows].tolist()
            gate.admit(self.host.from_vectors(found.X[rows], parents), [MODEL] * len(rows))

    def choice(
        self,
        children: list[Any],
        order: Indices,
        new: Flags,
        n: int,
        share: float,
        archiver: Archiver,
    ) -> tuple[Indices, Pending]:
        """n children: `share` of them its choice of the `new`, and the rest in `order`."""
        X, count = self._coded(children), int(share * n + self.host.rng.random())
        members, rows = Solutions(boxed(children), *self.surrogate(X, CAUTION)), np.flatnonzero(new)
        chosen = rows[self._best(members.take(rows), X[rows], count, archiver)]
        rows = np.concatenate([chosen, order[~np.isin(order, chosen)]])[:n]
        predictions = np.column_stack(self.surrogate(X[rows]))
        entries = zip(predictions, (np.arange(len(rows)) < len(chosen)).tolist(), strict=True)
        return rows, dict(zip(designs.of_table(X[rows]).tolist(), entries, strict=True))

    def _best(self, members: Solutions, X: Floats, n: int, archiver: Archiver) -> Indices:
        return batch.spread(members, X, self.surrogate, self.front, n, archiver, self.host.rng)

    @failing()
    def _coded(self, individuals: list[Any]) -> Floats:
        return coded(self.host.genes(individuals), self.width)


def _nearest(X: Floats, living: Floats) -> Indices:
    distances = squared_distances(X, living).min(axis=1)
    # A model that is not shown its mistakes makes them again.
    distances[-RECENT:] = -1
    return np.sort(distances.argsort(kind="stable")[:TRAINING])
