"""Local processes as workers.

Each has an executor of its own from loky, so that one can die or be killed while the others go on.
loky starts a fresh interpreter, and does not run the user's script in it.
"""

import contextlib
import os
import re
import time
from concurrent.futures import BrokenExecutor, Future

from pf_archive._blas import use_one_thread
from pf_archive._run.worker import process
from pf_archive._run.worker.tasks import Again, Failure, Task

_LEAK = 300e6
"""A process has a leak once it has grown by so many bytes since its first evaluation."""
_GRACE = 10.0
"""An idle process has so many seconds to close its files and end, before it is killed."""
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def count_cores() -> int:
    """Return how many cores this process may use, also under a container's quota."""
    import loky

    return int(loky.cpu_count())


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        import loky

        self.executor = loky.ProcessPoolExecutor(
            1, initializer=process.prepare_process, initargs=(os.getpid(),), env=environment
        )
        self._id: Future[int] = self.executor.submit(os.getpid)
        self._first_size: int | None = None

    def has_leaked(self) -> bool:
        """Call this after each evaluation. What the first one has loaded is no leak."""
        import psutil

        with contextlib.suppress(psutil.Error):
            size: int = psutil.Process(self._id.result()).memory_info().rss
            self._first_size = self._first_size or size
            return size > self._first_size + _LEAK
        return False

    def ask_to_end(self) -> None:
        self.executor.shutdown(wait=False)

    def await_end(self, deadline: float) -> None:
        import psutil

        with contextlib.suppress(psutil.Error, BrokenExecutor):
            own = psutil.Process(self._id.result())
            while own.is_running() and time.monotonic() < deadline:
                time.sleep(0.005)
            own.kill()
        self._kill_programs()

    def kill(self) -> None:
        self.executor.shutdown(kill_workers=True)
        self._kill_programs()

    def _kill_programs(self) -> None:
        """Kill whatever is left of those that its evaluations have started."""
        if self._id.done() and self._id.exception() is None:
            process.kill_group(self._id.result())


class LocalProcesses:
    """A process is started when no other is idle.

    The processes share the cores. While there are any, the run's own linear algebra has one thread.
    """

    def __init__(self, workers: int) -> None:
        self._thread_limit = contextlib.ExitStack()
        self._workers: list[_Worker] = []
        self._busy: dict[Future[object], _Worker] = {}
        # OpenBLAS and MKL follow the user's OMP_NUM_THREADS only while their own names are not set.
        threads = os.environ.get("OMP_NUM_THREADS") or str(max(count_cores() // workers, 1))
        threads = threads.partition(",")[0]
        self._environment = {name: os.environ.get(name, threads) for name in _THREAD_VARIABLES}

    def count_places(self, workers: int) -> int:
        return workers

    def start(self, task: Task) -> Future[object]:
        if not self._workers:
            self._thread_limit.enter_context(use_one_thread())
        idle = [worker for worker in self._workers if worker not in self._busy.values()]
        if not idle:
            self._workers.append(_Worker(self._environment))
        worker = idle[0] if idle else self._workers[-1]
        try:
            future: Future[object] = worker.executor.submit(task)
        except BrokenExecutor:
            self._kill(worker)
            if not idle:
                raise
            # It has died while it was idle, which is no fault of this design.
            return self.start(task)
        self._busy[future] = worker
        return future

    def finish(self, future: Future[object]) -> object:
        worker, error = self._busy.pop(future), future.exception()
        if isinstance(error, BrokenExecutor):
            self._kill(worker)
            codes = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
            reason = f"the worker died with {codes[1]}" if codes else f"the worker died: {error}"
            return Failure(reason, is_stop=bool(codes and re.match("SIGTERM|SIGHUP", codes[1])))
        if error is not None:
            return Failure.describe(error)
        if not isinstance(future.result(), Again) and worker.has_leaked():
            self._end([worker])
        return future.result()

    def abort(self, future: Future[object]) -> None:
        # Ctrl-C may have come while `finish` had this future.
        worker = self._busy.pop(future, None)
        if worker is not None and not future.done():
            self._kill(worker)

    def close(self) -> None:
        self._thread_limit.close()
        for future in list(self._busy):
            self.abort(future)
        self._end(list(self._workers))

    def _end(self, workers: list[_Worker]) -> None:
        """Let idle processes end as any Python program does."""
        deadline = time.monotonic() + _GRACE
        for worker in workers:
            self._workers.remove(worker)
            worker.ask_to_end()
        for worker in workers:
            worker.await_end(deadline)

    def _kill(self, worker: _Worker) -> None:
        worker.kill()
        self._workers.remove(worker)
