"""The evaluator of ``workers=``. An evaluation that raises is a failure, and the run goes on."""

import contextlib
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, Generic, Protocol

from pf_archive._run.evaluators import Answer, Early, Manner
from pf_archive._run.pool.pool import Pool, Staff
from pf_archive._run.worker.shipment import Function
from pf_archive._run.worker.tasks import Failure
from pf_archive._trials.reader import Individual
from pf_archive._trials.trial import FAILED, State

_MOST_STOPS = 5
"""A design whose worker is told to end so often seems to send that signal itself."""
_GRACE = 0.5
"""A scheduler signals one process after another. So the run waits so many seconds for its own
signal, before it blames the designs for an executor that has broken."""


class Work(Protocol[Individual]):
    """What an adapter lends to the workers."""

    def describe_function(self) -> object: ...

    def make_function(self) -> Function: ...

    def make_argument(self, individual: Individual) -> object:
        """Return what a worker's function is called with."""

    def accept(self, individual: Individual, result: Any) -> None:
        """Write on the individual what that function has returned."""

    def copy(self, individual: Individual) -> Individual: ...

    def judge(self, individuals: Sequence[Individual]) -> list[State]:
        """Do as `Reader.judge`. Raise if a result is not made of numbers."""


class Workers(Generic[Individual]):
    manner: Manner = "side by side"
    is_steady = True

    def __init__(self, staff: Staff, work: Work[Individual], is_noisy: bool) -> None:
        self.describe_function, self._work = work.describe_function, work
        self._pool = Pool(staff, work.make_function(), is_noisy)
        self._jobs: dict[int, tuple[Individual, Early | None]] = {}
        self._answers: list[Answer] = []
        self._stops: Counter[int] = Counter()

    @property
    def idle(self) -> float:
        return self._pool.idle

    @property
    def busy(self) -> int:
        return self._pool.busy

    def start(self, jobs: dict[int, Individual], early: Early | None) -> None:
        for number, individual in jobs.items():
            self._jobs[number] = individual, early
            self._submit(number)

    def collect(self) -> list[Answer]:
        """Return all that have ended, so that the next design is bred with them in mind."""
        while (ended := self._pool.take_ended()) is not None or not self._answers:
            if ended is None:
                self._pool.wait()
                continue
            number, result = ended
            if isinstance(result, Failure) and result.is_stop and self._stops[number] < _MOST_STOPS:
                self._stops[number] += 1
                self._submit(number)
            else:
                self._answers.append(self._make_answer(number, result))
        answers, self._answers = self._answers, []
        return answers

    def renew(self) -> None:
        self._pool.set_function(self._work.make_function())

    def list_suspects(self, error: BaseException) -> list[int]:
        if not isinstance(error, BrokenExecutor):
            return []
        time.sleep(_GRACE)
        return list(self._jobs)

    def close(self) -> list[Answer]:
        """A failure may be due to the stop itself, so only successes return."""
        ended = self._answers + [self._make_answer(*one) for one in self._pool.close()]
        self._jobs, self._answers = {}, []
        ended = [one for one in ended if one.failure is None]
        return [one for one in ended if self._work.judge([one.individual]) != [FAILED]]

    def _submit(self, number: int) -> None:
        individual, early = self._jobs[number]
        # Another thread works on a copy, since the run may be reading the individual itself.
        twin = None if early is None else self._work.copy(individual)

        def write(result: object) -> None:
            # Whatever fails here fails again in `collect`, where it is dealt with.
            with contextlib.suppress(Exception):
                if early is not None and twin is not None:
                    self._work.accept(twin, result)
                    early(number, twin)

        argument = self._work.make_argument(individual)
        self._pool.submit(number, argument, None if early is None else write)

    def _make_answer(self, number: int, result: object) -> Answer:
        individual, _ = self._jobs.pop(number)
        if isinstance(result, Failure):
            return Answer(number, individual, result)
        try:
            # A result that is refused halfway must leave nothing on the individual.
            self._work.accept(twin := self._work.copy(individual), result)
            self._work.judge([twin])
        except Exception as error:
            return Answer(number, individual, Failure.describe(error))
        self._work.accept(individual, result)
        return Answer(number, individual)
