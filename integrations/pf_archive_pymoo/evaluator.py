"""Has the core's dispatcher evaluate a batch, so that an exception or a crash loses no result."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from pf_archive._run.dispatcher import Dispatcher
from pf_archive._run.evaluators import Batches, Manner
from pf_archive._run.recognising import find_unfinished
from pf_archive._run.worker.frameworks import Catching, Raised, find_outputs
from pf_archive_pymoo.algorithms import Mixin, list_wrapped, swapped
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.individuals import (
    is_evaluated,
    list_individuals,
    make_population,
    set_results,
)
from pf_archive_pymoo.records import call_problem_callback, describe_function, set_outputs

Outputs = dict[str, object]
"""What an elementwise problem writes for one design."""


class CarefulEvaluator(Mixin, Evaluator):
    """Without an exception, the problem and its callback see the batches that they see in stock."""

    n_eval: int
    _lent_to: tuple[Algorithm, Connection] | None = None

    def _eval(self, problem: Problem, pop: Population, names: list[str], **kwargs: Any) -> None:
        batch = list_individuals(pop)
        if self._lent_to is None or problem is not self._lent_to[0].problem or "F" not in names:
            return self.evaluate_as_stock(problem, batch, names, **kwargs)
        algorithm, connection = self._lent_to
        run, host = connection.run, connection.build_host_for(algorithm, batch)
        # The user may also evaluate other designs on the side.
        if run.table.open.keys().isdisjoint(find_unfinished(run, batch, host.reader)):
            return self.evaluate_as_stock(problem, batch, names, **kwargs)
        run.open(host)
        parts = _Parts(self, problem, batch, names, kwargs)
        try:
            Dispatcher(run, parts.make_evaluator(), host).evaluate(batch)
        except BaseException:
            self.n_eval += run.charge()
            raise
        finally:
            run.charge()
            call_problem_callback(problem, list(filter(is_evaluated, parts.unseen)))

    def evaluate_as_stock(
        self, problem: Problem, individuals: list[Individual], names: list[str], **kwargs: Any
    ) -> None:
        if self._has_own_way():
            super()._eval(problem, make_population(individuals), names, **kwargs)
            return
        X = np.array([one._X for one in individuals])
        set_results(
            individuals,
            problem.evaluate(X, return_values_of=names, return_as_dictionary=True, **kwargs),
        )

    def _has_own_way(self) -> bool:
        return super(CarefulEvaluator, type(self))._eval is not Evaluator._eval

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_lent_to"}


def connect_evaluator(algorithm: Algorithm, connection: Connection) -> Batches[Individual] | None:
    """Give the algorithm's evaluator our methods. Return what evaluates a control."""
    # Adaptive constraint handling wraps the evaluator in one that only passes designs on.
    evaluator = getattr(algorithm.evaluator, "wrapped", algorithm.evaluator)
    if not isinstance(evaluator, Evaluator):
        return None
    CarefulEvaluator.mix_into(evaluator)
    evaluator._lent_to = algorithm, connection
    names, keywords = evaluator.evaluate_values_of, {"algorithm": algorithm}
    return _Parts(evaluator, algorithm.problem, [], names, keywords).make_evaluator()


def evaluates_in_turn(problem: Problem) -> bool:
    runner = getattr(list_wrapped(problem)[-1], "elementwise_runner", None)
    return bool(problem.elementwise) and type(runner) is LoopedElementwiseEvaluation


