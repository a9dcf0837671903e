"""A run, as its adapter sees it. `state` lists what it remembers.

    start              The first population is checked, and becomes pending.
    ask                moves and the framework's mating -> gate -> screen -> pending
                       (The framework evaluates.)
    tell               Results end their designs' wait, and go to journal, history and table.
    select_entrants    The history says who competes. (The adapter has the survivors chosen.)
    finish_generation  progress, credit, elites and trust -> report

Asks and tells may come in any order. A result may be the object that was asked for, a copy of it,
a new individual with the same design, or a design that the run never asked for.

With ``noise=True`` a batch also repeats designs, and estimates stand in for results. See `noisy`.
"""

from collections.abc import Sequence
from itertools import compress, filterfalse

import numpy as np

from pf_archive._arrays import Flags, are_all
from pf_archive._choosing.solutions import Solutions
from pf_archive._run import noisy
from pf_archive._run.breeding import Breeder, Offspring
from pf_archive._run.experience import Results
from pf_archive._run.fitting import (
    find_eligible,
    find_unfit,
    follow_space,
    keep_eligible,
    set_aside_unfit,
)
from pf_archive._run.lookout import Lookout
from pf_archive._run.reports import count_children
from pf_archive._run.state import RunState
from pf_archive._search.credit import MATING
from pf_archive._search.host import Host
from pf_archive._search.noise.repeats import choose_repeats
from pf_archive._search.ranking import Ranking
from pf_archive._trials.evaluations import append_results, find_in_table
from pf_archive._trials.reader import Individual, Reader
from pf_archive.reports import Report
from pf_archive.survival import survive


