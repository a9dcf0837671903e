"""The points at which a pymoo algorithm opens its journal, goes on from it, and closes it.

The results themselves are written by the evaluator, or at the latest by the run's `tell`.
"""

import contextlib
import os
import time
from collections.abc import Iterator
from itertools import filterfalse

from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pf_archive._run.resuming import Backlog, open_journal
from pf_archive._space.digests import digest_pickle
from pf_archive._trials.journal.journal import Journal
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.evaluator import CarefulEvaluator
from pf_archive_pymoo.individuals import is_evaluated, list_individuals, make_population
from pf_archive_pymoo.records import PymooTranslator


class JournalHooks(Algorithm):
    """A part of `hooks.RunHooks`. Without a journal in a file, these do nothing."""

    n_iter: int
    _backlog: Backlog | None = None
    """What the journal held when it was opened, until `take_first_designs` has returned it."""
    _unfinished: Population | None = None
    """What the next `infill` returns in place of children."""
    _resumed_generation = 0
    """`n_gen` is at least this. It is 0 in a run that has not resumed."""
    _termination_digest: str | None = None
    """It describes the termination and the space as they were when the run began."""
    _is_within_generation = False

    def get_run_connection(self) -> Connection | None:
        return getattr(self.mating, "connection", None)

    def get_journal(self) -> Journal[Individual] | None:
        connection = self.get_run_connection()
        journal = None if connection is None else connection.settings.journal
        return journal if isinstance(journal, Journal) else None

    def has_next(self) -> bool:
        """A run that its journal shows to be finished has no next generation."""
        journal = self.get_journal()
        if journal and self.problem and super().has_next() and os.path.exists(journal.path):
            self._resume(journal)
        return bool(super().has_next())

    def ask(self) -> Population | None:
        infills = super().ask()
        if journal := self.get_journal():
            # The run cannot see when the user evaluates each of these.
            journal.note_started(list_individuals(infills))
        return infills

    def infill(self) -> Population | None:
        journal = self.get_journal()
        if journal is None or self.problem is None:
            return super().infill()
        self._resume(journal)
        # If that has ended the run, it has closed the journal. But the user asks for more.
        self._resume(journal)
        infills, self._unfinished = self._unfinished, None
        if infills is None:
            infills = super().infill()
        unevaluated = list(filterfalse(is_evaluated, list_individuals(infills)))
        journal.note_asked(unevaluated, self.n_iter - 1)
        if isinstance(self.evaluator, CarefulEvaluator):
            self.evaluator.journal = journal
        else:
            journal.note_started(unevaluated)
        return infills

    def finalize(self) -> object:
        """Close the journal. If the termination itself has ended the run, a rerun ends at once."""
        if self._is_within_generation:
            return None
        journal, termination = self.get_journal(), self.termination
        if journal is not None and journal.is_open:
            with contextlib.closing(journal):
                if termination.has_terminated() and not termination.force_termination:
                    journal.note_finished(self._termination_digest or "")
        return super().finalize()

    def take_first_designs(self) -> tuple[list[Individual], Backlog | None]:
        """Return what comes before any more children: the start, or what the journal has held."""
        if self.is_initialized or self._unfinished is not None:
            first = list_individuals(self._unfinished)
            self._open_journal(first or list_individuals(self.pop))
            if self._backlog is not None:
                first = self._backlog.best + self._backlog.unfinished
        else:
            # This comes to `RunHooks._initialize_infill`, which opens the journal.
            first = list_individuals(super().infill())
            if journal := self.get_journal():
                journal.note_asked(list(filterfalse(is_evaluated, first)), 0)
        backlog = self._backlog if first else None
        self._backlog = self._unfinished = None
        if backlog is not None:
            self._resumed_generation = backlog.generation + 1
            self.n_iter = self._resumed_generation
            for individual in first:
                individual.data.update(n_gen=self.n_iter, n_iter=self.n_iter)
        return first, backlog

    def advance_within_generation(self, infills: Population) -> None:
        """Put results through survival. Termination, display and callback wait for a later one."""
        self._is_within_generation = True
        try:
            self.advance(infills=infills)
        finally:
            self._is_within_generation = False

    @contextlib.contextmanager
    def close_journal_on_error(self) -> Iterator[None]:
        """A traceback keeps the algorithm alive, and its lock would keep the next run out."""
        try:
            yield
        except BaseException as error:
            if journal := self.get_journal():
                journal.close(error)
            raise

    def _resume(self, journal: Journal[Individual]) -> None:
        """Open the journal, and take in its results. So `ask` returns only what is unevaluated."""
        if journal.is_open and self._backlog is None:
            return
        with self.close_journal_on_error():
            first, backlog = self.take_first_designs()
            evaluated = [] if backlog is None else list(filter(is_evaluated, first))
            rest = first if backlog is None else list(filterfalse(is_evaluated, first))
            if rest:
                self._unfinished = make_population(rest)
            if evaluated:
                advance = self.advance_within_generation if rest else self.advance
                advance(infills=make_population(evaluated))

    def _open_journal(self, sample: list[Individual]) -> None:
        """Open the journal if there is a closed one, and count its results against the budget."""
        journal, connection = self.get_journal(), self.get_run_connection()
        if connection is None or journal is None or journal.is_open:
            return
        reader = connection.build_reader(self, sample)
        if self._termination_digest is None:
            digest = digest_pickle(self.termination)
            # One that cannot be digested is never taken for finished.
            self._termination_digest = f"{digest:x}-{reader.space.signature[:16]}" if digest else ""
        translator = PymooTranslator(self.problem, reader, sample)
        host = connection.build_host_for(self, sample)
        backlog = open_journal(connection.run, translator, sample, self.pop_size, host)
        if backlog is not None:
            self._backlog = backlog
            self.evaluator.n_eval += backlog.paid
            self.start_time = time.time() - journal.seconds
            if self._termination_digest and backlog.finished == self._termination_digest:
                self.termination.terminate()

    def _forget_journal(self) -> None:
        self._backlog = self._unfinished = self._termination_digest = None
        self._resumed_generation = 0
        if journal := self.get_journal():
            journal.reset()
