"""Hands trials to an evaluator, records what becomes of them, and decides who is to blame.

A design fails only by its own fault. There is one rule, in batches and on workers:

- A stop from outside releases the trials under way.
- A crash or an exception that ends the run blames them. `resuming` fails one that is blamed twice.
- After a streak of failures a control is run. If that fails too, the streak is void.
"""

import contextlib
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Generic, NoReturn

from pf_archive._fingerprints import take_fingerprint
from pf_archive._run.controls import check_problem, list_successes
from pf_archive._run.evaluators import Answer, Evaluator
from pf_archive._run.reading import read
from pf_archive._run.recognising import find_unfinished
from pf_archive._run.run import Run
from pf_archive._run.worker.tasks import Failure, is_stop
from pf_archive._search.host import Host
from pf_archive._trials import events
from pf_archive._trials.journal.records import Outcome
from pf_archive._trials.reader import Individual
from pf_archive._trials.trial import EVALUATED, FAILED, Trial

MOST_BLAMES = 2
"""A run may have died of anything, so a design that it was evaluating gets one more try."""
_STREAK = 10
"""So many failures in a row call for a control. Each control that succeeds doubles it."""
_BARREN = 80
"""Without a control, so many stop the run, or twice the first population if that is more. Where
90% of the space fails, one run in 5,000 then stops in error."""
_CONTROL = -sys.maxsize
"""A control goes by this in place of a trial's number."""


