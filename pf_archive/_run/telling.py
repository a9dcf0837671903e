"""The half of a run that takes results. Each ends its trial, and is then read.

`tell` takes results whose trials are known. `receive` first finds those, for whatever a user or a
framework tells: the objects that were asked for, copies, rows of a table, or other results.
"""

import contextlib
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from itertools import compress

import numpy as np

from pf_archive._choosing.solutions import Solutions
from pf_archive._run import recognising
from pf_archive._run.opening import choose_parts, open_journal
from pf_archive._run.reading import read, read_all
from pf_archive._run.state import RunState
from pf_archive._search.host import Host
from pf_archive._trials import events
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.trial import GIVEN, TOLD, Source, Trial, is_row


class Telling(RunState[Individual]):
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
            copies = list(map(host.reader.copy, earlier))
            self._receive(copies, host, corrects=False)
            self.charge([tag[1] for tag in host.reader.read_tags(copies) if tag is not None])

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
        results = dict(zip(given, individuals, strict=True))
        self._tag(individuals, given, host.reader)
        # The run's own evaluator has ended its trials already, but the user may have had a say.
        changed = self._find_changed(results, host.reader)
        if changed:
            self.record(self.describe_results(changed, source, host.reader))
        read(
            self,
            {number: results[number] for number in given if number in self.unread},
            host.reader,
        )

    def describe_results(
        self, results: dict[int, Individual], source: Source, reader: Reader[Individual]
    ) -> events.Ended:
        """Return the event that ends these trials. A table that keeps results gets copies."""
        table, individuals = self.table, list(results.values())
        states = reader.judge(individuals)
        if table.results is not None:
            individuals = list(map(reader.copy, individuals))
        trials = []
        for number, individual, state in zip(results, individuals, states, strict=True):
            if (old := table.open.get(number)) is not None:
                row = number, individual, state, old.generation, old.origin, source
            elif (old := self.unread.get(number) or table.find_result(number)) is not None:
                own = GIVEN if old.source == GIVEN else source
                row = number, individual, state, old.generation, old.origin, own
            else:
                own = GIVEN if number >= table.next_number else source
                row = number, individual, state, table.generation, None, own
            trials.append(Trial._make(row))
        return events.Ended(trials)

    def receive(self, individuals: Sequence[Individual], host: Host[Individual]) -> None:
        """Take what a user or a framework tells, in any order, grouping and form, as news.

        A result that the run already has is passed over. So a call that an error or Ctrl-C has cut
        short can simply be made again. A row of a table without results is still under way.
        """
        self.open(host)
        reader = host.reader
        own = self.evaluated
        if len(own) == len(individuals) > 0 and all(map(operator.is_, own.values(), individuals)):
            # In the usual case, the framework tells just what the run has evaluated for it.
            self.tell(list(own), individuals, host)
            return self.bring(list(individuals), reader)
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
        # Those whom the run has chosen itself have the values that it has noted.
        if population.size and not (self.marks and self.marks.apply(population)):
            is_unheard = recognising.find_unheard(self, population, host.reader, is_quick=True)
            self._receive(population.individuals[is_unheard].tolist(), host, corrects=False)

    def tell_evaluated(self, host: Host[Individual]) -> None:
        """Tell the open trials whose individuals have been evaluated in place."""
        if trials := self.list_untold(host.reader.is_evaluated):
            self.tell([one.number for one in trials], [one.individual for one in trials], host)
            self.charge([one.number for one in trials])

    def bring(self, results: list[Individual], reader: Reader[Individual]) -> None:
        """Add to the news. One that is there already is replaced."""
        if self.news:
            tags = set(reader.read_tags(results))
            is_kept = [tag not in tags for tag in reader.read_tags(self.news)]
            results = [*compress(self.news, is_kept), *results]
        self.news = results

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
        # Whoever evaluates a design outside the run also counts it, as in stock. A sheet cannot.
        pairs = zip(numbers, host.reader.read_tags(individuals), strict=True)
        counted = [
            n for n, tag in pairs if n in self.table.open and n is not None and not is_row(tag)
        ]
        self.tell(list(compress(numbers, is_new)), list(compress(individuals, is_new)), host)
        self.charge(counted)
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

    def _tag(
        self, individuals: Sequence[Individual], numbers: Sequence[int], reader: Reader[Individual]
    ) -> None:
        name = self.journal.name
        reader.write_tags(individuals, [(name, number, False) for number in numbers])
