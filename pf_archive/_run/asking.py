"""The half of a run that opens trials. Asks and tells may come in any order."""

from collections.abc import Sequence
from itertools import filterfalse, islice

import numpy as np

from pf_archive._choosing.solutions import Solutions
from pf_archive._run import recognising
from pf_archive._run.breeding import Breeder
from pf_archive._run.fitting import find_eligible, follow_space, pin_unused
from pf_archive._run.history import History
from pf_archive._run.lookout import Lookout
from pf_archive._run.offspring import Offspring
from pf_archive._run.origins import Batch, Origin
from pf_archive._run.reading import read_all
from pf_archive._run.telling import Telling
from pf_archive._search.credit import MATING
from pf_archive._search.host import Host
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._search.ranking import Ranking
from pf_archive._space.digests import DigestSet
from pf_archive._trials import events
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.trial import ASKED, Trial

_MOST_OPEN, _LEAST_BATCHES = 1000, 4
"""Beyond so many untold trials, or so many batches if they hold more, the oldest are given up."""
_PATIENCE = 2
"""A trial is overdue once it has waited so many times as long as any that was told."""


class Asking(Telling[Individual]):
    def ask(self, n: int, population: Ranking, host: Host[Individual]) -> list[Individual]:
        """Return up to n children of the population. Each is an open trial, and has its tag."""
        self.open(host)
        reader, members = host.reader, population.solutions.individuals.tolist()
        # Since the last call, the user may have changed the bounds or added to the population.
        follow_space(self, members, host)
        self.receive_members(population.solutions, host)
        self._make_room(n, host)

        number = 1 if self.latest_batch is None else self.latest_batch.number + 1
        isolated = int(np.count_nonzero(population.isolated))
        if host.options.is_stock:
            children = host.mating.breed_as_stock()
            # DEAP's offspring include unchanged copies, whose results nobody waits for.
            unevaluated = list(filterfalse(reader.is_evaluated, children))
            self._enter_batch(Offspring.describe(unevaluated, reader), (), number, isolated, reader)
            return children
        offspring, repeats = self._breed(n, population, number, host)
        return self._enter_batch(offspring, repeats, number, isolated, reader)

    def draw(self, n: int, like: Sequence[Individual], host: Host[Individual]) -> list[Individual]:
        """Return up to n designs from anywhere, as open trials, for want of parents."""
        drawn = self.make_breeder(host).draw(n, like).children
        self.expect(drawn, host)
        return drawn

    def expect(self, individuals: list[Individual], host: Host[Individual]) -> list[int]:
        """Open a trial for each of some designs that the framework has made by itself."""
        offspring = Offspring.describe(individuals, host.reader)
        origins = offspring.list_origins(Batch(0, len(individuals)), self.result_count)
        return self._enter(individuals, origins, host.reader)

    def take_waiting(self, n: int | None, reader: Reader[Individual]) -> list[Individual]:
        """Hand out again up to n of the trials that wait for that."""
        numbers = list(filter(self.table.open.__contains__, self.waiting))
        taken = numbers[:n]
        self.waiting = numbers[len(taken) :]
        # The individual of a void trial still holds its failure.
        held = [self.table.open[number].individual for number in taken]
        individuals = [
            reader.copy_unevaluated(one) if reader.is_evaluated(one) else one for one in held
        ]
        individuals = [pin_unused(one, reader) for one in individuals]
        self._tag(individuals, taken, reader)
        return individuals

    def has_parents(self, results: Solutions) -> bool:
        """Tell whether these include a success, and half of the first population is back."""
        is_half_back = 2 * self.table.result_count >= self.table.start_size
        return is_half_back and bool(results.violation.min(initial=np.inf) < np.inf)

    def make_breeder(
        self, host: Host[Individual], history: History[Individual] | None = None
    ) -> Breeder[Individual]:
        scout, converged_at = self.experience.scout, self.experience.converged_at
        lookout = Lookout(host, history, self.progress, scout, converged_at)
        untold = [*self.table.open.values(), *self.unread.values()]
        pending = DigestSet.collect(recognising.compute_digests(untold, host.reader))
        return Breeder(host, self.experience, self.seen, pending, lookout)

    def _breed(
        self, n: int, population: Ranking, number: int, host: Host[Individual]
    ) -> tuple[Offspring[Individual], Sequence[int]]:
        """Return a batch's children, and the rows of the evaluations that it measures again."""
        members = population.solutions.individuals.tolist()
        is_eligible = find_eligible(self, members, host.reader)
        if n and members and not np.count_nonzero(is_eligible):
            return self.make_breeder(host).move_inside(members, n), ()
        if n and members and not self.has_parents(population.solutions):
            drawn = self.make_breeder(host).draw(n, members)
            if len(drawn.children) == n:
                return drawn, ()
        guidance = self.selector.guide(self, n, host)
        breeder = self.make_breeder(host, guidance.history)
        n -= len(guidance.repeats)
        parents, expected = population.keep(is_eligible), self._list_expected()
        offspring = breeder.breed(n, parents, number, guidance.evaluations, expected, self.warn)
        if not guidance.may_probe:
            offspring.probes = None
        self.experience = breeder.experience
        return offspring, guidance.repeats

    def _list_expected(self) -> list[Individual]:
        """A screened batch is chosen around these. One that never comes would leave a hole."""
        earliest = self.result_count - _PATIENCE * (self.longest_wait + 1)
        return [
            trial.individual
            for trial in (*self.table.open.values(), *self.unread.values())
            if trial.origin is None or trial.origin.results_before >= earliest
        ]

    def _enter_batch(
        self,
        offspring: Offspring[Individual],
        repeats: Sequence[int],
        number: int,
        isolated: int,
        reader: Reader[Individual],
    ) -> list[Individual]:
        individuals, baseline = list(offspring.children), offspring.baseline
        size, opaque = len(individuals), offspring.opaque
        batch = Batch(number, size, isolated, baseline, opaque, offspring.model_baseline)
        origins = offspring.list_origins(batch, self.result_count)
        for row in repeats:
            assert self.evaluations is not None
            again = reader.copy_unevaluated(self.evaluations.solutions.individuals[row])
            individuals.append(pin_unused(again, reader))
            first = int(self.evaluations.numbers[row])
            origins.append(Origin(0, REPEAT, batch, None, None, self.result_count, first))
        self._enter(individuals, origins, reader)
        self.latest_batch = batch
        return individuals

    def _enter(
        self, individuals: list[Individual], origins: list[Origin], reader: Reader[Individual]
    ) -> list[int]:
        """Every trial that is asked for gets its number here."""
        first, generation = self.table.next_number, max(self.table.generation, self.generation)
        trials = []
        for number, (individual, origin) in enumerate(
            zip(individuals, origins, strict=True), first
        ):
            trials.append(Trial(number, individual, ASKED, generation, origin))
            if origin.move != MATING:
                reader.label(individual, origin.move)
        numbers = list(range(first, first + len(trials)))
        if trials:
            self._tag(individuals, numbers, reader)
            self.record(events.Asked(trials))
        return numbers

    def _make_room(self, batch_size: int, host: Host[Individual]) -> None:
        """Stop waiting for the oldest trials, if there are too many. Their results are kept."""
        room = max(_MOST_OPEN, _LEAST_BATCHES * batch_size) - batch_size
        if len(self.unread) > room:
            read_all(self, host.reader)
        surplus = len(self.table.open) - len(self.table.started) - room
        if surplus > 0:
            idle = filterfalse(self.table.started.__contains__, self.table.open)
            oldest = list(islice(idle, surplus))
            self.tell_evaluated(host)
            self.record(events.Dropped(oldest))
