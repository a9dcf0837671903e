"""An evaluator takes designs, and gives their results. `pool.workers` has the one for workers."""

import math
from collections.abc import Callable
from typing import Any, Generic, Literal, NamedTuple, Protocol

from pf_archive._run.worker.tasks import Failure
from pf_archive._trials.reader import Individual

Early = Callable[[int, Any], None]
"""It takes a trial's number and its evaluated individual, on any thread, ahead of `collect`."""
Manner = Literal["in turn", "together", "side by side"]
"""Designs are evaluated one after another, in one vectorised call, or on a pool."""


class Answer(NamedTuple):
    number: int
    individual: Any
    failure: Failure | None = None
    """If the evaluation gave no values, the individual is yet to be marked as failed."""


class Evaluator(Protocol[Individual]):
    manner: Manner
    is_steady: bool
    """Whether it takes a new design whenever one ends. Otherwise it works in batches."""
    describe_function: Callable[[], object]
    """It returns the user's code that evaluates, of which a journal keeps a fingerprint."""

    @property
    def idle(self) -> float:
        """How many designs it would take now."""

    @property
    def busy(self) -> int: ...

    def start(self, jobs: dict[int, Individual], early: Early | None) -> None: ...

    def collect(self) -> list[Answer]:
        """Wait until some evaluations have ended, and return them."""

    def renew(self) -> None:
        """See that a generation has ended, in which a callback may have changed the function."""

    def list_suspects(self, error: BaseException) -> list[int]:
        """Return the trials that may have caused an error."""

    def close(self) -> list[Answer]:
        """End all evaluations as far as that is possible. Return those that have finished."""


class Batches(Generic[Individual]):
    """Evaluates in this process, as the framework itself would. An exception ends the run.

    `evaluate` writes the results on the individuals. It may call its second argument with the
    place of each, as soon as that one is done.
    """

    is_steady = False

    def __init__(
        self,
        evaluate: Callable[[list[Individual], Callable[[int], None]], None],
        manner: Manner,
        describe_function: Callable[[], object],
        is_evaluated: Callable[[Individual], bool],
    ) -> None:
        self.manner, self.describe_function = manner, describe_function
        self._evaluate, self._is_evaluated = evaluate, is_evaluated
        self._jobs: dict[int, Individual] = {}
        self._early: Early | None = None

    @property
    def idle(self) -> float:
        return 0 if self._jobs else math.inf

    @property
    def busy(self) -> int:
        return len(self._jobs)

    def start(self, jobs: dict[int, Individual], early: Early | None) -> None:
        self._jobs, self._early = jobs, early

    def collect(self) -> list[Answer]:
        numbers, individuals, early = list(self._jobs), list(self._jobs.values()), self._early

        def note(place: int) -> None:
            if early is not None:
                early(numbers[place], individuals[place])

        self._evaluate(individuals, note)
        self._jobs = {}
        return list(map(Answer, numbers, individuals))

    def renew(self) -> None:
        pass

    def list_suspects(self, error: BaseException) -> list[int]:
        unfinished = [number for number, one in self._jobs.items() if not self._is_evaluated(one)]
        return unfinished[:1] if self.manner == "in turn" else unfinished

    def close(self) -> list[Answer]:
        jobs, self._jobs = self._jobs, {}
        return [Answer(number, one) for number, one in jobs.items() if self._is_evaluated(one)]
