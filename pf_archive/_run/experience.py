"""What a run has learnt about how to search. Without it a run is slower, but has lost no result."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple, cast

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.pending import Batch, Proposal
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.host import Host
from pf_archive._search.scouting.scout import SCOUT, Scout
from pf_archive._search.screening.model import LastFit
from pf_archive._search.screening.trust import Trust
from pf_archive._space.margins import Margins
from pf_archive._trials.reader import Individual
from pf_archive.archiver import Archiver


class Results(NamedTuple):
    """What one call of `tell` brought."""

    solutions: Solutions
    proposals: list[Proposal | None]
    """The proposal that each row answers, or None if the run never asked for it."""
    designs: Indices | None = None
    """In a noisy run, each row's design, until its estimate has replaced the measurement."""

    @property
    def answers_proposals(self) -> bool:
        return any(proposal is not None for proposal in self.proposals)

    def split_by_batch(self) -> Iterator[tuple[Solutions, list[Proposal]]]:
        """Yield the children of each batch, with their proposals."""
        # A design that is measured again is nobody's child.
        numbers = [
            -1 if one is None or one.repeats is not None else one.batch.number
            for one in self.proposals
        ]
        for number in sorted(set(numbers) - {-1}):
            is_in_batch = np.equal(numbers, number)
            proposals = list(compress(self.proposals, is_in_batch.tolist()))
            yield self.solutions.keep(is_in_batch), cast(list[Proposal], proposals)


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

    def learn(
        self,
        results: Sequence[Results],
        survivors: Solutions,
        latest_batch: Batch,
        host: Host[Individual],
    ) -> tuple["Experience", dict[str, float]]:
        """Learn from a generation's results. Also return the sum of each move's leads."""
        experience, archiver = self, host.options.archiver
        # No survivor may be eligible, if the user's own selection prefers designs that do not fit.
        population_size = max(survivors.size, 1)
        gains: dict[str, float] = {}
        for told in results:
            for children, proposals in told.split_by_batch():
                experience = experience._judge_model(children, proposals, archiver)
                baseline = proposals[0].batch.baseline
                if baseline is None:
                    continue
                experience = experience._teach_scout(children, proposals, host)
                leads = baseline.measure_leads(children, archiver)
                experience = experience._judge_moves(children, proposals, leads, population_size)
                for proposal, lead in zip(proposals, leads.tolist(), strict=True):
                    gains[proposal.move] = gains.get(proposal.move, 0.0) + lead

        # A noisy run chooses its elites anew whenever its estimates change.
        elites = None if host.options.noise else self.elites
        if results and elites is not None and latest_batch.baseline is not None:
            first, *others = (told.solutions for told in results)
            elites = elites.renew(
                first.join(*others, survivors),
                latest_batch.baseline.ranges,
                host.reader.copy,
                opaque=latest_batch.opaque,
            )
            experience = experience._replace(elites=elites)
        return experience, gains

    def _teach_scout(
        self, children: Solutions, proposals: list[Proposal], host: Host[Individual]
    ) -> "Experience":
        scout = self.scout
        if scout is None or scout.has_ended or proposals[0].batch.number < scout.first_batch:
            return self
        own = children.keep(np.array([proposal.move == SCOUT for proposal in proposals]))
        return self._replace(scout=scout.learn(own, host.reader)) if own.size else self

    def _judge_moves(
        self, children: Solutions, proposals: list[Proposal], leads: Floats, population_size: int
    ) -> "Experience":
        batch = proposals[0].batch
        assert batch.baseline is not None
        moves = [proposal.move for proposal in proposals]
        probes = [proposal.probe for proposal in proposals]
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
        self, children: Solutions, proposals: list[Proposal], archiver: Archiver
    ) -> "Experience":
        batch = proposals[0].batch
        if batch.model_baseline is None:
            return self
        predictions = [one.prediction for one in proposals if one.prediction is not None]
        trust = self.trust.learn(predictions, children, batch.model_baseline, batch.size, archiver)
        return self._replace(trust=trust)