class Dispatcher(Generic[Individual]):
    """Use it within `guard`. Each result stays unread in the run."""

    def __init__(
        self, run: Run[Individual], evaluator: Evaluator[Individual], host: Host[Individual]
    ) -> None:
        self._run, self._evaluator, self.host = run, evaluator, host
        self.rescued: list[Individual] = []
        """The results that were read only after an exception."""
        self.latest_failure: Failure | None = None
        self.make_room: Callable[[], contextlib.AbstractContextManager[None]] = (
            contextlib.nullcontext
        )
        """It returns a context in which a warning may be printed."""
        self._queue: deque[tuple[int, Individual]] = deque()
        self._under_way: dict[int, Individual] = {}
        self._unwritten: set[int] = set()
        self._lock = threading.RLock()
        """A result is written once, by whichever thread comes first."""
        self._is_outage = False

    @property
    def is_busy(self) -> bool:
        return bool(self._queue or self._under_way)

    @property
    def has_queue(self) -> bool:
        return bool(self._queue)

    @cached_property
    def fingerprint(self) -> str:
        return take_fingerprint(self._evaluator.describe_function())

    def evaluate(self, individuals: list[Individual]) -> None:
        """Evaluate a batch to its end, for a framework that owns the loop."""
        with self.guard():
            check_problem(self._run, self, self.host)
            self.enqueue(individuals)
            while self.is_busy:
                self.hand_out()
                self.collect()

    def enqueue(self, individuals: list[Individual]) -> None:
        """Take open trials. A design that the framework has put in by itself becomes one."""
        run = self._run
        numbers = find_unfinished(run, individuals, self.host.reader)
        for number, individual in zip(numbers, individuals, strict=True):
            if number is None or number not in run.table.open:
                (number,) = run.expect([individual], self.host)
            self._queue.append((number, individual))

    def hand_out(self) -> None:
        """Start as many trials of the queue as the evaluator takes."""
        run, evaluator = self._run, self._evaluator
        is_durable = run.journal.is_durable
        if is_durable and self._queue and run.table.fingerprint is None:
            run.record(events.Fingerprinted(self.fingerprint))
        # A crash must show which design was at work, and lose no result before it.
        most = 1 if is_durable and evaluator.manner == "in turn" else sys.maxsize
        while jobs := self._take_jobs(min(evaluator.idle, most)):
            self._under_way |= jobs
            self._unwritten.update(jobs)
            run.record(events.Started(list(jobs)))
            evaluator.start(jobs, self._write_early if is_durable else None)

    def collect(self) -> None:
        """Wait for some evaluations to end, and record them. Stop the run in an outage."""
        self._take(self._evaluator.collect())
        table = self._run.table
        if table.failures_in_a_row < _STREAK << table.cleared_streaks:
            return
        streak = table.failures_in_a_row
        if successes := list_successes(self._run, self.host):
            if not self._does_succeed(successes[-1]):
                self.stop(
                    f"the last {streak} evaluations have failed, and so has a design that had "
                    "succeeded before"
                )
        elif streak >= max(_BARREN, 2 * table.start_size):
            self.stop(
                f"the first {streak} evaluations have all failed. If few designs can succeed, "
                "start from one that does, or return by how much a design fails as a constraint"
            )

    def stop(self, claim: str) -> NoReturn:
        """End the run for an outage. Its failures cost no budget, and will be tried again."""
        self._is_outage, failure = True, self.latest_failure
        claim = f"the run stops, and will try these designs again when it is resumed: {claim}"
        if failure is None:
            raise RuntimeError(f"{claim}. Each gave NaN or an infinity")
        raise failure.rebuild_error() from RuntimeError(
            f"{claim}.\n{failure.trace or failure.reason}"
        )

    def run_control(self, trial: Trial) -> tuple[Outcome, Failure | None]:
        """Evaluate a trial's design once more, and return what that gave."""
        evaluator, translator = self._evaluator, self.host.make_translator()
        twin = self.host.reader.copy_unevaluated(trial.individual)
        while not evaluator.idle:
            self._take(evaluator.collect())
        evaluator.start({_CONTROL: twin}, None)
        found: list[Answer] = []
        while not found:
            try:
                answers = evaluator.collect()
            except Exception as error:
                if evaluator.is_steady:
                    raise
                evaluator.close()
                answers = [Answer(_CONTROL, twin, Failure.describe(error))]
            found = [answer for answer in answers if answer.number == _CONTROL]
            self._take(answers)
        ((_, twin, failure),) = found
        if failure is not None:
            return Outcome.make_failure(translator.subject, failure.reason), failure
        return translator.read_outcomes([twin])[0], None

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        """After an exception the run has read all that had finished, and knows who is to blame."""
        with self._run.journal.guard(self._run.table.open):
            try:
                yield
            except BaseException as error:
                # If a step fails too, the first exception is the one that the user needs to see.
                suspects = self._evaluator.list_suspects(error)
                with contextlib.suppress(Exception):
                    self._take(self._evaluator.close())
                with contextlib.suppress(Exception):
                    self._assign_blame(error, suspects)
                with contextlib.suppress(Exception):
                    self.rescued = self.read(list(self._run.unread))
                raise

    def read(self, numbers: list[int]) -> list[Individual]:
        """Have the run read some unread trials, as news. Return their individuals."""
        run, reader = self._run, self.host.reader
        own, unread = run.evaluated, run.unread
        results = {n: own[n] if n in own else reader.copy(unread[n].individual) for n in numbers}
        read(run, results, reader)
        run.bring(list(results.values()), reader)
        return list(results.values())

    def _take_jobs(self, most: float) -> dict[int, Individual]:
        """A trial that has been blamed beside others runs alone, so that only the guilty fails."""
        queue, blames = self._queue, self._run.table.blames
        # Side by side that takes much longer, so it is left for a last try.
        patience = MOST_BLAMES if self._evaluator.manner == "side by side" else 1
        suspects = {number for number, all_blames in blames.items() if len(all_blames) >= patience}
        jobs: dict[int, Individual] = {}
        if not suspects.isdisjoint(self._under_way):
            return jobs
        if not suspects and len(queue) <= most:
            jobs.update(queue)
            queue.clear()
        while queue and len(jobs) < most:
            if queue[0][0] in suspects:
                return jobs if jobs or self._under_way else dict([queue.popleft()])
            number, jobs[number] = queue.popleft()
        return jobs

    def _write_early(self, number: int, individual: Individual) -> None:
        """Put a success on disk at once. Breeding or a callback can hold the run for seconds."""
        run, reader = self._run, self.host.reader
        with self._lock:
            if number in self._unwritten and reader.judge([individual]) != [FAILED]:
                run.journal.write(run.describe_results({number: individual}, EVALUATED, reader))
                self._unwritten.discard(number)

    def _take(self, answers: list[Answer]) -> None:
        run, results, has_reason = self._run, {}, self.host.reader.has_reason
        for number, individual, failure in answers:
            if number in self._under_way:
                results[number] = individual if failure is None else self._fail(individual, failure)
        with self._lock:
            unwritten = {
                number: one for number, one in results.items() if number in self._unwritten
            }
            if unwritten:
                run.journal.write(run.describe_results(unwritten, EVALUATED, self.host.reader))
                self._unwritten.difference_update(unwritten)
        run.journal.pass_on(run.apply)
        for number, individual in results.items():
            del self._under_way[number]
            # A thread may have passed its timeout, and yet have written its result first.
            if number in run.unread and (number in unwritten or not has_reason(individual)):
                run.evaluated[number] = individual
        for answer in answers:
            if answer.failure is not None and answer.number in results:
                self._warn_of(answer.failure)

    def _fail(self, individual: Individual, failure: Failure) -> Individual:
        """Return a failed copy. The user's own individual stays unevaluated, for another try."""
        translator, twin = self.host.make_translator(), self.host.reader.copy(individual)
        translator.set_outputs(twin, failure.outputs)
        translator.set_outcome(twin, Outcome.make_failure(translator.subject, failure.reason))
        return twin

    def _warn_of(self, failure: Failure) -> None:
        is_first, self.latest_failure = self.latest_failure is None, failure
        if is_first:
            with self.make_room():
                claim = "an evaluation has failed, and is kept with its reason"
                warnings.warn(f"{claim}.\n{failure.trace or failure.reason}", stacklevel=2)

    def _does_succeed(self, control: Trial) -> bool:
        outcome, failure = self.run_control(control)
        self._run.record(events.Controlled(control.number, outcome))
        self.latest_failure = failure or self.latest_failure
        return outcome.is_sound

    def _assign_blame(self, error: BaseException, suspects: list[int]) -> None:
        run, table = self._run, self._run.table
        run.journal.pass_on(run.apply)
        unfinished = [*self._under_way, *(number for number, _ in self._queue)]
        # The run goes on without the suspects, until it is resumed.
        run.waiting = [*run.waiting, *(one for one in unfinished if one not in set(suspects))]
        # A signal has released its trials already, whatever the user's handler has raised.
        blamed = (
            [] if is_stop(error) else [number for number in suspects if number in table.started]
        )
        is_alone = len(blamed) == 1
        if is_alone and blamed[0] in table.blames and not self._evaluator.is_steady:
            run.record(events.Released(blamed))
            successes = list_successes(run, self.host)
            blamed = [] if successes and not self._does_succeed(successes[-1]) else blamed
        if blamed:
            individual = self._under_way[blamed[0]] if is_alone else None
            run.record(events.Blamed(blamed, Failure.describe(error).reason, individual))
        if table.started:
            run.record(events.Released(list(table.started)))
        if self._is_outage:
            run.waiting = [*table.doubtful, *run.waiting]
            run.record(events.Voided(list(table.doubtful)))
