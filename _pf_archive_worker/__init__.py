"""What runs inside a worker of pf_archive.

It is a package of its own so that a worker starts without importing numba and the solver, which
takes half a second each time.
"""

import contextlib
import functools
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Function = Callable[[Any], object]

_pickled_function = b""
"""A local process evaluates with this function all its life."""


@dataclass
class Failure:
    """Why an evaluation gave no result."""

    reason: str
    trace: str = ""
    pickled_error: bytes = b""
    """It is pickled here, since an exception that cannot be unpickled would break a whole pool."""

    @classmethod
    def describe(cls, error: BaseException) -> "Failure":
        failure = cls(
            f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error))
        )
        with contextlib.suppress(Exception):
            failure.pickled_error = pickle.dumps(error)
        return failure

    def rebuild_error(self) -> Exception:
        """Return the exception itself, or else one with the same text."""
        with contextlib.suppress(Exception):
            error = pickle.loads(self.pickled_error)
            if isinstance(error, Exception):
                return error
        return RuntimeError(self.reason)


@dataclass
class Task:
    """One evaluation. It returns a `Failure` in place of raising."""

    function: Function
    argument: Any
    token: str = ""
    """Dask would take two equal tasks for one, but a noisy run repeats designs on purpose."""
    is_argument_pickled: bool = False

    def __call__(self) -> object:
        try:
            if self.is_argument_pickled:
                return self.function(pickle.loads(self.argument))
            return self.function(self.argument)
        except (Exception, SystemExit) as error:
            return Failure.describe(error)


def evaluate_individual(
    evaluate: Function, individual: Any
) -> tuple[object, object, dict[str, Any]]:
    """Evaluate a copy of one of DEAP's individuals.

    Return its values, and what the evaluation has left on it: a violation, and attributes.
    """
    before = dict(getattr(individual, "__dict__", {}))
    values = evaluate(individual)
    attributes = {
        name: value
        for name, value in getattr(individual, "__dict__", {}).items()
        if name != "fitness" and (name not in before or before[name] is not value)
    }
    return values, getattr(individual.fitness, "constraint_violation", None), attributes


def prepare_process(parent: int, pickled_function: bytes) -> None:
    """Set up a local process."""
    global _pickled_function
    _pickled_function = pickled_function
    # Ctrl-C reaches all processes of a terminal, and is the run's to handle. Unlike SIG_IGN, a
    # handler is not inherited by the programs that an evaluation starts.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def warm_up() -> None:
    """Load the function ahead of its first call. That call reports any error."""
    with contextlib.suppress(Exception):
        _load_function()


def call_function(argument: object) -> object:
    try:
        return _load_function()(argument)
    finally:
        # The process is killed at the end of the run.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()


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
    os._exit(1)
