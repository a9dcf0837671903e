"""The one loop of `eaKCenter` and `minimize_async`, in batches and on workers.

A generation is a count of results, after which the framework reports and asks its termination. In
batches, all of it is asked for at once. On workers nobody waits for a generation: each result goes
through survival at once, and the next design is bred from the population as it then is.
"""

import contextlib
import math
import time
from collections import deque
from itertools import islice
from typing import Generic

from pf_archive._run.dispatcher import Dispatcher
from pf_archive._run.evaluators import Evaluator
from pf_archive._run.loop import Loop
from pf_archive._run.pool.progress import ProgressBar
from pf_archive._run.resuming import catch_up, list_sample, resume
from pf_archive._run.run import Run
from pf_archive._trials import events
from pf_archive._trials.reader import Individual

_TOLERATED_WAIT = 0.01
"""The workers may spend this share of their time waiting for a design to be bred."""


def drive(
    run: Run[Individual],
    loop: Loop[Individual],
    evaluator: Evaluator[Individual],
    progress: bool | None = None,
) -> None:
    """Run the search to its end. After an exception, all that had finished is kept."""
    with run.closing_on_error(), contextlib.closing(evaluator):
        _Driver(run, loop, evaluator, resume(run, loop, evaluator)).drive(progress)


class _Driver(Generic[Individual]):
    def __init__(
        self,
        run: Run[Individual],
        loop: Loop[Individual],
        evaluator: Evaluator[Individual],
        first: list[Individual],
    ) -> None:
        """`first` are the designs of the first population that are yet to be evaluated."""
        self._run, self._loop, self._evaluator = run, loop, evaluator
        self._sample = list_sample(run, loop)
        self._dispatcher = Dispatcher(run, evaluator, loop.build_host(self._sample))
        self._bar = ProgressBar()

        # A run that merely goes on from an earlier call has no generation to finish.
        self._is_open = run.generation == 0 or run.is_resuming
        if self._is_open:
            first = run.take_waiting(None, self._dispatcher.host.reader) + first
        self._dispatcher.enqueue(first)
        evaluations, self._generations_left = loop.count_left(self._is_open)
        self._evaluations_left = evaluations - len(first)
        self._first_count = len(first)
        # The generation for which trials are asked, and how many more of them it takes.
        self._generation = run.generation - (not self._is_open)
        self._room = run.table.unasked if run.is_resuming and self._generations_left >= 0 else 0
        self._awaited = deque([len(first) + self._room])
        """For each generation that has not ended, how many results it still lacks."""
        self._has_results = False
        self._began, self._seconds_breeding = time.monotonic(), 0.0

    def drive(self, progress: bool | None) -> None:
        dispatcher = self._dispatcher
        if self._evaluator.is_steady:
            self._show_progress(progress)
        try:
            with dispatcher.guard():
                while True:
                    dispatcher.hand_out()
                    self._pass_on()
                    has_asked = self._ask()
                    if dispatcher.is_busy:
                        dispatcher.collect()
                    elif not has_asked:
                        break
                self._finish()
        except BaseException:
            with contextlib.suppress(Exception):
                self._loop.show(dispatcher.rescued, self._run.charge())
            raise
        finally:
            self._bar.close()

    def _ask(self) -> bool:
        """Keep the evaluator busy. Return whether anything was asked for, be it an empty batch."""
        dispatcher, evaluator, has_asked = self._dispatcher, self._evaluator, False
        while evaluator.idle and not dispatcher.has_queue and self._ask_for(evaluator.idle):
            has_asked = True
            if not dispatcher.has_queue:
                return True
            dispatcher.hand_out()
        if not dispatcher.has_queue and self._should_breed_ahead():
            self._ask_for(1)
        return has_asked

    def _ask_for(self, most: float) -> bool:
        run, loop, host = self._run, self._loop, self._dispatcher.host
        if self._evaluations_left <= 0 or loop.is_over():
            return False
        if not self._room:
            if self._generations_left <= 0:
                return False
            self._generations_left -= 1
            self._generation, self._room = self._generation + 1, loop.plan_generation()
            run.record(events.Planned(self._generation, self._room))
            self._awaited.append(self._room)
        n, began = math.ceil(min(most, self._room, self._evaluations_left)), time.monotonic()
        has_members = bool(loop.list_members())
        children = run.take_waiting(n, host.reader)
        if has_members and (len(children) < n or not n):
            children += loop.breed(n - len(children))
        elif len(children) < n:
            children += run.draw(n - len(children), self._sample, host)
        self._seconds_breeding += time.monotonic() - began
        if n and not children:
            # Without members, parents may yet come. With them, the search has run out of designs.
            self._evaluations_left = 0 if has_members else self._evaluations_left
            return False
        self._awaited[-1] += max(len(children) - self._room, 0)
        self._room = max(self._room - len(children), 0)
        self._evaluations_left -= len(children)
        self._dispatcher.enqueue(children)
        return True

    def _should_breed_ahead(self) -> bool:
        """Tell whether a design should lie ready for the next worker that finishes.

        That design misses a result, so it is worth it only if breeding keeps the workers waiting.
        A single worker always waits, so that a seed repeats its run.
        """
        workers = self._evaluator.busy if self._evaluator.is_steady else 0
        worker_seconds = workers * (time.monotonic() - self._began)
        return workers > 1 and self._seconds_breeding > _TOLERATED_WAIT * worker_seconds

    def _pass_on(self, *, is_last: bool = False) -> None:
        """Put the results through survival, and end each generation that has them all."""
        run, loop, awaited = self._run, self._loop, self._awaited
        if not (is_last or self._may_pass_on()):
            return
        while awaited and (run.unread or run.news or run.is_behind or not awaited[0]):
            numbers = list(islice(run.unread, awaited[0]))
            self._dispatcher.host = host = loop.build_host(loop.list_members() or self._sample)
            self._bar.count([run.unread[number].state for number in numbers])
            results = self._dispatcher.read(numbers)
            loop.show(results, run.charge(numbers))
            catch_up(run, loop, host)
            awaited[0] -= len(numbers)
            self._has_results |= bool(numbers)
            if not awaited[0]:
                awaited.popleft()
                self._end_generation()

    def _may_pass_on(self) -> bool:
        """A batch is told whole. A first population on workers is told once it can be bred from."""
        run, reader = self._run, self._dispatcher.host.reader
        if not self._evaluator.is_steady:
            return run.is_behind or not self._dispatcher.is_busy
        if run.is_behind or self._loop.list_members():
            return True
        results = [*run.news, *(trial.individual for trial in run.unread.values())]
        return bool(results) and run.has_parents(reader.read_solutions(results))

    def _end_generation(self) -> None:
        if self._is_open:
            with self._bar.make_room():
                self._loop.end_generation()
            self._evaluator.renew()
        self._is_open, self._has_results = True, False

    def _finish(self) -> None:
        """End the generation that a limit has cut short. A run of nothing but errors raises one."""
        table = self._run.table
        is_barren = table.last_success is None and len(table.doubtful) == table.result_count
        if is_barren and self._dispatcher.latest_failure is not None:
            self._dispatcher.stop(f"all of its {table.result_count} evaluations have failed")
        self._pass_on(is_last=True)
        if self._has_results or (self._run.is_resuming and self._loop.list_members()):
            self._end_generation()

    def _show_progress(self, is_shown: bool | None) -> None:
        size = max(self._loop.plan_generation(), 1)
        later = self._room + max(self._generations_left, 0) * size
        done = self._run.result_count
        total = done + self._first_count + max(min(later, self._evaluations_left), 0)
        self._bar.show(done, total, is_shown)
        self._dispatcher.make_room = self._bar.make_room
