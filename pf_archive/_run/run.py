"""A run, as its adapter and its driver see it. `state` lists what it remembers.

    ask                moves and the framework's mating -> gate -> screen -> open trials
    tell               Trials end, and the run reads their results.
    gather             The results and the population, as far as they may compete for survival.
    finish_generation  progress, credit, elites and trust -> report

Asks and tells may come in any order. `receive` is `tell` for individuals whose trials are not
known: the objects that were asked for, copies, rows of a table, or the user's own experiments.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from itertools import compress, filterfalse, islice

import numpy as np

from pf_archive._choosing.solutions import Solutions
from pf_archive._run import recognising
from pf_archive._run.breeding import Breeder, Offspring
from pf_archive._run.fitting import find_eligible, follow_space, keep_eligible, review_history
from pf_archive._run.history import History
from pf_archive._run.lookout import Lookout
from pf_archive._run.opening import choose_parts, open_journal
from pf_archive._run.origins import Batch, Origin
from pf_archive._run.reading import read, read_all
from pf_archive._run.reports import count_children
from pf_archive._run.state import RunState
from pf_archive._search.credit import MATING
from pf_archive._search.host import Host
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._search.ranking import Marks, Ranking
from pf_archive._space.digests import DigestSet
from pf_archive._trials import events
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.trial import ASKED, GIVEN, TOLD, Source, Trial, is_row, judge
from pf_archive.archive import Archive
from pf_archive.archiver import Archiver
from pf_archive.reports import Report
from pf_archive.survival import survive

_MOST_OPEN, _LEAST_BATCHES = 1000, 4
"""Beyond so many untold trials, or so many batches if they hold more, the oldest are given up."""
_PATIENCE = 2
"""A trial is overdue once it has waited so many times as long as any that was told."""


class Run(RunState[Individual]):
    """One search. To it, feasible means without any violation, whatever pymoo tolerates for now."""

    def remember(self, history: History[Individual] | None) -> None:
        """Keep the whole front in this history, and choose the survivors from it."""
        self.history = history

    def keep_history(self, size: int, archiver: Archiver, capacity: int | None) -> None:
        """Have a history with these settings."""
        # Building an archive checks them.
        empty = Archive(size, archiver=archiver, capacity=capacity)
        self.history = self.history or History(empty)
        self.history.adopt_settings(empty.k, empty.archiver, empty.capacity)

    def open(
        self,
        host: Host[Individual],
        sample: Sequence[Individual] = (),
        check: Callable[[], None] = lambda: None,
    ) -> None:
        """Follow the user's options, and open the journal. `check` may refuse what that brings."""
        choose_parts(self, host.options)
        if not self.journal.is_open and (earlier := open_journal(self, host, sample, check)):
            # The run had results before it had this journal. Those that the file lacks go in.
            read_all(self, host.reader)
            self._receive(list(map(host.reader.copy, earlier)), host, corrects=False)

    def close(self, *, has_finished: bool = False) -> None:
        """Unlock the journal. If the run has come to its end, a rerun ends at once."""
        finished, report = self.table.finished, self.reports.latest
        is_noted = finished is not None and finished.termination == self.termination
        try:
            if has_finished and self.journal.is_open and not is_noted:
                self.record(events.Finished(self.termination, asdict(report) if report else None))
        finally:
            self.journal.close()

    @contextlib.contextmanager
    def closing_on_error(self) -> Iterator[None]:
        """A traceback keeps the run alive, and its lock would keep the next one out."""
        try:
            yield
        except BaseException:
            self.journal.close()
            raise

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
        self._tag(individuals, taken, reader)
        return individuals

    def tell(
        self,
        numbers: Sequence[int | None],
        individuals: Sequence[Individual],
        host: Host[Individual],
        source: Source = TOLD,
    ) -> None:
        """End some trials, and read their results. None stands for one that was never asked for."""
        fresh = iter(range(self.table.next_number, self.table.next_number + len(numbers)))
        given = [next(fresh) if number is None else number for number in numbers]
        self._tag(individuals, given, host.reader)
        results = dict(zip(given, individuals, strict=True))
        # The run's own evaluator has ended its trials already, but the user may have had a say.
        changed = self._find_changed(results, host.reader)
        if changed:
            self.record(self.describe_results(changed, source, host.reader))
        read(
            self,
            {number: results[number] for number in given if number in self.unread},
            host.reader,
        )

    def add(self, individuals: Sequence[Individual], host: Host[Individual]) -> None:
        """Take results that the run has never asked for. They cost no budget."""
        self.tell([None] * len(individuals), individuals, host)

    def describe_results(
        self, results: dict[int, Individual], source: Source, reader: Reader[Individual]
    ) -> events.Ended:
        """Return the event that ends these trials. A table that keeps results gets copies."""
        table, individuals = self.table, list(results.values())
        have_failed = reader.find_failed(individuals).tolist()
        if table.results is not None:
            individuals = list(map(reader.copy, individuals))
        trials = []
        for number, individual, has_failed in zip(results, individuals, have_failed, strict=True):
            state = judge(has_failed)
            old = table.open.get(number) or self.unread.get(number) or table.find_result(number)
            if old is None:
                own = GIVEN if number >= table.next_number else source
                trials.append(Trial(number, individual, state, table.generation, None, own))
            else:
                own = GIVEN if old.source == GIVEN else source
                trials.append(Trial(number, individual, state, old.generation, old.origin, own))
        return events.Ended(trials)

    def receive(self, individuals: Sequence[Individual], host: Host[Individual]) -> None:
        """Take what a user or a framework tells, in any order, grouping and form, as news.

        A result that the run already has is passed over. So a call that an error or Ctrl-C has cut
        short can simply be made again. A row of a table without results is still under way.
        """
        self.open(host)
        reader = host.reader
        are_rows = list(map(is_row, reader.read_tags(individuals)))
        blank: list[Individual] = []
        if any(are_rows):
            pairs = list(zip(individuals, are_rows, strict=True))
            blank = [one for one, is_one in pairs if is_one and not reader.is_evaluated(one)]
            pairs = [pair for pair in pairs if not pair[1] or reader.is_evaluated(pair[0])]
            individuals, are_rows = [one for one, _ in pairs], [is_one for _, is_one in pairs]
        is_new = self._receive(individuals, host, corrects=True)
        if blank:
            mentioned = set(recognising.find_unfinished(self, blank, reader))
            self.waiting = [number for number in self.waiting if number not in mentioned]
        # The whole sheet may be told every day, and its old rows have been through survival.
        is_news = [new or not row for new, row in zip(is_new, are_rows, strict=True)]
        self.bring(list(compress(individuals, is_news)), reader)

    def receive_members(self, population: Solutions, host: Host[Individual]) -> None:
        """Take the members that the run has not heard of, such as those that a callback added."""
        if population.size:
            is_unheard = recognising.find_unheard(self, population, host.reader)
            self._receive(population.individuals[is_unheard].tolist(), host, corrects=False)

    def bring(self, results: list[Individual], reader: Reader[Individual]) -> None:
        """Add to the news. One that is there already is replaced."""
        if self.news:
            tags = set(reader.read_tags(results))
            is_kept = [tag not in tags for tag in reader.read_tags(self.news)]
            results = [*compress(self.news, is_kept), *results]
        self.news = results

    def follow(self, population: Solutions, host: Host[Individual]) -> None:
        """Find the results of a loop that never calls `tell`, and finish their generation."""
        self.open(host)
        follow_space(self, population.individuals.tolist(), host)
        self.tell_evaluated(host)
        if self.table.open or not self.generation:
            # The loop may have evaluated copies. Of those, only the survivors can be found.
            self.receive_members(population, host)
        batch, self.generation = self.latest_batch, max(self.generation, 1)
        if batch is None or self.is_resuming:
            return
        asked_for_none = batch.size == 0 and batch.number > self.reported_batch
        if asked_for_none or any(any(lesson.origins) for lesson in self.lessons):
            self.finish_generation(population, host)

    def tell_evaluated(self, host: Host[Individual]) -> None:
        """Tell the open trials whose individuals have been evaluated in place."""
        if trials := self.list_untold(host.reader.is_evaluated):
            self.tell([one.number for one in trials], [one.individual for one in trials], host)
            self.charge([one.number for one in trials])

    def gather(
        self, members: list[Individual], size: int, host: Host[Individual]
    ) -> tuple[list[Individual], list[Individual]]:
        """Return the members of the population and the news, as far as they may compete.

        A run that is behind has no members. Its news are the best `size` of all its results.
        """
        reader, news = host.reader, list(self.news)
        if self.is_behind:
            read(self, {}, reader)
            members = list(compress(members, ~self.find_withdrawn(members, reader)))
            if self.evaluations is None:
                news = list(compress(news, ~self.find_withdrawn(news, reader)))
            else:
                held = self.evaluations.solutions
                held = held.keep(self.evaluations.fits) if self.evaluations.fits.any() else held
                members, news = [], list(map(reader.copy, select_best(held, size, host)))
        if self.table.results is not None:
            # A framework's own sorting, and its statistics, cannot take a failure's NaN.
            news = list(filterfalse(reader.has_reason, news)) or ([] if members else news)
        eligible = keep_eligible(self, members, reader), keep_eligible(self, news, reader)
        if self.is_behind or len(eligible[0]) < len(members):
            for history in host.archives:
                review_history(self, history, reader)
        # If none fits, the framework still needs a population. The next children will fit.
        return eligible if any(eligible) else (members, news)

    def note_survival(self) -> None:
        """The framework has put what `gather` returned through its survival."""
        self.news, self.withdrawn, self.is_behind = (), frozenset(), False

    def select(self, alive: list[Individual], size: int, host: Host[Individual]) -> Ranking:
        """Return the next population, for a framework that has no survival of its own."""
        reader = host.reader
        entrants = self.selector.select_entrants(self, reader.read_solutions(alive), reader)
        solutions = reader.read_solutions(entrants)
        chosen = survive(solutions.values, size, host.archiver, solutions.violation)
        survivors = solutions.take(chosen.rows)
        self.marks = Marks(survivors.values, chosen.crowding, chosen.isolated)
        return Ranking(survivors, chosen.crowding, chosen.isolated)

    def rank(self, population: Solutions, archiver: Archiver) -> Ranking:
        """The marks of the last `select` still hold, unless the user has changed the population."""
        ranking = None if self.marks is None else self.marks.apply(population)
        return Ranking.compute(population, archiver) if ranking is None else ranking

    def finish_generation(self, survivors: Solutions, host: Host[Individual]) -> None:
        """Learn from all that has been read since the last generation, and report on it."""
        choose_parts(self, host.options)
        self.note_survival()
        self.measure_progress()
        # The first population gets no report, even if workers already have its children.
        if self.generation and (self.latest_batch is not None or self.is_resuming):
            self._report(survivors, host)
        self.generation, self.is_resuming = self.generation + 1, False

    def measure_progress(self) -> None:
        """Bring `progress` up to date, if enough results have come since it was measured."""
        if self.progress.is_due(self.result_count):
            self.progress = self.selector.collect_progress(self).measure(self.result_count)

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

    def has_parents(self, results: Solutions) -> bool:
        """Tell whether these include a success, and half of the first population is back."""
        is_half_back = 2 * self.table.result_count >= self.table.start_size
        return is_half_back and bool(results.violation.min(initial=np.inf) < np.inf)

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
            individuals.append(reader.copy_unevaluated(self.evaluations.solutions.individuals[row]))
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

    def _tag(
        self, individuals: Sequence[Individual], numbers: Sequence[int], reader: Reader[Individual]
    ) -> None:
        name = self.journal.name
        reader.write_tags(individuals, [(name, number, False) for number in numbers])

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

    def _receive(
        self, individuals: Sequence[Individual], host: Host[Individual], *, corrects: bool
    ) -> list[bool]:
        """Tell those that are new to the run, and return which they are."""
        if not individuals:
            return []
        solutions = host.reader.read_solutions(individuals)
        if self.objective_count not in (None, solutions.values.shape[1]):
            raise ValueError(
                f"these individuals have {solutions.values.shape[1]} objectives, but the run's "
                f"earlier ones have {self.objective_count}"
            )
        numbers, is_new = recognising.identify(self, solutions, host.reader, corrects=corrects)
        self.tell(list(compress(numbers, is_new)), list(compress(individuals, is_new)), host)
        # Whoever evaluates a design outside the run also counts it.
        self.charge([number for number in numbers if number is not None])
        for individual, number, new in zip(individuals, numbers, is_new, strict=True):
            if not new and number is not None:
                self._tag([individual], [number], host.reader)
        return is_new

    def _find_changed(
        self, results: dict[int, Individual], reader: Reader[Individual]
    ) -> dict[int, Individual]:
        """Return the results that the table does not hold just as they are."""
        held = {n: self.unread[n].individual for n in results if n in self.unread}
        copies = {number: one for number, one in held.items() if one is not results[number]}
        if copies:
            _, *old = reader.read_solutions(list(copies.values()))
            _, *new = reader.read_solutions([results[number] for number in copies])
            before, after = np.column_stack(old), np.column_stack(new)
            is_same = ((before == after) | (np.isnan(before) & np.isnan(after))).all(axis=1)
            for number in compress(copies, ~is_same):
                del held[number]
        return {number: one for number, one in results.items() if number not in held}

    def _report(self, survivors: Solutions, host: Host[Individual]) -> None:
        members, batch, finished = (
            survivors.individuals.tolist(),
            self.latest_batch,
            self.table.finished,
        )
        eligible = survivors.keep(find_eligible(self, members, host.reader))
        experience = self.experience
        if batch is not None:
            experience = self.selector.renew_elites(self, eligible, host)
        experience, gains = experience.learn(self.lessons, eligible, host)
        generation = 1 if self.reports.latest is None else self.reports.latest.generation + 1
        report = Report(
            generation=max(generation, self.generation) if self.is_resuming else generation,
            isolated=0 if batch is None else batch.isolated,
            gains=gains,
            accuracy=None if host.options.screen is None else experience.trust.accuracy,
            evaluations=self.result_count,
            progress=self.progress.share,
            **self.selector.describe(),
            **count_children(self.lessons, host.reader.read_tags(members)),
        )
        if self.is_resuming and finished is not None and finished.report is not None:
            report = Report(**finished.report)
        vars(self).update(
            experience=experience,
            reports=self.reports.add(report),
            reported_batch=0 if batch is None else batch.number,
            lessons=(),
        )


def select_best(solutions: Solutions, n: int, host: Host[Individual]) -> list[Individual]:
    """Return the n best individuals, in their own order."""
    if solutions.size > n:
        rows = survive(solutions.values, n, host.archiver, solutions.violation).rows
        solutions = solutions.take(np.sort(rows))
    return list(solutions.individuals.tolist())
