"""The life of a local process."""

import contextlib
import functools
import os
import pickle
import signal
import sys
import threading
import time

from _pf_archive_worker.tasks import Function

_pickled_function = b""


def prepare_process(parent: int) -> None:
    # Ctrl-C is the run's to handle. Unlike SIG_IGN, a handler is not inherited by the programs
    # that an evaluation starts.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    if hasattr(os, "setsid"):
        # All those programs are then in this process's group, even once their parents have ended.
        os.setsid()
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def set_function(pickled_function: bytes) -> int:
    """Load the function ahead of its first call, which reports any error. Return the process id."""
    global _pickled_function
    _pickled_function = pickled_function
    _load_function.cache_clear()
    with contextlib.suppress(Exception):
        _load_function()
    return os.getpid()


def call_function(argument: object) -> object:
    try:
        return _load_function()(argument)
    finally:
        # The process is killed at the end of the run.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()


def kill_group(worker: int) -> None:
    """Kill whatever is left of the programs that the process with this id has started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(worker, signal.SIGKILL)


@functools.cache
def _load_function() -> Function:
    function: Function = pickle.loads(_pickled_function)
    return function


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
