"""A user's own `concurrent.futures.Executor` as workers. It is never shut down here."""

import uuid
from concurrent.futures import BrokenExecutor, Executor, Future

from _pf_archive_worker import Failure, Function
from pf_archive._workers.pickling import SendableTask


class ForeignExecutor:
    def __init__(self, executor: Executor, function: Function) -> None:
        self._executor = executor
        self._function = function
        self._tells_of_starts = False

    def start(self, argument: object) -> Future[object]:
        return self._executor.submit(SendableTask(self._function, argument, uuid.uuid4().hex))

    def has_begun(self, future: Future[object]) -> bool:
        """Some executors, such as Dask's, never say so. There a task counts as begun at once."""
        self._tells_of_starts |= future.running()
        return future.running() or not self._tells_of_starts

    def finish(self, future: Future[object]) -> object:
        if future.cancelled():
            raise BrokenExecutor("the executor has cancelled an evaluation; it may have shut down")
        error = future.exception()
        if isinstance(error, BrokenExecutor):
            raise type(error)(
                f"the executor is broken, and takes no more work: {error} Without executor=, a "
                "local process that dies is replaced"
            ) from error
        return future.result() if error is None else Failure.describe(error)

    def abort(self, future: Future[object]) -> None:
        future.cancel()

    def close(self) -> None:
        pass