class _Parts:
    """Evaluates a batch, a part of it, or a control. The last two are kept from the callback."""

    def __init__(
        self,
        evaluator: CarefulEvaluator,
        problem: Problem,
        batch: list[Individual],
        names: list[str],
        keywords: dict[str, Any],
    ) -> None:
        self._evaluator, self._problem, self._batch = evaluator, problem, batch
        self._names, self._keywords = names, keywords
        self._members = set(batch)
        self.unseen: list[Individual] = []

    def make_evaluator(self) -> Batches[Individual]:
        problem = self._problem
        manner: Manner = "in turn" if evaluates_in_turn(problem) else "together"
        if self._evaluator._has_own_way() or (problem.elementwise and manner == "together"):
            manner = "side by side"
        return Batches(self._evaluate, manner, lambda: describe_function(problem), is_evaluated)

    def _evaluate(self, part: list[Individual], note: Callable[[int], None]) -> None:
        problem, recorder = self._problem, _Recorder(self._problem, len(part))
        replaced: dict[str, object] = (
            {"elementwise_runner": recorder} if problem.elementwise else {}
        )
        if part != self._batch:
            replaced["callback"] = None
            self.unseen += self._members.intersection(part)
        with swapped(problem, **replaced):
            try:
                self._evaluate_as_stock(part)
            except BaseException as error:
                # If this fails too, the first exception is the one that the user needs to see.
                with contextlib.suppress(Exception):
                    self._replay(part, recorder, error)
                raise
            finally:
                for place, outputs in recorder.uneven.items():
                    set_outputs(part[place], outputs)

    def _replay(self, part: list[Individual], recorder: "_Recorder", error: BaseException) -> None:
        """Let pymoo evaluate the finished designs once more, but from their recorded outputs."""
        if len(part) == 1:
            set_outputs(part[0], find_outputs(error))
        if recorder.calls == 1 and recorder.finished:
            answers = [recorder.even_out()]
            replaced: dict[str, object] = {"elementwise_runner": lambda function, X: answers.pop()}
            if len(recorder.finished) == len(part):
                # All designs were finished, so it may have been the problem's callback that raised.
                replaced["callback"] = None
            with swapped(self._problem, **replaced):
                self._evaluate_as_stock([part[place] for place in recorder.finished])

    def _evaluate_as_stock(self, part: list[Individual]) -> None:
        self._evaluator.evaluate_as_stock(self._problem, part, self._names, **self._keywords)


class _Recorder:
    """Stands in for a problem's runner, and keeps the outputs of each design by its place."""

    def __init__(self, problem: Problem, size: int) -> None:
        self._problem, self._size = problem, size
        self._runner = getattr(list_wrapped(problem)[-1], "elementwise_runner", None)
        self.calls = 0
        self.finished: dict[int, Outputs] = {}
        self.uneven: dict[int, Outputs] = {}
        """The further outputs that pymoo cannot stack, and those of a design that has raised."""

    def __call__(self, function: Callable[[object], Outputs], X: Any) -> Iterable[Outputs]:
        self.calls += 1 if len(X) == self._size else 2
        if self.calls == 1 and type(self._runner) is LoopedElementwiseEvaluation:
            for place, x in enumerate(X):
                self.finished[place] = function(x)
            return self.even_out()
        # A pool may pickle the problem, which then has to hold its own runner.
        with swapped(self._problem, elementwise_runner=self._runner):
            if self.calls > 1:
                return self._runner(function, X)  # type: ignore[misc, no-any-return]
            answers = dict(enumerate(self._runner(Catching(function), X)))  # type: ignore[misc]
        raised = {place: one for place, one in answers.items() if isinstance(one, Raised)}
        self.finished = {place: one for place, one in answers.items() if place not in raised}
        for place, one in raised.items():
            self.uneven[place] = dict(one.outputs)
        if raised:
            raise next(iter(raised.values())).restore()
        return self.even_out()

    def even_out(self) -> list[Outputs]:
        """Return the outputs, without any that some designs lack or have in other shapes."""
        finished = self.finished
        for name in set().union(*finished.values()) - {"F", "G", "H"}:
            if not _can_stack([out.get(name) for out in finished.values()]):
                for place in [place for place, out in finished.items() if name in out]:
                    self.uneven.setdefault(place, {})[name] = finished[place].pop(name)
        return list(finished.values())


def _can_stack(values: list[object]) -> bool:
    try:
        return np.array(values) is not None and not any(value is None for value in values)
    except ValueError:
        return False
