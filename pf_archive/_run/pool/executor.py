"""A user's own `concurrent.futures.Executor` as workers. It is never shut down here."""

from concurrent.futures import BrokenExecutor, Executor, Future

from pf_archive._run.worker.tasks import Failure, Task


class ForeignExecutor:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._abandoned: list[Future[object]] = []

    def count_places(self, workers: int) -> int:
        """An abandoned task holds its worker. Another would wait behind it while its clock ran."""
        self._abandoned = [future for future in self._abandoned if not future.done()]
        size = max(get_size(self._executor) or 0, workers)
        return min(max(size - len(self._abandoned), 1), workers)

    def start(self, task: Task) -> Future[object]:
        return self._executor.submit(task)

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
        """Cancelling would not end a task that runs, but would hide when it does end."""
        self._abandoned.append(future)

    def close(self) -> None:
        for future in self._abandoned:
            future.cancel()


def get_size(executor: Executor) -> int | None:
    """The standard library's pools know how many workers they have."""
    return getattr(executor, "_max_workers", None)
