"""The steps of `eaKCenter`."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import filterfalse
from typing import NamedTuple

from deap import tools

from pf_archive import Archive, Archiver
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.fitting import keep_eligible
from pf_archive._run.history import History
from pf_archive._run.resuming import Backlog, open_journal, resume_start
from pf_archive._run.run import Run
from pf_archive._search.host import Host
from pf_archive._search.ranking import Marks, Ranking
from pf_archive._stored.runs import complete_migration
from pf_archive._trials.journal.journal import Journal
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.evaluation import evaluate
from pf_archive_deap.host import build_host
from pf_archive_deap.individuals import Individual, has_failed, is_evaluated, read_solutions
from pf_archive_deap.log import Log
from pf_archive_deap.records import DeapTranslator
from pf_archive_deap.selection import select_and_mark
from pf_archive_deap.state import KCenterState
from pf_archive_deap.variation import ask_for_offspring


class Start(NamedTuple):
    """A call's first step, before any evaluation."""

    run: Run[Individual]
    host: Host[Individual]
    population: list[Individual]
    backlog: Backlog | None
    is_logged: bool
    """It is not if the call merely goes on from an earlier one."""


@dataclass
class Loop:
    """A step works on a copy of the run, and changes `state` and `population` only at its end."""

    population: list[Individual]
    state: KCenterState
    arguments: Arguments
    mu: int
    archiver: Archiver
    capacity: int | None
    halloffame: tools.HallOfFame | None
    log: Log
    tol: float | None

    @property
    def has_converged(self) -> bool:
        return self.tol is not None and self.state._run.progress.is_below(self.tol, self.mu)

    @property
    def journal(self) -> Journal[Individual] | None:
        journal = self.arguments.journal
        return journal if isinstance(journal, Journal) else None

    @contextmanager
    def close_journal_afterwards(self) -> Iterator[None]:
        """After an exception, the next call takes up the designs that this one left unfinished."""
        journal = self.journal
        try:
            yield
        except BaseException as error:
            if journal is not None:
                journal.close(error)
                journal.give_up()
            raise
        if journal is not None:
            journal.close()

    def run_in_batches(self, ngen: int) -> None:
        self._evaluate_start(self.begin())
        for _ in range(self.state._count_generations_to_run(ngen)):
            if self.has_converged:
                break
            self._run_generation()

    def _run_generation(self) -> None:
        run, host = self.prepare_step()
        offspring = ask_for_offspring(run, self.rank(run, host), self.arguments, host)
        children = list(filterfalse(is_evaluated, offspring))
        with self._keep_results_on_error(run, children, self.population, host):
            if self.journal is not None:
                self.journal.note_asked(children, self.state.generation + 1)
            evaluate(children, self.arguments.toolbox, self.journal)
            self.show_hall_of_fame(offspring)
            run.tell(children, host)
            survivors = self.select(run, self.population + offspring, host)
            run.finish_generation(survivors, host)
            self.population[:], self.state._run = survivors.individuals, run
            self.state.generation += 1
        self.log.record(self.population, self.state, len(children), run.reports.latest)

    def begin(self) -> Start:
        """Start the run with the user's population, and with what a journal holds."""
        state = self.state
        is_continued = state.memory is not None and state._run.is_underway
        run, host = self.prepare_step()
        complete_migration(run, [], host)
        # Building an archive checks the capacity.
        empty = Archive(self.mu, archiver=self.archiver, capacity=self.capacity)
        if run.history is None:
            run.history = History(empty)
        run.history.adopt_settings(empty.k, empty.archiver, empty.capacity)

        backlog = None
        if self.journal is not None:
            backlog = open_journal(run, self.make_translator(host), self.population, self.mu, host)
        if backlog is None:
            population = run.start(self.population, self.mu, host)
        else:
            # The journal will not give these results again, so the state takes them at once.
            state._catch_up(copy.copy(run), backlog.generation)
            population = resume_start(run, self.population, backlog, self.mu, host)
            self.show_hall_of_fame(run.history.list_individuals())
        unevaluated = list(filterfalse(is_evaluated, population))
        if self.journal is not None and unevaluated:
            self.journal.note_asked(unevaluated, 0)
        return Start(run, host, population, backlog, backlog is not None or not is_continued)

    def _evaluate_start(self, start: Start) -> None:
        run, host, population, backlog, is_logged = start
        unevaluated = list(filterfalse(is_evaluated, population))
        with self._keep_results_on_error(run, unevaluated, population, host):
            evaluate(unevaluated, self.arguments.toolbox, self.journal)
            self.show_hall_of_fame(population)
            run.tell(unevaluated, host)
            if backlog is not None:
                population = self.select(run, population, host).individuals.tolist()
            elif host.options.noise and (run.unreported or not run.is_underway):
                # The population has to hold estimates, even if no generation follows.
                population = run.select_entrants(read_solutions(population), host.reader)
                self._refill_hall_of_fame(population)
            # An earlier call that was cut short may have left results without a report.
            run.catch_up(read_solutions(population), host)
            run.measure_progress()
            run.is_underway = True
            self.population[:], self.state._run = population, run
        if is_logged:
            self.log.record(self.population, self.state, len(unevaluated), None)

    def prepare_step(self) -> tuple[Run[Individual], Host[Individual]]:
        run = copy.copy(self.state._run)
        host = build_host(
            self.population, self.arguments, self.archiver, run.warn, always_gate=True
        )
        return run, host

    def make_translator(self, host: Host[Individual]) -> DeapTranslator:
        return DeapTranslator(self.population, self.arguments.toolbox, host.reader.space)

    def rank(self, run: Run[Individual], host: Host[Individual]) -> Ranking:
        parents = read_solutions(self.population)
        # The last survival's marks still hold, unless the user has changed the population.
        ranking = None if run.marks is None else run.marks.apply(parents)
        return Ranking.compute(parents, host.options.archiver) if ranking is None else ranking

    def select(
        self, run: Run[Individual], alive: list[Individual], host: Host[Individual]
    ) -> Solutions:
        """Return the next population. Those `alive` are parents and children."""
        alive = keep_eligible(run, alive, host.reader) or self.population
        if host.options.journal:
            # The NaN of a failure would spoil the population's statistics.
            alive = list(filterfalse(has_failed, alive)) or alive
        entrants = run.select_entrants(read_solutions(alive), host.reader)
        # This is `survival.survive`, with the marks written on the fitnesses.
        chosen = select_and_mark(entrants, self.mu, host.options.archiver)
        survivors = read_solutions([entrants[row] for row in chosen.rows.tolist()])
        run.marks = Marks(survivors.values, chosen.crowding, chosen.isolated)
        if host.options.noise:
            self._refill_hall_of_fame(survivors.individuals.tolist())
        return survivors

    def show_hall_of_fame(self, individuals: list[Individual]) -> None:
        """Show it evaluated individuals, as DEAP's loops do."""
        if self.halloffame is not None and not self.arguments.noise:
            self.halloffame.update(list(filter(_has_usable_values, individuals)))

    def _refill_hall_of_fame(self, population: list[Individual]) -> None:
        """In a noisy run it would otherwise keep the luckiest values of all time."""
        if self.halloffame is not None:
            self.halloffame.clear()
            self.halloffame.update(list(filter(_has_usable_values, population)))

    @contextmanager
    def _keep_results_on_error(
        self,
        run: Run[Individual],
        batch: list[Individual],
        population: list[Individual],
        host: Host[Individual],
    ) -> Iterator[None]:
        """After an exception or Ctrl-C, the state has whatever of the batch was evaluated.

        Those results return from the history to compete in the next generation. The user is left
        with `population`.
        """
        try:
            yield
        except BaseException:
            if evaluated := list(filter(is_evaluated, batch)):
                # The journal or the hall of fame may be what raised. That exception is to be seen.
                with suppress(OSError):
                    run.give_up(batch, host)
                self.population[:], self.state._run = population, run
                with suppress(Exception):
                    self.show_hall_of_fame(evaluated)
            raise


def _has_usable_values(individual: Individual) -> bool:
    """DEAP's own halls of fame would keep a failure, or a violator that has no values."""
    return bool(individual.fitness.valid) and not has_failed(individual)
