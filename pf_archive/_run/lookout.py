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
from pf_archive._search.brood import Brood
from pf_archive._search.chords import CHORD, Chords
from pf_archive._search.credit import MOST_SHARE, limit_total
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.moves import LEAP
from pf_archive._search.scouting import breeding as scouting
from pf_archive._search.scouting.scout import SCOUT, Scout
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.tables import has_labels
from pf_archive._trials.reader import Individual

_CONVERGED = 0.01
"""Below this progress, a run begins to send out scouts."""
_LEAST_RESULTS = 1000
"""A shorter run could not pay for one."""
_MOST_SCOUT_SHARE = 0.65
"""With more, too little is left for the chords, which go on gaining where a front is smooth."""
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
    _scout_children: int = 0

    def take_shares(
        self, shares: dict[str, float], most: float, brood: Brood[Individual]
    ) -> dict[str, float]:
        """Return the moves' shares of a batch with those of scouts and chords, `most` in all."""
        baseline, members = brood.baseline, brood.population.solutions.size
        # Neither lengthens a front, and progress hardly sees that its ends still move.
        leaps = shares.get(LEAP, 0.0)
        room = max(most - leaps, 0)
        scouts = room * self.find_scout_share(members) if len(baseline.front) else 0.0
        has_chords = brood.placer is not None and baseline.objectives == 2
        chords = (room - scouts) * self._find_chord_share(members) if has_chords else 0.0
        others = limit_total(shares | {LEAP: 0.0}, room - scouts - chords)
        return {SCOUT: scouts, CHORD: chords} | others | {LEAP: leaps}

    def find_scout_share(self, members: int) -> float:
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
            if count < _LEAST_RESULTS or not self.progress.is_below(_CONVERGED, members):
                return 0.0
            self.converged_at = count
        return _MOST_SCOUT_SHARE * (1 - self.converged_at / count)

    def breed_scouts(self, n: int, brood: Brood[Individual], batch_number: int) -> None:
        scout = self.scout
        if scout is None or scout.has_ended or (brood.placer is None and scout.frame is not None):
            scout = scouting.send_out(brood, batch_number, self.host.operators.rng)
        scouting.breed(scout, n, brood, self.host)
        self.scout, self._scout_children = scout, n

    def note_admitted(self, moves: list[str]) -> None:
        """See whose children have passed the gate."""
        if self.scout is not None and self._scout_children:
            self.scout = self.scout.count_repeats(self._scout_children - moves.count(SCOUT))

    def _find_chord_share(self, members: int) -> float:
        """It grows as the run slows down, and as the whole front outgrows the population."""
        slowness = 1 - self.progress.share / _SLOW
        if self.history is None or slowness <= 0:
            return 0.0
        return MOST_SHARE * (1 - members / max(len(self.history.archive), members)) * slowness

    def breed_chords(self, n: int, brood: Brood[Individual]) -> None:
        placer = brood.placer
        assert self.history is not None and placer is not None
        held, rng = self.history.archive._settled().held, self.host.operators.rng
        # Remote points lie at the ends of the front. Those at its start are the rows 0, 1 and on.
        remote = remote_points(held.points.T)
        start = np.count_nonzero(remote == np.arange(len(remote)))
        stop = start + len(held.points) - len(remote)
        chords = Chords.draw(held.points[start:stop], brood.baseline.ranges, n, rng)
        chords = chords._replace(rows=chords.rows + start)
        individuals = held.payloads(chords.rows.ravel())
        X = placer.space.try_encode(self.host.reader.read_designs(individuals.tolist()))
        if X is None or has_labels(X):
            return
        X = placer.move_inside(X).reshape(*chords.rows.shape, -1)
        rows = chords.rows[0, :, 0]
        ends = Solutions(held.payloads(rows), held.points[rows], np.zeros(n))
        steps = chords.step(take_logarithms(placer.space, X), rng)
        brood.add_steps(CHORD, Parents(ends, X[0, :, 0]), steps)
