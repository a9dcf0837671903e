"""The children that do not come from the population: those of chords, and those of scouts.

Leads over the population cannot credit them. A chord adds to the whole front, and a scout earns
nothing until it has arrived. So each has a rule of its own for its part of what the moves make.
"""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from pf_archive._choosing.front.wild import remote_points
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.history import History
from pf_archive._run.progress import Progress
from pf_archive._search.chords import CHORD, Chords
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.scouting import breeding as scouting
from pf_archive._search.scouting.scout import Scout
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.placement import Placer
from pf_archive._space.tables import has_labels
from pf_archive._trials.reader import Individual

_CONVERGED = 0.01
"""Below this progress, a run begins to send out scouts."""
_LEAST_RESULTS = 100
"""A run waits until it has so many results a variable, since a scout needs about as many."""
_LEAST_VARIABLES = 10
"""Fewer variables, or opaque ones, count as so many."""
_MOST_SCOUT_SHARE = 0.7
"""Scouts get at most this share of the children that the moves may make."""
_MOST_CHORD_SHARE = 0.85
"""Chords get at most this share of what the scouts leave."""
_SERVED_A_MEMBER = 2
"""The other moves serve so many points of the whole front for each member of the population."""
_SLOW = 0.04
"""Chords begin below this progress. A front that still moves gains more from the other moves."""


@dataclass
class Lookout(Generic[Individual]):
    """Breeds for one batch. The run takes `scout` and `converged_at` back afterwards."""

    host: Host[Individual]
    history: History[Individual] | None
    """Without one there are no chords."""
    progress: Progress
    scout: Scout | None
    converged_at: int | None

    def find_scout_share(self, population_size: int) -> float:
        """Return the scouts' share, and note in `converged_at` when the run first converges.

        The share grows with the part of its results that the run has had since then.
        So a run that ends soon afterwards loses little. And one whose scouts make progress goes on
        scouting, since its problem has shown that it has local fronts.
        """
        if self.host.options.operator is not None:
            # The user's operator replaces all of our moves.
            return 0.0
        count = self.progress.result_count
        if self.converged_at is None:
            least = _LEAST_RESULTS * max(self.host.reader.space.width, _LEAST_VARIABLES)
            if count < least or not self.progress.is_below(_CONVERGED, population_size):
                return 0.0
            self.converged_at = count
        return _MOST_SCOUT_SHARE * (1 - self.converged_at / count)

    def breed(
        self,
        gate: Gate[Individual],
        limit: int,
        parents: Parents,
        baseline: Baseline,
        population_size: int,
        batch_number: int,
        placer: Placer | None,
    ) -> None:
        """Offer the gate a part of the `limit` children that the moves may make."""
        rng = self.host.operators.rng
        scout_share = self.find_scout_share(population_size) if len(baseline.front) else 0.0
        chord_share = 0.0 if placer is None else self._find_chord_share(baseline, population_size)
        # One random offset rounds both counts fairly.
        offset = rng.random()
        scout_count = int(scout_share * limit + offset)
        both_shares = scout_share + (1 - scout_share) * chord_share
        chord_count = int(both_shares * limit + offset) - scout_count
        if scout_count:
            scout = self.scout
            if scout is None or scout.has_ended or (placer is None and scout.frame is not None):
                scout = scouting.send_out(
                    scout, parents, baseline, population_size, batch_number, placer, rng
                )
            scouting.breed(scout, scout_count, parents, gate, placer, self.host)
            self.scout = scout.count_repeats(scout_count - len(gate.children))
        if chord_count:
            assert placer is not None
            self._breed_chords(chord_count, gate, baseline, placer)

    def _find_chord_share(self, baseline: Baseline, population_size: int) -> float:
        """Return the chords' share.

        It grows as the run slows down, and as the whole front outgrows the population.
        """
        if self.history is None or baseline.objectives > 2:
            return 0.0
        front_size, served = len(self.history.archive), _SERVED_A_MEMBER * population_size
        if front_size <= served:
            return 0.0
        slowness = max(1 - self.progress.share / _SLOW, 0)
        return _MOST_CHORD_SHARE * (1 - served / front_size) * slowness

    def _breed_chords(
        self, n: int, gate: Gate[Individual], baseline: Baseline, placer: Placer
    ) -> None:
        assert self.history is not None
        held, rng = self.history.archive._settled().held, self.host.operators.rng
        tame = np.delete(np.arange(len(held.points)), remote_points(held.points.T))
        # The tame points of two objectives are one stretch of the front.
        chords = Chords.draw(held.points[tame[0] : tame[-1] + 1], baseline.ranges, n, rng)
        chords = chords._replace(rows=chords.rows + tame[0])
        individuals = held.payloads(chords.rows.ravel())
        X = placer.space.try_encode(self.host.reader.read_designs(individuals.tolist()))
        if X is None or has_labels(X):
            return
        X = placer.move_inside(X).reshape(*chords.rows.shape, -1)
        rows = chords.rows[0, :, 0]
        ends = Solutions(held.payloads(rows), held.points[rows], np.zeros(n))
        steps = chords.step(take_logarithms(placer.space, X), rng)
        gate.admit_steps(steps, Parents(ends, X[0, :, 0]), CHORD)
