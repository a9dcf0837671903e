"""Runs evaluations side by side, and keeps their time limit."""

import math
import os
import pickle
import time
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Protocol

from pf_archive import _checks
from pf_archive._run.pool.executor import ForeignExecutor, get_size
from pf_archive._run.pool.processes import LocalProcesses, count_cores
from pf_archive._run.pool.shipper import Shipper
from pf_archive._run.worker.shipment import Function
from pf_archive._run.worker.tasks import Again, Failure, Packed, Task, Unready

_POLL = 0.05
"""Every so many seconds, the pool looks which evaluations have begun or are overdue."""


class Staff(NamedTuple):
    """The user's ``workers``, ``executor`` and ``timeout``."""

    workers: int
    executor: Executor | None
    timeout: float


def check_staff(workers: int | None, executor: Executor | None, timeout: float | None) -> Staff:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}; a "
            "Dask client gives one with get_executor()"
        )
    if workers is None:
        workers = count_cores() if executor is None else get_size(executor)
        if workers is None:
            raise TypeError("say with workers= how many evaluations this executor can run at once")
    seconds = math.inf if timeout is None else _checks.number("timeout", timeout)
    if not seconds > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout}")
    return Staff(_checks.count("workers", workers, 1), executor, seconds)


class Backend(Protocol):
    def count_places(self, workers: int) -> int:
        """Return how many evaluations may now run at once, if the user allows so many."""

    def start(self, task: Task) -> Future[object]: ...

    def finish(self, future: Future[object]) -> object:
        """Return what the task of a future that is done has returned, or a `Failure`."""

    def abort(self, future: Future[object]) -> None: ...

    def close(self) -> None: ...


@dataclass
class _Job:
    task: Task
    on_success: Callable[[object], None] | None
    deadline: float | None = None
    """It is set once the evaluation has begun, so neither a queue nor an import counts."""


class Pool:
    def __init__(self, staff: Staff, function: Function, is_noisy: bool) -> None:
        self._staff = staff
        self._backend: Backend
        if staff.executor is None:
            self._backend = LocalProcesses(staff.workers)
        else:
            self._backend = ForeignExecutor(staff.executor)
        self._shipper = Shipper(staff.executor, staff.workers, is_noisy)
        self.set_function(function)
        self._running: dict[Future[object], _Job] = {}
        self._markers: TemporaryDirectory[str] | None = None

    @property
    def busy(self) -> int:
        return len(self._running)

    @property
    def idle(self) -> int:
        return max(self._backend.count_places(self._staff.workers) - self.busy, 0)

    def set_function(self, function: Function) -> None:
        """Evaluations that are submitted from now on call this."""
        self._shipper.set_function(function)

    def submit(
        self, number: int, argument: object, on_success: Callable[[object], None] | None
    ) -> None:
        """Start the run's evaluation of this number. `on_success` gets its result on any thread."""
        task = self._shipper.make_task(argument, number)
        if self._staff.timeout < math.inf:
            self._markers = self._markers or TemporaryDirectory(ignore_cleanup_errors=True)
            task.marker = os.path.join(self._markers.name, str(number))
        self._start(_Job(task, on_success))

    def wait(self) -> None:
        """Return as soon as an evaluation has ended, or after a moment."""
        futures.wait(self._running, _POLL, futures.FIRST_COMPLETED)

    def take_ended(self) -> tuple[int, object] | None:
        """Return the number of an evaluation that has ended, with its result or a `Failure`."""
        # An executor that breaks fails all its futures, so those that have a result go first.
        for future in sorted(filter(Future.done, self._running), key=_has_no_answer):
            answer, job = self._backend.finish(future), self._remove(future)
            if isinstance(answer, Unready):
                raise answer.failure.rebuild_error() from RuntimeError(
                    f"a worker cannot set up the evaluation.\n{answer.failure.trace}"
                )
            if not isinstance(answer, Again):
                return job.task.number, _unpack(answer)
            self._start_again(job, answer)
        now = time.monotonic()
        for future, job in self._running.items():
            if job.deadline is None and _has_begun(job.task):
                job.deadline = now + self._staff.timeout
            if job.deadline is not None and now > job.deadline and not future.done():
                self._backend.abort(future)
                error = TimeoutError(f"it passed the timeout of {self._staff.timeout:g} s")
                failure = Failure(f"TimeoutError: {error}", "", pickle.dumps(error))
                return self._remove(future).task.number, failure
        return None

    def close(self) -> list[tuple[int, object]]:
        """End all evaluations as far as that is possible. Return the results that were waiting."""
        try:
            done = [future for future in self._running if future.done()]
            succeeded = filter(_has_succeeded, done)
            results = [(self._running[one].task.number, _unpack(one.result())) for one in succeeded]
            for future in self._running:
                self._backend.abort(future)
        finally:
            self._running = {}
            self._backend.close()
            if self._markers is not None:
                self._markers.cleanup()
        return results

    def _start(self, job: _Job) -> None:
        future = self._backend.start(job.task)
        self._running[future] = job

        def pass_on(done: Future[object]) -> None:
            if job.on_success is not None and _has_succeeded(done):
                result = _unpack(done.result())
                if not isinstance(result, Failure):
                    job.on_success(result)

        future.add_done_callback(pass_on)

    def _start_again(self, job: _Job, request: Again) -> None:
        task = self._shipper.enclose_function(job.task, request)
        deadline = None
        if request is Again.MARKER or job.task.marker is None:
            # A worker on another machine cannot say when it begins, but it has just been free.
            task.marker, deadline = None, time.monotonic() + self._staff.timeout
        self._start(replace(job, task=task, deadline=deadline))

    def _remove(self, future: Future[object]) -> _Job:
        job = self._running.pop(future)
        if job.task.marker is not None:
            Path(job.task.marker).unlink(missing_ok=True)
        return job


def _has_begun(task: Task) -> bool:
    return task.has_begun or (task.marker is not None and os.path.exists(task.marker))


def _unpack(answer: object) -> object:
    try:
        return pickle.loads(answer.pickled) if isinstance(answer, Packed) else answer
    except Exception as error:
        return Failure.describe(error)


def _has_succeeded(future: Future[object]) -> bool:
    return not (_has_no_answer(future) or isinstance(future.result(), Failure | Again | Unready))


def _has_no_answer(future: Future[object]) -> bool:
    return future.cancelled() or future.exception() is not None
