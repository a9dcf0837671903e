"""The points at which a pymoo algorithm starts the core's run, and tells it of results.

pymoo's `ask` is `infill`, its `tell` is `advance`, and `next` calls both around the evaluator.
`infill` reaches the run's `ask` through the mating, in `mating.py`. The journal's hooks are
in `journal_hooks.py`, and all else is here.

An algorithm shows its results to none of its parts, so these hooks have to be its own methods.
`KCenterNSGA2` inherits them. `intensify` gives any other algorithm a subclass of its own class that
has them, as pymoo's `MetaAlgorithm` does for its wrappers.
"""

import contextlib
from functools import cache, partial
from itertools import filterfalse
from typing import Any, SupportsIndex

from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from pf_archive._run.fitting import judge_history, keep_eligible
from pf_archive._run.resuming import resume_start
from pf_archive._run.run import select_best
from pf_archive._search.host import Host
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.arguments import check_sampling, check_setup_keywords, check_termination
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.evaluator import CarefulEvaluator, evaluates_in_turn
from pf_archive_pymoo.individuals import (
    get_failure,
    is_evaluated,
    list_individuals,
    make_population,
)
from pf_archive_pymoo.journal_hooks import JournalHooks
from pf_archive_pymoo.reader import PymooReader
from pf_archive_pymoo.sampling import sample_on_logarithms
from pf_archive_pymoo.start import check_start, tell_and_shorten


