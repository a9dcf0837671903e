"""`minimize_async`: pymoo's `minimize`, in which no worker waits for a batch."""

import copy
import functools
import time
from collections.abc import Callable
from concurrent.futures import Executor
from itertools import filterfalse
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.util.misc import termination_from_tuple

from pf_archive import _checks
from pf_archive._run.pool.dispatcher import Plan, keep_workers_busy
from pf_archive._run.pool.pool import Pool, check_staff
from pf_archive_pymoo.arguments import check_setup_keywords, check_termination
from pf_archive_pymoo.evaluator import CarefulEvaluator, call_problem_callback, evaluates_in_turn
from pf_archive_pymoo.hooks import RunHooks
from pf_archive_pymoo.individuals import (
    get_failure,
    is_evaluated,
    list_individuals,
    make_population,
)
from pf_archive_pymoo.intensification import keep_evaluations
from pf_archive_pymoo.limits import find_limits
from pf_archive_pymoo.records import PymooTranslator

_RUNNER = "elementwise_runner"


def minimize_async(
    problem: Problem,
    algorithm: Algorithm,
    termination: Termination | tuple[Any, ...] | None = None,
    *,
    workers: int | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    copy_algorithm: bool = True,
    copy_termination: bool = True,
    **kwargs: Any,
) -> Result:
    """Do as pymoo's `minimize`, but give each worker its next design as soon as it finishes.

    An evaluation that raises, passes the `timeout` or kills its worker is a failed one. It counts
    against the budget, and `evaluations` has it with the reason under ``"failure"``. If the whole
    first population fails, the first error is raised. A generation is `n_offsprings` results, so
    terminations, callbacks and `verbose` work as in `minimize`. Which results come first is a
    matter of timing, so with several workers a seed does not repeat a run.

    Args:
        problem, termination, copy_algorithm, copy_termination, kwargs: As in `minimize`. They
            also apply to an algorithm that is already set up, which keeps its own problem.
        algorithm: `KCenterNSGA2`, or any other genetic algorithm that `intensify` takes.
        workers: How many designs are evaluated at once; by default one for each core, or for each
            worker of the `executor`.
        timeout: The most seconds that one evaluation may take.
        executor: Any `concurrent.futures.Executor`. Without one, local processes are started.
        progress: Whether to show a progress bar; by default once the run has taken 3 seconds.
    """
    staff = check_staff(workers, executor, timeout)
    check_termination(termination)
    if progress is not None:
        _checks.flag("progress", progress)
    if copy_algorithm:
        # As in `minimize`, the problem that is given is never copied.
        algorithm = copy.deepcopy(algorithm, {id(problem): problem})
    keep_evaluations(algorithm)
    if termination is not None:
        kwargs["termination"] = copy.deepcopy(termination) if copy_termination else termination
    if algorithm.problem is None:
        algorithm.setup(problem, **kwargs)
    else:
        _change_setup(algorithm, kwargs)
    is_noisy = bool(algorithm.get_run_connection().settings.noise)
    pool: Pool[Individual] = Pool(staff, _make_function(algorithm), is_noisy)
    search = _Search(algorithm)
    try:
        keep_workers_busy(search, pool, search.begin(), progress)
        algorithm.finalize()
    finally:
        if search.journal is not None:
            search.journal.close()
    result = algorithm.result()
    result.algorithm = algorithm
    return result


def _change_setup(algorithm: Algorithm, options: dict[str, Any]) -> None:
    """Give new options to an algorithm that is already set up. `minimize` would ignore them."""
    check_setup_keywords(algorithm, options)
    if options.pop("seed", algorithm.seed) != algorithm.seed:
        raise TypeError("seed= comes too late, since this algorithm has already been set up")
    if "termination" in options:
        options["termination"] = termination_from_tuple(options["termination"])
    if "verbose" in options:
        algorithm.display.verbose = options["verbose"]
    vars(algorithm).update(options)


