"""The points at which a pymoo algorithm that owns its loop calls the core's run.

pymoo's `ask` is `infill`, its `tell` is `advance`, and `next` calls both around the evaluator.
`infill` reaches the run's `ask` through the mating, in `mating.py`.

An algorithm shows its results to none of its parts, so these hooks have to be its own methods.
`KCenterNSGA2` inherits them. `intensify` gives any other algorithm a subclass of its own class that
has them, as pymoo's `MetaAlgorithm` does for its wrappers.
"""

import contextlib
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pf_archive._run import hosted
from pf_archive._run.opening import choose_parts
from pf_archive._run.resuming import list_sample
from pf_archive._run.starting import start
from pf_archive_pymoo.algorithms import Mixin, derive_class
from pf_archive_pymoo.arguments import check_sampling, check_setup_keywords, check_termination
from pf_archive_pymoo.connection import Connection, find_connection
from pf_archive_pymoo.evaluator import connect_evaluator
from pf_archive_pymoo.individuals import list_individuals, make_population
from pf_archive_pymoo.loop import PymooLoop
from pf_archive_pymoo.reader import restore_options
from pf_archive_pymoo.start import sample_first


class RunHooks(Mixin, Algorithm):
    """Without a connection to a run, as once the mating has been replaced, they do nothing."""

    n_iter: int
    pop: Population

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> Algorithm:
        check_setup_keywords(self, kwargs)
        check_termination(kwargs.get("termination", self.termination))
        check_sampling(getattr(getattr(self, "initialization", None), "sampling", None))
        algorithm = super().setup(problem, *args, **kwargs)
        connection = find_connection(self)
        if connection is not None and not self.is_initialized and connection.run.table.next_number:
            self._begin_new_run(connection)
        self._connect()
        return algorithm

    def has_next(self) -> bool:
        """A run that its journal shows to be finished has no next generation."""
        connection = find_connection(self)
        if connection is not None and connection.run.journal.has_changed() and super().has_next():
            self._prepare(evaluates=True)
        return bool(super().has_next())

    def next(self) -> None:
        connection = find_connection(self)
        if connection is None:
            return super().next()  # type: ignore[no-any-return]
        with connection.run.closing_on_error():
            try:
                if not self._prepare(evaluates=True):
                    super().next()
            except BaseException:
                # If this fails too, the first exception is the one that the user needs to see.
                with contextlib.suppress(Exception):
                    hosted.keep_finished(connection.run, PymooLoop(self, connection))
                raise

    def infill(self) -> Population | None:
        """Trials that wait to be handed out again come before any new child."""
        self._prepare(evaluates=False)
        connection = find_connection(self)
        if connection is not None and connection.run.waiting:
            loop = PymooLoop(self, connection)
            host = loop.build_host(list_sample(connection.run, loop))
            if waiting := connection.run.take_waiting(None, host.reader):
                return make_population(waiting).set("n_gen", self.n_iter, "n_iter", self.n_iter)
        return super().infill()

    def _initialize_infill(self) -> Population:
        connection = find_connection(self)
        if connection is None:
            return self.sample_as_stock()
        first = sample_first(self, connection)
        host = connection.build_host_for(self, first.individuals)
        return make_population(start(connection.run, first, self.pop_size, host))

    def sample_as_stock(self) -> Population:
        return super()._initialize_infill()

    def advance(self, infills: Population | Individual | None = None, **kwargs: Any) -> object:
        """Tell the run of the results, before pymoo chooses the survivors."""
        connection, told = self._connect(), list_individuals(infills)
        if connection is not None and told:
            loop, host = PymooLoop(self, connection), connection.build_host_for(self, told)
            restored = restore_options(told, host.reader)
            members, news = hosted.accept(connection.run, loop, restored, host)
            if not (members or news):
                return None
            if self.is_initialized and len(members) < len(self.pop):
                self.pop = make_population(members)
            infills = infills if news == told else make_population(news)
        return super().advance(infills=infills, **kwargs)

    def _post_advance(self) -> None:
        """Finish the run's generation, before a callback or the display reads its report."""
        if (connection := find_connection(self)) is not None:
            run, survivors = connection.run, list_individuals(self.pop)
            if run.is_resuming:
                self.n_iter = max(self.n_iter, run.generation + 1)
            if self.off is None:
                # DNSGA2 and KGB breed and evaluate within `advance`, and so pass it nothing.
                hosted.keep_finished(run, PymooLoop(self, connection))
            host = connection.build_host_for(self, survivors)
            run.finish_generation(host.reader.read_solutions(survivors), host)
        super()._post_advance()

    def finalize(self) -> object:
        """Close the journal. A run that a callback has ended has not come to its end."""
        if (connection := find_connection(self)) is not None:
            end = self.termination
            connection.run.close(has_finished=end.has_terminated() and not end.force_termination)
        return super().finalize()

    def _prepare(self, *, evaluates: bool) -> bool:
        """Let the run catch up, if it has to. Return whether that has ended it."""
        connection = None if self.problem is None else self._connect()
        if connection is None:
            return False
        evaluator = connect_evaluator(self, connection)
        has_ended = hosted.prepare(
            connection.run, PymooLoop(self, connection), evaluator if evaluates else None
        )
        if has_ended := has_ended and self.termination.has_terminated():
            self.finalize()
        return has_ended

    def _connect(self) -> Connection | None:
        """Return the connection, with a new run if the user has started the algorithm anew."""
        connection = find_connection(self)
        if connection is not None:
            run = connection.run
            if run.generation and not (self.is_initialized or run.is_resuming):
                self._begin_new_run(connection)
            self._lend_history(connection)
            choose_parts(run, connection.options)
        return connection

    def _begin_new_run(self, connection: Connection) -> None:
        connection.run.reset()

    def _lend_history(self, connection: Connection) -> None:
        """Only `KCenterNSGA2` has one."""


def create_with_hooks(original: type) -> Algorithm:
    """Stored runs of format 4 name this function."""
    return object.__new__(derive_class(RunHooks, original))
