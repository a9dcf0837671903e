"""What a run has learnt about how to search. Without it a run is slower, but has lost no result."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple, cast

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.origins import Batch, Origin
from pf_archive._search.credit import INFEASIBLE, Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.families.register import Register
from pf_archive._search.host import Host
from pf_archive._search.scouting.scout import SCOUT, Scout
from pf_archive._search.screening.model import LastFit
from pf_archive._search.screening.trust import Trust
from pf_archive._space.margins import Margins
from pf_archive._trials.reader import Individual
from pf_archive.archiver import Archiver


class Lesson(NamedTuple):
    """Some results that a run has read together, and will learn from when their generation ends."""

    solutions: Solutions
    origins: list[Origin | None]
    """There is None for a design that this run has not bred."""
    numbers: Indices
    designs: Indices | None = None
    """In a noisy run, each row's design, until its estimate has replaced the measurement."""

    def split_by_batch(self) -> Iterator[tuple[Solutions, list[Origin]]]:
        """Yield the children of each batch, with their origins."""
        # A design that is measured again is nobody's child.
        batches = [
            -1 if one is None or one.repeats is not None else one.batch.number
            for one in self.origins
        ]
        for batch in sorted(set(batches) - {-1}):
            is_in_batch = np.equal(batches, batch)
            origins = list(compress(self.origins, is_in_batch.tolist()))
            yield self.solutions.keep(is_in_batch), cast(list[Origin], origins)


class Experience(NamedTuple):
    accounts: Accounts = Accounts()
    """What each move has earned."""
    children_since_advance: int = 0
    """How many children have been told since one advanced the front."""
    stalled: bool = False
    """Whether those are a whole batch, and as many as the population has members."""
    margins: Margins = Margins()
    elites: Elites | None = None
    last_fit: LastFit = LastFit()
    trust: Trust = Trust()
    scout: Scout | None = None
    converged_at: int | None = None
    """How many results the run had when it first converged. Until then there is no scout."""
    families: Register | None = None

    def learn(
        self,
        lessons: Sequence[Lesson],
        survivors: Solutions,
        host: Host[Individual],
    ) -> tuple["Experience", dict[str, float]]:
        """Learn from a generation's results. Also return the sum of each move's leads."""
        experience, archiver = self, host.archiver
        # No survivor may be eligible, if the user's own selection prefers designs that do not fit.
        population_size = max(survivors.size, 1)
        gains: dict[str, float] = {}
        if self.families is not None and lessons:
            new = lessons[0].solutions.join(*(lesson.solutions for lesson in lessons[1:]))
            experience = self._replace(families=self.families.learn(new, population_size, host))
        for lesson in lessons:
            for children, origins in lesson.split_by_batch():
                experience = experience._judge_model(children, origins, archiver)
                baseline = origins[0].batch.baseline
                if baseline is None:
                    continue
                experience = experience._teach_scout(children, origins, host)
                leads = baseline.measure_leads(children, archiver)
                experience = experience._judge_moves(children, origins, leads, population_size)
                for origin, lead in zip(origins, leads.tolist(), strict=True):
                    gains[origin.move] = gains.get(origin.move, 0.0) + lead
        return experience, gains

    def renew_elites(
        self, lessons: Sequence[Lesson], survivors: Solutions, batch: Batch, host: Host[Individual]
    ) -> "Experience":
        if not lessons or self.elites is None or batch.baseline is None:
            return self
        first, *others = (lesson.solutions for lesson in lessons)
        new = first.join(*others)
        stepped = INFEASIBLE in {one.move for lesson in lessons for one in lesson.origins if one}
        elites = self.elites.renew(
            new, survivors, batch.baseline, host.reader.copy, opaque=batch.opaque, stepped=stepped
        )
        return self._replace(elites=elites)

    def _teach_scout(
        self, children: Solutions, origins: list[Origin], host: Host[Individual]
    ) -> "Experience":
        scout = self.scout
        if scout is None or scout.has_ended or origins[0].batch.number < scout.first_batch:
            return self
        own = children.keep(np.array([origin.move == SCOUT for origin in origins]))
        return self._replace(scout=scout.learn(own, host.reader)) if own.size else self

    def _judge_moves(
        self, children: Solutions, origins: list[Origin], leads: Floats, population_size: int
    ) -> "Experience":
        batch = origins[0].batch
        assert batch.baseline is not None
        moves = [origin.move for origin in origins]
        probes = [origin.probe for origin in origins]
        since_advance = 0
        if batch.baseline.holds_against(children):
            since_advance = self.children_since_advance + children.size
        return self._replace(
            accounts=self.accounts.add_leads(moves, leads, batch.size, population_size),
            children_since_advance=since_advance,
            stalled=since_advance >= max(batch.size, population_size),
            margins=self.margins.learn(probes, children, batch.baseline.ranges),
        )

    def _judge_model(
        self, children: Solutions, origins: list[Origin], archiver: Archiver
    ) -> "Experience":
        batch = origins[0].batch
        if batch.model_baseline is None:
            return self
        predictions = [one.prediction for one in origins if one.prediction is not None]
        if not predictions:
            return self
        children = children.keep(np.array([one.prediction is not None for one in origins]))
        trust = self.trust.learn(predictions, children, batch.model_baseline, batch.size, archiver)
        return self._replace(trust=trust)
