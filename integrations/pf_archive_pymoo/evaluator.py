"""Keeps the results of a batch that an exception or a crash cuts short."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from pf_archive._trials.journal.journal import Journal
from pf_archive_pymoo.individuals import is_evaluated, list_individuals, make_population

Outputs = dict[str, object]
"""What an elementwise problem writes for one design."""


class CarefulEvaluator(Evaluator):
    """Where designs are evaluated in turn, those before an exception keep their results.

    Without an exception, the problem and its callback see exactly what they see under stock.
    """

    n_eval: int
    rest: Population | None = None
    """The batch that was cut short, without the design that raised."""
    journal: Journal[Individual] | None = None

    @classmethod
    def stand_in_for(cls, evaluator: Evaluator) -> "CarefulEvaluator":
        """The two share their attributes, so a user who holds the original still reads `n_eval`."""
        careful = cls()
        careful.__dict__ = evaluator.__dict__
        return careful

    def eval(
        self, problem: Problem, pop: Population | Individual, *args: Any, **kwargs: Any
    ) -> Population | Individual:
        self.rest = None
        batch = list_individuals(pop)
        waiting = [one for one in batch if not is_evaluated(one)]
        count_before = self.n_eval
        try:
            return super().eval(problem, pop, *args, **kwargs)
        except BaseException:
            failed = [one for one in waiting if not is_evaluated(one)]
            self.n_eval = count_before + len(waiting) - len(failed)
            # pymoo stamps what it asks for. The user may also evaluate other designs on the side.
            was_asked_for = all("n_iter" in one.data for one in batch)
            if was_asked_for and len(failed) < len(batch):
                self.rest = make_population([one for one in batch if one not in failed[:1]])
            raise

    def _eval(self, problem: Problem, pop: Population, *args: Any, **kwargs: Any) -> None:
        journal = self.journal
        if journal is not None and journal.is_open and journal.find_tickets(list_individuals(pop)):
            self._eval_for_journal(journal, problem, pop, *args, **kwargs)
            return
        if not evaluates_in_turn(problem):
            super()._eval(problem, pop, *args, **kwargs)
            return
        recorder = _Recorder()
        try:
            with _set_temporarily(problem, elementwise_runner=recorder):
                super()._eval(problem, pop, *args, **kwargs)
        except BaseException:
            if len(recorder.calls) == 1 and recorder.calls[0]:
                self._replay(problem, pop, recorder.calls[0], *args, **kwargs)
            raise

    def _eval_for_journal(
        self,
        journal: Journal[Individual],
        problem: Problem,
        pop: Population,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        """Write each result as soon as the problem gives it.

        A vectorised problem gives a batch at once. But if a run has died of that batch, its designs
        are tried one by one, so that only the one at fault can count as failed.
        """
        batch = list_individuals(pop)
        is_retry = any(ticket.tries for ticket in journal.find_tickets(batch))
        # A parallel runner's batch is split only at the last try, since that takes much longer.
        needs_split = journal.has_suspect(batch) if problem.elementwise else is_retry
        is_split = evaluates_in_turn(problem) or needs_split
        with _set_temporarily(problem, callback=None):
            for part in [[one] for one in batch] if is_split else [batch]:
                journal.note_started(part)
                super()._eval(problem, make_population(part), *args, **kwargs)
                journal.record(part)
        call_problem_callback(problem, batch)

    def _replay(
        self, problem: Problem, pop: Population, outputs: list[Outputs], *args: Any, **kwargs: Any
    ) -> None:
        """Let pymoo evaluate the finished designs once more, but from their recorded outputs."""
        answers = [outputs]
        replaced: dict[str, object] = {"elementwise_runner": lambda function, X: answers.pop()}
        if len(outputs) == len(pop):
            # All designs were finished, so it may have been the problem's callback that raised.
            replaced["callback"] = None
        # If this fails too, the first exception is the one that the user needs to see.
        with contextlib.suppress(Exception), _set_temporarily(problem, **replaced):
            super()._eval(problem, pop[: len(outputs)], *args, **kwargs)


def evaluates_in_turn(problem: Problem) -> bool:
    runner = getattr(problem, "elementwise_runner", None)
    return bool(problem.elementwise) and type(runner) is LoopedElementwiseEvaluation


def call_problem_callback(problem: Problem, evaluated: list[Individual]) -> None:
    """Show the problem's callback designs that were evaluated without it."""
    if problem.callback is not None and evaluated:
        batch = make_population(evaluated)
        problem.callback(batch.get("X"), {name: batch.get(name) for name in evaluated[0].evaluated})


class _Recorder:
    """Evaluates in turn, as pymoo's own runner does, and keeps the outputs of each call."""

    def __init__(self) -> None:
        self.calls: list[list[Outputs]] = []

    def __call__(self, function: Callable[[object], Outputs], X: Iterable[object]) -> list[Outputs]:
        outputs: list[Outputs] = []
        self.calls.append(outputs)
        for x in X:
            outputs.append(function(x))
        return outputs


@contextlib.contextmanager
def _set_temporarily(problem: Problem, **attributes: object) -> Iterator[None]:
    """Set attributes of a problem for a while, and of any that it wraps in pymoo's manner."""
    problems = [problem]
    while hasattr(problems[-1], "__object__"):
        if any(problems[-1].__object__ is one for one in problems):
            break
        problems.append(problems[-1].__object__)
    originals = [{name: getattr(one, name) for name in attributes} for one in problems]
    try:
        for one in problems:
            vars(one).update(attributes)
        yield
    finally:
        for one, original in zip(problems, originals, strict=True):
            vars(one).update(original)
