"""Local processes as workers.

Each has an executor of its own from loky, so that one can die or be killed while the others go on.
loky starts a fresh interpreter, and sends it even lambdas and the classes of a script.
"""

import os
import re
from concurrent.futures import BrokenExecutor, Future
from typing import Any, NamedTuple

import _pf_archive_worker as inside
from _pf_archive_worker import Failure, Function
from pf_archive._workers.pickling import SendableTask, pickle_for_worker


class _Worker(NamedTuple):
    executor: Any
    warm_up: Future[None]

    def kill(self) -> None:
        """This also kills any program that its evaluation has started."""
        self.executor.shutdown(kill_workers=True)


class LocalProcesses:
    """A process is started when no other is idle."""

    def __init__(self, function: Function) -> None:
        try:
            self._pickled_function = pickle_for_worker(function)
        except Exception as error:
            raise TypeError(
                f"the evaluation cannot be sent to other processes: {error}. Open such things "
                "inside your function, or use threads with executor=ThreadPoolExecutor(...)"
            ) from error
        self._workers: list[_Worker] = []
        self._busy: dict[Future[object], _Worker] = {}

    def start(self, argument: object) -> Future[object]:
        idle = [worker for worker in self._workers if worker not in self._busy.values()]
        worker = idle[0] if idle else self._add_worker()
        task = SendableTask(inside.call_function, argument)
        try:
            future: Future[object] = worker.executor.submit(task)
        except BrokenExecutor:
            self._remove(worker)
            if not idle:
                raise
            # It has died while it was idle, which is no fault of this design.
            return self.start(argument)
        self._busy[future] = worker
        return future

    def has_begun(self, future: Future[object]) -> bool:
        return self._busy[future].warm_up.done()

    def finish(self, future: Future[object]) -> object:
        worker, error = self._busy.pop(future), future.exception()
        if isinstance(error, BrokenExecutor):
            self._remove(worker)
            codes = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
            return Failure(
                f"the worker died with {codes[1]}" if codes else f"the worker died: {error}"
            )
        return future.result() if error is None else Failure.describe(error)

    def abort(self, future: Future[object]) -> None:
        self._remove(self._busy.pop(future))

    def close(self) -> None:
        while self._workers:
            self._remove(self._workers[-1])

    def _add_worker(self) -> _Worker:
        import loky

        executor = loky.ProcessPoolExecutor(
            1, initializer=inside.prepare_process, initargs=(os.getpid(), self._pickled_function)
        )
        self._workers.append(_Worker(executor, executor.submit(inside.warm_up)))
        return self._workers[-1]

    def _remove(self, worker: _Worker) -> None:
        worker.kill()
        self._workers.remove(worker)
