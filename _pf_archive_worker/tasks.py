"""One evaluation as an executor's task, and why it may fail."""

import contextlib
import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from _pf_archive_worker.pickling import pickle_for_worker

Function = Callable[[Any], object]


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
    """One evaluation. It returns a `Failure` in place of raising.

    If an executor pickles it, its argument travels as bytes that only the worker unpickles.
    """

    function: Function
    argument: Any
    token: str = ""
    """Dask would take two equal tasks for one, but a noisy run repeats designs on purpose."""
    is_argument_pickled: bool = False

    def __call__(self) -> object:
        try:
            argument = pickle.loads(self.argument) if self.is_argument_pickled else self.argument
            return self.function(argument)
        except (Exception, SystemExit) as error:
            return Failure.describe(error)

    def __reduce__(self) -> tuple[object, ...]:
        pickled = self.argument if self.is_argument_pickled else pickle_for_worker(self.argument)
        return Task, (self.function, pickled, self.token, True)
