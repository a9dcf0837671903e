"""Connects a pymoo algorithm with the core's run, and puts together what it lends to that run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from pf_archive import Archiver
from pf_archive._run.run import Run
from pf_archive._search.host import Host, Options
from pf_archive._stored.runs import complete_migration
from pf_archive.archiver import resolve
from pf_archive_pymoo.breeding import MatingCall, PymooMating, PymooOperators
from pf_archive_pymoo.individuals import is_evaluated, list_individuals
from pf_archive_pymoo.reader import PymooReader
from pf_archive_pymoo.settings import Settings, avoids_repeats


class Connection(NamedTuple):
    """An algorithm's run, with what is needed to build a host for it.

    The `IntensifiedMating` holds it. `KCenterNSGA2` makes one itself if it has no such mating.
    """

    run: Run[Individual]
    settings: Settings
    mating: InfillCriterion
    """It is the user's own mating, without our wrapper."""

    def get_archiver(self, algorithm: Algorithm | None) -> Archiver:
        """Return the archiver that `intensify` was given, or else that of the survival."""
        if self.settings.archiver is not None:
            return self.settings.archiver
        return resolve(getattr(getattr(algorithm, "survival", None), "archiver", None))

    def build_host(
        self, call: MatingCall, sample: Sequence[Individual], *, can_skip_tournament: bool = False
    ) -> Host[Individual]:
        """Read the mating as it is now, since a callback may replace its operators."""
        settings, mating, algorithm = self.settings, self.mating, call.algorithm
        reader = PymooReader(call.problem, algorithm, mating, settings, sample)
        operators = PymooOperators(mating, call, settings.operator)
        options = Options(
            self.get_archiver(algorithm),
            settings.share or 0,
            settings.screen,
            has_custom_operator=settings.operator is not None,
            avoid_repeats=avoids_repeats(mating, algorithm),
            # The share is None if `intensify` was never called. A share of 0 asks for stock.
            always_gate=settings.share is None,
            noise=bool(settings.noise),
            journal=settings.journal or False,
        )
        return Host(
            reader,
            operators,
            PymooMating(mating, call, operators, reader, can_skip_tournament),
            options,
        )

    def build_host_for(
        self, algorithm: Algorithm, sample: Sequence[Individual]
    ) -> Host[Individual]:
        """Build the host outside a call of the mating. `sample` are the individuals at hand."""
        pop = Population() if algorithm.pop is None else algorithm.pop
        rng = np.random.default_rng(algorithm.random_state)
        keywords = {"algorithm": algorithm, "random_state": rng}
        call = MatingCall(algorithm.problem, pop, algorithm.n_offsprings, keywords)
        return self.build_host(call, sample)

    def build_reader(self, algorithm: Algorithm, sample: Sequence[Individual]) -> PymooReader:
        return PymooReader(algorithm.problem, algorithm, self.mating, self.settings, sample)

    def complete_migration(self, algorithm: Algorithm) -> None:
        """Do for a run from an earlier format's pickle what only its algorithm can."""
        if not self.run.is_migrated or algorithm.problem is None:
            return
        # A screened run's start may be held only by `screening.Start`.
        start = list(filter(is_evaluated, getattr(algorithm.initialization, "given", ())))
        sample = start or self.run.pending.list_individuals()
        complete_migration(self.run, start, self.build_host_for(algorithm, sample))

    def catch_up(self, algorithm: Algorithm) -> None:
        """Find the results that an algorithm has had without telling the run."""
        self.complete_migration(algorithm)
        members = list_individuals(algorithm.pop)
        if algorithm.is_initialized and members:
            host = self.build_host_for(algorithm, members)
            self.run.tell(list_individuals(algorithm.off), host)
            self.run.catch_up(host.reader.read_solutions(members), host)
