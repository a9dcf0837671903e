"""What a scout remembers, how it learns from its children, and when it gives way to the next."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, boxed
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.scouting.distribution import Distribution
from pf_archive._search.scouting.goal import Goal
from pf_archive._space.logarithms import take_logarithms
from pf_archive._trials.reader import Individual, Reader

SCOUT = "scout"
"""Reports count a scout's children under this name."""

_LEAST_SPREAD = 1e-5
"""A scout has arrived once the scores of its better children differ by less than this."""
_LEAST_HOPE = 0.03
"""It gives up once they differ by less than this share of what they lag behind the front."""
_ROUND = 20
"""A scout learns once it has had so many children."""
_LEAST_ROUNDS = 10
"""It has so many rounds before its spread is judged, and gives up after twice as many in vain."""
_MOST_REPEATS = 4
"""It gives up if a round has so many repeats for each new design."""
_LEAST_REACH, _MOST_REACH = 1e-14, 1e3
"""Beyond these shares of the ranges, steps are lost in rounding or have run away."""


class Frame(NamedTuple):
    """Where a distribution lies among the variables."""

    start: Floats
    """The scaled design at its origin."""
    columns: Indices
    """The variables that it changes."""
    units: Floats
    """The range of each of those."""

    def to_designs(self, samples: Floats) -> Floats:
        X = np.tile(self.start, (len(samples), 1))
        X[:, self.columns] += samples * self.units
        return X

    def to_samples(self, X: Floats) -> Floats:
        return np.asarray((X - self.start)[:, self.columns] / self.units)


class Scout(NamedTuple):
    """It learns in rounds. Methods return a changed copy."""

    goal: Goal
    front_score: float
    """The best score on the front when the scout set out."""
    first_batch: int
    """A scout's child from an earlier batch is not this one's."""
    frame: Frame | None = None
    distribution: Distribution | None = None
    """Without these two, it breeds from its `parents` with the framework's operators."""
    parents: Solutions | None = None
    """Private copies of its best children, best first."""
    waiting: Solutions | None = None
    """The children of the unfinished round. With a distribution, they are held as its samples."""
    rounds: int = 0
    record: tuple[float, float] = (np.inf, np.inf)
    """The least violation and score that the middle child of a round has had."""
    record_round: int = 0
    repeats: int = 0
    """How many children the gate has refused in the unfinished round."""
    has_ended: bool = False

    def count_repeats(self, count: int) -> "Scout":
        """A scout that finds hardly any new design would never finish its round."""
        repeats = self.repeats + count
        return self._replace(repeats=repeats, has_ended=repeats > _MOST_REPEATS * _ROUND)

    def learn(self, children: Solutions, reader: Reader[Individual]) -> "Scout":
        individuals = children.individuals.tolist()
        if self.frame is None:
            held: list[object] = [reader.copy(one) for one in individuals]
        else:
            X = reader.space.encode_each(reader.read_designs(individuals), len(self.frame.start))
            # The user's repair may have made something else of a child.
            if X.shape[1] != len(self.frame.start) or not reader.space.find_fitting(X).all():
                return self._replace(has_ended=True)
            held = list(self.frame.to_samples(take_logarithms(reader.space, X)))
        children = children._replace(individuals=boxed(held))
        waiting = children if self.waiting is None else self.waiting.join(children)
        if waiting.size < _ROUND:
            return self._replace(waiting=waiting)
        return self._finish_round(waiting)

    def _finish_round(self, children: Solutions) -> "Scout":
        scout = self._replace(waiting=None, repeats=0, rounds=self.rounds + 1)
        if self.distribution is not None:
            ranked = children.take(self.goal.rank(children))
            distribution = self.distribution.learn(np.array(ranked.individuals.tolist()))
            is_lost = not _LEAST_REACH < distribution.reach < _MOST_REACH
            return scout._replace(distribution=distribution, has_ended=is_lost)._judge(ranked)
        everyone = children if self.parents is None else children.join(self.parents)
        parents = everyone.take(self.goal.rank(everyone)[:_ROUND])
        return scout._replace(parents=parents)._judge(parents)

    def _judge(self, ranked: Solutions) -> "Scout":
        """Note whether the round has set a record, and whether more rounds are worth their cost."""
        rows = np.array([0, ranked.size // 2])
        best, middle = self.goal.score(ranked.values[rows]).tolist()
        violation = float(ranked.violation[rows[1]])
        scout = self
        if (violation, middle) < self.record:
            scout = self._replace(record=(violation, middle), record_round=self.rounds)
        is_stuck = self.rounds - scout.record_round > 2 * _LEAST_ROUNDS
        least_spread = max(_LEAST_SPREAD, _LEAST_HOPE * (best - self.front_score))
        has_settled = self.rounds > _LEAST_ROUNDS and not violation and middle - best < least_spread
        return scout._replace(has_ended=self.has_ended or is_stuck or has_settled)