class RunHooks(JournalHooks):
    """Without a connection to a run, as once the mating has been replaced, they do nothing."""

    evaluator: Evaluator
    pop: Population
    _latest_infills: Population | None = None
    """What `infill` last returned, until it has been through survival."""
    _interrupted: Population | None = None
    """An evaluated batch that an exception kept from survival."""

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> Algorithm:
        check_setup_keywords(self, kwargs)
        check_termination(kwargs.get("termination", self.termination))
        check_sampling(getattr(getattr(self, "initialization", None), "sampling", None))
        algorithm = super().setup(problem, *args, **kwargs)
        connection = self.get_run_connection()
        if connection is not None and not self.is_initialized:
            run = connection.run
            if run.is_underway or run.result_count or run.pending.proposals:
                self._begin_new_run(connection)
        self._connect_run()
        return algorithm

    def next(self) -> None:
        self._latest_infills = None
        with self.close_journal_on_error():
            try:
                super().next()
            except BaseException:
                # If this fails too, the first exception is the one that the user needs to see.
                with contextlib.suppress(Exception):
                    self._keep_results()
                raise

    def infill(self) -> Population | None:
        is_connected = self.problem is not None and self._connect_run() is not None
        needs_care = is_connected and (evaluates_in_turn(self.problem) or self.get_journal())
        if needs_care and type(self.evaluator) is Evaluator:
            self.evaluator = CarefulEvaluator.stand_in_for(self.evaluator)
        self._latest_infills = super().infill()
        return self._latest_infills

    def _initialize_infill(self) -> Population:
        """Sample the first population as pymoo does, and start the run with it."""
        connection = self.get_run_connection()
        if connection is None:
            return super()._initialize_infill()
        interrupted = self.take_interrupted_batch()
        if interrupted is not None:
            return interrupted
        sampling = self.initialization.sampling
        # What one of pymoo's own samplers has drawn is the run's own, like a child.
        is_drawn = isinstance(sampling, Sampling) and type(sampling).__module__.startswith("pymoo.")
        try:
            if isinstance(sampling, Population):
                self.initialization.sampling = self._read_given_start(sampling, connection)
            elif is_drawn and connection.settings.log_variables:
                self.initialization.sampling = partial(sample_on_logarithms, sampling, connection)
            start = list_individuals(super()._initialize_infill())
        finally:
            self.initialization.sampling = sampling
        host = connection.build_host_for(self, start)
        start = check_start(start, self.problem, connection.run, host)
        self._open_journal(start)
        if self._backlog is not None:
            start = resume_start(connection.run, start, self._backlog, self.pop_size, host)
            return make_population(start)
        if is_drawn:
            connection.run.expect(start, host)
            return make_population(start)
        return make_population(connection.run.start(start, self.pop_size, host))

    def advance(self, infills: Population | Individual | None = None, **kwargs: Any) -> object:
        """Tell the run of the results, before pymoo chooses the survivors."""
        connection = self._connect_run()
        if connection is not None:
            infills = self._tell_run(infills, connection)
        return super().advance(infills=infills, **kwargs)

    def _post_advance(self) -> None:
        """Finish the run's generation, before a callback or the display reads its report."""
        self._forget_interruption()
        self.n_iter = max(self.n_iter, self._resumed_generation)
        if self._is_within_generation:
            self._set_optimum()
            return
        connection = self.get_run_connection()
        # In a checkpoint that a callback has made, `n_iter` lags by one.
        if connection is not None and self.n_iter == 1 and not connection.run.is_underway:
            # The first population gets no report, even if workers already have its children.
            connection.run.is_underway = True
        elif connection is not None:
            survivors = list_individuals(self.pop)
            host = connection.build_host_for(self, survivors)
            if self.off is None:
                # DNSGA2 and KGB breed and evaluate within `advance`, and so pass it nothing.
                connection.run.tell_evaluated(host)
            connection.run.finish_generation(host.reader.read_solutions(survivors), host)
        super()._post_advance()

    def take_interrupted_batch(self) -> Population | None:
        """Return, once, a batch that an exception has cut short, so that it is finished first."""
        batch = self._interrupted
        if isinstance(self.evaluator, CarefulEvaluator) and self.evaluator.rest is not None:
            batch = self.evaluator.rest
        self._forget_interruption()
        for individual in filter(is_evaluated, list_individuals(batch)):
            # pymoo would evaluate it again if its problem has left out G or H, as wrappers do.
            individual.evaluated.update("FGH")
        return batch

    def _connect_run(self) -> Connection | None:
        """Return the connection, with a new run if the user has started the algorithm anew."""
        connection = self.get_run_connection()
        if connection is not None and connection.run.is_underway and not self.is_initialized:
            self._begin_new_run(connection)
        return connection

    def _begin_new_run(self, connection: Connection) -> None:
        connection.run.reset()
        self._forget_interruption()
        self._forget_journal()

    def _read_given_start(self, sampling: Population, connection: Connection) -> Population:
        given = list_individuals(sampling)
        host = connection.build_host_for(self, given)
        given = check_start(given, self.problem, connection.run, host)
        self._open_journal(given)
        return make_population(tell_and_shorten(given, self.pop_size, connection.run, host))

    def _tell_run(
        self, infills: Population | Individual | None, connection: Connection
    ) -> Population | Individual | None:
        """Return what may compete of the infills, which is all of them if they fit the space."""
        run, told = connection.run, list_individuals(infills)
        connection.complete_migration(self)
        if not told:
            return infills
        host = connection.build_host_for(self, told)
        assert isinstance(host.reader, PymooReader)
        restored = host.reader.restore_options(told)
        self._open_journal(restored)
        run.tell(restored, host)
        if host.options.keeps_table:
            restored = self._leave_out_surplus(restored, host)

        if not run.set_aside.size:
            return infills if restored == told else make_population(restored)

        members = list_individuals(self.pop)
        eligible = keep_eligible(run, restored, host.reader)
        eligible_members = keep_eligible(run, members, host.reader)
        if not (eligible or eligible_members):
            # pymoo needs a population. The next children will fit, and then these go.
            return infills
        if len(eligible_members) < len(members):
            self.pop = make_population(eligible_members)
            if type(self.archive) is KCenterArchive:
                judge_history(run, self.archive._history, host.reader)
        return infills if eligible == told else make_population(eligible)

    def _leave_out_surplus(
        self, told: list[Individual], host: Host[Individual]
    ) -> list[Individual]:
        """Return the results that pymoo's survival should see.

        Its own sorting can put a failure into the first front. And it cuts no first population
        down, although a resumed one holds more than a population's worth.
        """
        succeeded = list(filterfalse(get_failure, told))
        if self.is_initialized:
            return succeeded
        told = succeeded or told
        return select_best(told, self.pop_size, host) if self._resumed_generation else told

    def _keep_results(self) -> None:
        """After an exception in `next`, tell the run whatever of the batch was evaluated."""
        connection, batch = self.get_run_connection(), list_individuals(self._latest_infills)
        if connection is None or not batch:
            return
        host = connection.build_host_for(self, batch)
        if all(map(is_evaluated, batch)):
            survivors = set(list_individuals(self.pop)) if self.is_initialized else set()
            if survivors.isdisjoint(batch):
                self._interrupted = self._latest_infills
        if self._interrupted is not None or getattr(self.evaluator, "rest", None) is not None:
            connection.run.tell(list(filter(is_evaluated, batch)), host)
        else:
            connection.run.give_up(batch, host)

    def _forget_interruption(self) -> None:
        self._latest_infills = self._interrupted = None
        if isinstance(self.evaluator, CarefulEvaluator):
            self.evaluator.rest = None

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        """No module holds a class that `add_hooks` has made, so a pickle names the original one."""
        reduced: tuple[object, ...] = super().__reduce_ex__(protocol)
        original = vars(type(self)).get("_original_class")
        return reduced if original is None else (create_with_hooks, (original,), *reduced[2:])


def add_hooks(algorithm: Algorithm) -> None:
    if not isinstance(algorithm, RunHooks):
        original: type = type(algorithm)
        algorithm.__class__ = _derive_class(original)


def create_with_hooks(original: type) -> Algorithm:
    """Return a blank algorithm for pickle to fill. Stored runs name this function."""
    return object.__new__(_derive_class(original))


@cache
def _derive_class(original: type) -> type:
    return type(original.__name__, (RunHooks, original), {"_original_class": original})