class Run(RunState[Individual]):
    """One search. To it, feasible means without any violation, whatever pymoo tolerates for now."""

    def start(
        self, individuals: list[Individual], batch_size: int, host: Host[Individual]
    ) -> list[Individual]:
        """Take a first population, and return the one that the framework should go on with.

        The two differ only if some designs do not fit the space. Those that are evaluated are left
        out, and the others are moved inside.
        """
        self._require_same_noise(host)
        reader = host.reader
        follow_space(self, individuals, reader)
        unevaluated = list(filterfalse(reader.is_evaluated, individuals))
        self.tell(list(filter(reader.is_evaluated, individuals)), host)

        is_unfit = find_unfit(self, unevaluated, reader)
        to_move = list(compress(unevaluated, is_unfit))
        self.expect(list(compress(unevaluated, ~is_unfit)), host)
        leaving = set(map(id, to_move))
        population = [
            one for one in keep_eligible(self, individuals, reader) if id(one) not in leaving
        ]
        if not population and not to_move:
            # All are evaluated, and none fits. The best of them show where to begin.
            to_move = select_best(individuals, batch_size, host)
        if to_move:
            moved = self._make_breeder(host).move_inside(to_move, len(to_move)).children
            self.expect(moved, host)
            population += moved
        return population

    def expect(self, individuals: list[Individual], host: Host[Individual]) -> None:
        """Make members of the first population pending, as they are."""
        start = Offspring.describe(individuals, host.reader)
        _, proposals = start.propose(0, 0, self.result_count)
        self.pending = self.pending.add(proposals)

    def ask(self, n: int, population: Ranking, host: Host[Individual]) -> list[Individual]:
        """Return up to n children of the population. They are pending until they are told."""
        members = population.solutions.individuals.tolist()
        # Since the last call, the user may have changed the bounds or added to the population.
        follow_space(self, members, host.reader)
        self._tell_newcomers(population.solutions, host)
        self.give_up(self.pending.list_surplus(n), host)

        number = 1 if self.latest_batch is None else self.latest_batch.number + 1
        breeder = self._make_breeder(host)
        eligible = find_eligible(self, members, host.reader)
        repeated: list[int] = []
        if host.options.is_stock:
            children = host.mating.breed_as_stock()
            # DEAP's offspring include unchanged copies, whose results nobody waits for.
            unevaluated = list(filterfalse(host.reader.is_evaluated, children))
            offspring = Offspring.describe(unevaluated, host.reader)
        elif n and members and not np.count_nonzero(eligible):
            offspring = breeder.move_inside(members, n)
            children = offspring.children
        else:
            repeated = self._choose_repeats(n, host)
            parents = population.keep(eligible)
            offspring = self._breed(breeder, n - len(repeated), parents, number, host)
            children = offspring.children

        isolated = int(np.count_nonzero(population.isolated))
        self.latest_batch, proposals = offspring.propose(number, isolated, self.result_count)
        repeats = noisy.propose_repeats(self, repeated, self.latest_batch, host.reader)
        for proposal in proposals + repeats:
            if proposal.move != MATING:
                host.reader.label(proposal.individual, proposal.move)
        self.pending = self.pending.add(proposals + repeats)
        self.experience = breeder.experience
        return children + [proposal.individual for proposal in repeats]

    def tell(self, individuals: Sequence[Individual], host: Host[Individual]) -> None:
        """Take evaluated individuals, in any order and grouping.

        A result that the run already has is passed over, unless it was asked for again. So a call
        that an error or Ctrl-C has cut short can simply be made again.
        """
        if not individuals:
            return
        reader = host.reader
        solutions = reader.read_solutions(individuals)
        self._require_same_objectives(solutions)
        digests = reader.compute_digests(individuals)
        if self.pending.holds_all(individuals):
            is_unheard = np.ones(len(individuals), dtype=bool)
        else:
            is_unheard = self._find_unheard(solutions, host)
        proposals, pending = self.pending.match(individuals, digests, is_unheard, self.result_count)

        # A result is new if it answers a proposal.
        is_new = np.array([proposal is not None for proposal in proposals])
        if not are_all(is_new):
            # Any other is new only if the run has never heard of it.
            is_newcomer = ~is_new & is_unheard
            set_aside_unfit(self, list(compress(individuals, is_newcomer.tolist())), reader)
            is_new |= is_newcomer
        eligible = find_eligible(self, individuals, reader)

        journal = host.options.open_journal
        if journal is not None:
            asked = [None if one is None else one.individual for one in proposals]
            wanted = is_new.tolist()
            journal.record_told(list(compress(individuals, wanted)), list(compress(asked, wanted)))
        if self.history is not None and not host.options.noise:
            self.history.record(solutions.keep(eligible), reader.copy)
        evaluations, estimates, designs = self.evaluations, self.estimates, None
        if host.options.keeps_table and is_new.any():
            evaluations = append_results(
                evaluations, solutions.keep(is_new), eligible[is_new], reader
            )
            if host.options.noise:
                answered = list(compress(proposals, is_new.tolist()))
                estimates, designs = noisy.count_results(estimates, evaluations, answered, reader)
                designs = designs[eligible[is_new]]
        unreported, progress = self.unreported, self.progress
        # The start is not reported on, and nothing is learnt from a design that was set aside.
        is_reported = is_new & eligible
        if not host.options.noise:
            numbers = self.result_count + is_new.cumsum() - 1
            progress = progress.add(solutions.keep(is_reported), numbers[is_reported])
        if self.latest_batch is not None and np.count_nonzero(is_reported):
            answered = list(compress(proposals, is_reported.tolist()))
            unreported = (*unreported, Results(solutions.keep(is_reported), answered, designs))
        # These change in one call, so that not even Ctrl-C can part them.
        vars(self).update(
            pending=pending,
            seen=self.seen.add(digests),
            evaluations=evaluations,
            estimates=estimates,
            unreported=unreported,
            progress=progress,
            result_count=self.result_count + int(np.count_nonzero(is_new)),
            objective_count=solutions.values.shape[1],
        )
        if journal is not None:
            journal.forget([*individuals, *asked])

    def select_entrants(self, alive: Solutions, reader: Reader[Individual]) -> list[Individual]:
        """Return those who compete for the next population. `alive` are parents and children."""
        assert self.history is not None
        if self.estimates is not None:
            return noisy.select_population(self, reader)
        return self.history.select_entrants(alive, reader.copy)

    def finish_generation(self, survivors: Solutions, host: Host[Individual]) -> None:
        """Learn from all that has been told since the last generation, and report on it."""
        self.is_underway = True
        self.measure_progress()
        batch = self.latest_batch
        if batch is None:
            # Only the start has been told so far.
            return
        eligible = survivors.keep(find_eligible(self, survivors.individuals.tolist(), host.reader))
        experience, gains = self.experience.learn(self.unreported, eligible, batch, host)
        report = Report(
            generation=1 if self.reports.latest is None else self.reports.latest.generation + 1,
            isolated=batch.isolated,
            gains=gains,
            accuracy=None if host.options.screen is None else experience.trust.accuracy,
            noise=None if self.estimates is None else self.estimates.measure_noise(),
            evaluations=self.result_count,
            progress=self.progress.share,
            **count_children(self.unreported, survivors),
        )
        vars(self).update(
            experience=experience,
            reports=self.reports.add(report),
            reported_batch=batch.number,
            unreported=(),
        )

    def measure_progress(self) -> None:
        """Bring `progress` up to date, if enough results have come since it was measured."""
        if self.progress.is_due(self.result_count):
            progress = self.progress if self.estimates is None else noisy.estimate_progress(self)
            self.progress = progress.measure(self.result_count)

    def tell_evaluated(self, host: Host[Individual]) -> None:
        """Tell those of the pending individuals that have been evaluated in place."""
        self.tell(list(filter(host.reader.is_evaluated, self.pending.list_individuals())), host)

    def give_up(self, individuals: Sequence[Individual], host: Host[Individual]) -> None:
        """Stop waiting for some pending individuals. Any of them that are evaluated are told."""
        if individuals:
            self.tell(list(filter(host.reader.is_evaluated, individuals)), host)
            self.pending = self.pending.remove(individuals)

    def catch_up(self, population: Solutions, host: Host[Individual]) -> None:
        """Find the results of a loop that never calls `tell`, and finish their generation."""
        self._require_same_noise(host)
        follow_space(self, population.individuals.tolist(), host.reader)
        self.tell_evaluated(host)
        if self.pending.proposals:
            # The loop may have evaluated copies. Of those, only the survivors can be found.
            self._tell_newcomers(population, host)
        batch = self.latest_batch
        asked_for_none = (
            batch is not None and batch.size == 0 and batch.number > self.reported_batch
        )
        if asked_for_none or any(results.answers_proposals for results in self.unreported):
            self.finish_generation(population, host)

    def _choose_repeats(self, n: int, host: Host[Individual]) -> list[int]:
        """Return the designs that a batch of n measures again. Without noise there are none."""
        if not host.options.noise:
            return []
        self.estimates = noisy.renew_estimates(self, host.reader)
        pending = self.pending.list_repeated()
        return choose_repeats(self.estimates, n, pending, host.options.archiver, host.operators.rng)

    def _breed(
        self,
        breeder: Breeder[Individual],
        n: int,
        parents: Ranking,
        number: int,
        host: Host[Individual],
    ) -> Offspring[Individual]:
        known, estimates = self.evaluations, self.estimates
        if host.options.screen is not None and estimates is not None and known is not None:
            known = noisy.tabulate_estimates(estimates, known)
        expected = self.pending.list_expected(self.result_count)
        offspring = breeder.breed(n, parents, number, known, expected, self.warn)
        if estimates is not None and estimates.is_noisy.any():
            # A probe looks for a tiny difference, which no estimate can show.
            offspring.probes = None
        return offspring

    def _make_breeder(self, host: Host[Individual]) -> Breeder[Individual]:
        scout, converged_at = self.experience.scout, self.experience.converged_at
        lookout = Lookout(host, self.history, self.progress, scout, converged_at)
        return Breeder(host, self.experience, self.seen, self.pending.collect_digests(), lookout)

    def _tell_newcomers(self, population: Solutions, host: Host[Individual]) -> None:
        """Tell the members that the run has not heard of, such as those that a callback added."""
        if population.size:
            self.tell(population.individuals[self._find_unheard(population, host)].tolist(), host)

    def _find_unheard(self, solutions: Solutions, host: Host[Individual]) -> Flags:
        """Tell which solutions the run was never told. Only a table compares their values too."""
        if host.options.keeps_table:
            is_in_table = find_in_table(self.evaluations, solutions, host.reader)
            return ~(is_in_table | noisy.find_estimated(self.estimates, solutions, host.reader))
        return ~self.seen.contains(host.reader.compute_digests(solutions.individuals.tolist()))

    def _require_same_noise(self, host: Host[Individual]) -> None:
        if self.estimates is not None and not host.options.noise:
            raise ValueError(
                "this state holds the estimates of a noisy run, which would pass for measurements; "
                "go on with eaKCenter(..., noise=True), or begin with a new KCenterState()"
            )

    def _require_same_objectives(self, solutions: Solutions) -> None:
        count = solutions.values.shape[1]
        if self.objective_count not in (None, count):
            raise ValueError(
                f"these individuals have {count} objectives, but the run's earlier ones have "
                f"{self.objective_count}"
            )


def select_best(individuals: list[Individual], n: int, host: Host[Individual]) -> list[Individual]:
    """Return the n best of some evaluated individuals, in their own order."""
    if len(individuals) <= n:
        return individuals
    _, values, violation = host.reader.read_solutions(individuals)
    rows = survive(values, n, host.options.archiver, violation).rows
    return [individuals[row] for row in sorted(rows.tolist())]
