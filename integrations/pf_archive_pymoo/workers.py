"""`minimize_async`: pymoo's `minimize`, in which no worker waits for a batch."""

import copy
import functools
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.util.misc import termination_from_tuple

from pf_archive import _checks
from pf_archive._run.driver import drive
from pf_archive._run.pool.pool import check_staff
from pf_archive._run.pool.workers import Workers
from pf_archive._run.worker.frameworks import evaluate_problem
from pf_archive_pymoo.arguments import check_setup_keywords, check_termination
from pf_archive_pymoo.evaluator import evaluates_in_turn
from pf_archive_pymoo.individuals import copy_individual, judge, make_population, set_results
from pf_archive_pymoo.intensification import keep_evaluations
from pf_archive_pymoo.loop import PymooLoop
from pf_archive_pymoo.records import describe_function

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
    against the budget, and `evaluations` has it with the reason under ``"failure"``. In an outage,
    the run stops with the error. A generation is `n_offsprings` results, so terminations, callbacks
    and `verbose` work as in `minimize`. Which results come first is a matter of timing, so with
    several workers a seed does not repeat a run.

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
    connection = algorithm._connect()
    evaluator = Workers(staff, _Work(algorithm), connection.options.noise)
    drive(connection.run, PymooLoop(algorithm, connection), evaluator, progress)
    algorithm.finalize()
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


class _Work:
    copy = staticmethod(copy_individual)
    judge = staticmethod(judge)

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm = algorithm

    def describe_function(self) -> object:
        return describe_function(self._algorithm.problem)

    def make_function(self) -> Callable[[Any], object]:
        """Return what a worker calls with a batch of one design."""
        problem, evaluator = self._algorithm.problem, self._algorithm.evaluator
        if type(evaluator).__name__ not in ("Evaluator", "CarefulEvaluator"):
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
            # The callback belongs in this process, and one design needs no parallel runner.
            # `copy.copy` would drop the attributes that `exclude_from_serialization` names.
            attributes, problem = vars(problem), object.__new__(type(problem))
            vars(problem).update(attributes, callback=None)
            problem.elementwise_runner = LoopedElementwiseEvaluation()
            problem.exclude_from_serialization = [name for name in excluded if name != _RUNNER]
        keywords = {"return_values_of": evaluator.evaluate_values_of, "return_as_dictionary": True}
        return functools.partial(evaluate_problem, functools.partial(problem.evaluate, **keywords))

    def make_argument(self, individual: Individual) -> object:
        return make_population([individual]).get("X")

    def accept(self, individual: Individual, result: dict[str, Any]) -> None:
        set_results([individual], result)