def _make_function(algorithm: Algorithm) -> Callable[[Any], object]:
    """Return what a worker calls with a batch of one design."""
    problem, evaluator = algorithm.problem, algorithm.evaluator
    if type(evaluator) not in (Evaluator, CarefulEvaluator):
        raise TypeError(
            "minimize_async evaluates on its workers, so it cannot use a "
            f"{type(evaluator).__name__}; move that work into the problem, or use minimize"
        )
    if problem.requires_kwargs:
        raise TypeError(
            "minimize_async cannot show the algorithm to a worker; set requires_kwargs=False"
        )
    excluded = problem.exclude_from_serialization or ()
    has_runner = (problem.elementwise and not evaluates_in_turn(problem)) or _RUNNER in excluded
    if problem.callback is not None or has_runner:
        # The callback belongs in the run's own process, and one design needs no parallel runner.
        # `copy.copy` would drop the attributes that `exclude_from_serialization` names.
        attributes, problem = vars(problem), object.__new__(type(problem))
        vars(problem).update(attributes, callback=None)
        problem.elementwise_runner = LoopedElementwiseEvaluation()
        problem.exclude_from_serialization = [name for name in excluded if name != _RUNNER]
    names = evaluator.evaluate_values_of
    return functools.partial(problem.evaluate, return_values_of=names, return_as_dictionary=True)


class _Search:
    """Drives an algorithm for the core's dispatcher."""

    translator: PymooTranslator

    def __init__(self, algorithm: RunHooks) -> None:
        self._algorithm = algorithm
        connection = algorithm.get_run_connection()
        assert connection is not None
        self._connection = connection
        self.journal = algorithm.get_journal()
        self._waiting: set[Individual] = set()
        """Those that have been asked for, and not yet told."""
        self._generation: list[Individual] = []
        self._has_ended = False

    @property
    def generation_size(self) -> int:
        return int(self._algorithm.n_offsprings)

    @property
    def is_over(self) -> bool:
        algorithm = self._algorithm
        termination = algorithm.termination
        is_late = time.time() - algorithm.start_time >= find_limits(termination).seconds
        self._has_ended |= termination.has_terminated() or termination.force_termination
        return bool(self._has_ended or is_late)

    def begin(self) -> Plan:
        algorithm = self._algorithm
        algorithm._connect_run()
        first, backlog = algorithm.take_first_designs()
        sample = first or list_individuals(algorithm.pop)
        reader = self._connection.build_reader(algorithm, sample)
        self.translator = PymooTranslator(algorithm.problem, reader, sample)
        unevaluated = list(filterfalse(is_evaluated, first))
        self._waiting.update(unevaluated)

        generation, asked = algorithm.n_iter - 1, len(unevaluated)
        if backlog is not None:
            generation, asked = backlog.generation, backlog.generation_size
        limits = find_limits(algorithm.termination)
        return Plan(
            evaluated=list(filter(is_evaluated, first)),
            unevaluated=unevaluated,
            generation=generation,
            asked=asked,
            last_generation=limits.generations - 1,
            spent=algorithm.evaluator.n_eval,
            budget=limits.evaluations,
            population_size=algorithm.pop_size,
            result_count=self._connection.run.result_count,
        )

    def ask(self, n: int, generation: int) -> list[Individual]:
        algorithm = self._algorithm
        size, algorithm.n_offsprings = algorithm.n_offsprings, n
        try:
            children = list_individuals(algorithm._infill())
        finally:
            algorithm.n_offsprings = size
        for child in children:
            child.data.update(n_gen=generation + 1, n_iter=generation + 1)
        self._waiting.update(children)
        return children

    def make_function(self) -> Callable[[Any], object]:
        return _make_function(self._algorithm)

    def make_argument(self, individual: Individual) -> object:
        return make_population([individual]).get("X")

    def accept(self, individual: Individual, result: dict[str, np.ndarray[Any, Any]]) -> None:
        for name, values in result.items():
            if values is not None:
                make_population([individual]).set(name, values)
        individual.evaluated.update(result)

    def tell(self, results: list[Individual], *, ends_generation: bool) -> None:
        algorithm = self._algorithm
        paid = [one for one in results if one in self._waiting]
        self._waiting.difference_update(paid)
        self._generation += results
        algorithm.evaluator.n_eval += len(paid)
        if results:
            algorithm.advance_within_generation(make_population(results))
        call_problem_callback(algorithm.problem, [one for one in paid if not get_failure(one)])
        if paid and algorithm.evaluator.callback:
            algorithm.evaluator.callback(make_population(paid))
        if ends_generation:
            algorithm.off, self._generation = make_population(self._generation), []
            algorithm._post_advance()

    def keep(self, results: list[Individual]) -> None:
        algorithm, run = self._algorithm, self._connection.run
        untold = [one for one in results if one in self._waiting or not algorithm.is_initialized]
        algorithm.evaluator.n_eval += len(self._waiting.intersection(results))
        if untold:
            algorithm.advance_within_generation(make_population(untold))
        # An exception may also have cut an earlier call of `tell` short.
        host = self._connection.build_host_for(algorithm, results)
        run.tell(results, host)
        run.pending = run.pending.remove(list(self._waiting))
