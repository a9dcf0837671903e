"""The life of a local process."""

import contextlib
import math
import os
import signal
import threading
import time


def prepare_process(parent: int) -> None:
    from loky import process_executor

    # The run replaces a process that leaks. loky would do so unseen, and with a warning.
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf
    # Ctrl-C is the run's to handle. Unlike SIG_IGN, a handler is not inherited by the programs
    # that an evaluation starts.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    if hasattr(os, "setsid"):
        # All those programs are then in this process's group, even once their parents have ended.
        os.setsid()
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def kill_group(worker: int) -> None:
    """Kill whatever is left of the programs that the process with this id has started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(worker, signal.SIGKILL)


def _end_with_parent(parent: int) -> None:
    """If the run is killed, end this process and all that it has started."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        run = psutil.Process(parent)
        while run.is_running() and run.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    kill_group(os.getpid())
    os._exit(1)
