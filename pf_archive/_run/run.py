"""A run, as its adapter and its driver see it. `state` lists what it remembers.

ask                moves and the framework's mating -> gate -> screen -> trials    (`asking`)
tell               Trials end, and the run reads their results.                    (`telling`)
gather             The results and the population, as far as they may compete for survival.
finish_generation  progress, credit, elites and trust -> report
"""

from itertools import compress, filterfalse

import numpy as np

from pf_archive._choosing.solutions import Solutions
from pf_archive._run.asking import Asking
from pf_archive._run.fitting import find_eligible, follow_space, keep_eligible, review_history
from pf_archive._run.history import History
from pf_archive._run.opening import choose_parts
from pf_archive._run.reading import read
from pf_archive._run.reports import count_children
from pf_archive._search.host import Host
from pf_archive._search.ranking import Marks, Ranking
from pf_archive._trials.reader import Individual
from pf_archive.archive import Archive
from pf_archive.archiver import Archiver
from pf_archive.reports import Report
from pf_archive.survival import survive


class Run(Asking[Individual]):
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

    def _report(self, survivors: Solutions, host: Host[Individual]) -> None:
        members = survivors.individuals.tolist()
        batch, finished = self.latest_batch, self.table.finished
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
