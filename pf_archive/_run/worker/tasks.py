"""One evaluation as an executor's task, and why it may fail."""

import contextlib
import enum
import pickle
import signal
import subprocess
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pf_archive._run.worker.adopting import LargeSettingNeeded
from pf_archive._run.worker.pickling import pickle_for_worker
from pf_archive._run.worker.shipment import Function, Shipment, find_unpacked


@dataclass
class Failure:
    """Why an evaluation gave no result."""

    reason: str
    trace: str = ""
    pickled_error: bytes = b""
    """It is pickled here, since an exception that cannot be unpickled would break a whole pool."""
    is_stop: bool = False
    """Whether the evaluation was told to end from outside."""
    outputs: Mapping[str, object] = field(default_factory=dict)
    """The further outputs that it had set by then."""

    @classmethod
    def describe(cls, error: BaseException) -> "Failure":
        failure = cls(
            f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error))
        )
        failure.is_stop = is_stop(error)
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


def is_stop(error: BaseException) -> bool:
    """Tell whether it is Ctrl-C, or says that a program of the evaluation was told to end."""
    if isinstance(error, subprocess.CalledProcessError):
        return error.returncode in (-signal.SIGTERM, 128 + signal.SIGTERM)
    return isinstance(error, KeyboardInterrupt)


@dataclass
class Task:
    """One evaluation, as it is submitted. It returns a `Failure` in place of raising.

    A thread calls it as it is. If an executor pickles it, a `SentTask` arrives in its place.
    """

    function: Function
    argument: Any
    label: str
    """It names this version of the function, which a worker keeps from one task to the next."""
    number: int
    shipment: Shipment | None = None
    """The function for a worker that may lack it."""
    marker: str | None = None
    """The path of a file that another process makes when the evaluation begins."""
    has_begun: bool = False

    def __call__(self) -> object:
        self.has_begun = True
        try:
            return self.function(self.argument)
        except (Exception, SystemExit) as error:
            return Failure.describe(error)

    def __reduce__(self) -> tuple[object, ...]:
        argument = pickle_for_worker(self.argument)
        return SentTask, (argument, self.label, self.number, self.shipment, self.marker)


class Again(enum.Enum):
    """A worker has not evaluated, and asks for the task once more. This says what it lacks."""

    FUNCTION = enum.auto()
    LARGE_SETTING = enum.auto()
    MARKER = enum.auto()
    """It cannot make that file, since it is on another machine."""


@dataclass
class Unready:
    """A worker cannot set up the function, which is no fault of any design."""

    failure: Failure


@dataclass
class Packed:
    """A result as bytes. An executor that failed to pickle it could hang, as Dask's does."""

    pickled: bytes


@dataclass
class SentTask:
    argument: bytes
    label: str
    number: int
    shipment: Shipment | None
    marker: str | None

    def __call__(self) -> Packed | Failure | Again | Unready:
        try:
            function = find_unpacked(self.label, self.shipment)
        except LargeSettingNeeded:
            return Again.LARGE_SETTING
        except (Exception, SystemExit) as error:
            return Unready(Failure.describe(error))
        if function is None:
            return Again.FUNCTION
        try:
            if self.marker is not None:
                Path(self.marker).touch()
        except OSError:
            return Again.MARKER
        try:
            salt = b"%d %b" % (self.number, self.argument)
            return Packed(pickle_for_worker(function.call(pickle.loads(self.argument), salt)))
        except (Exception, SystemExit) as error:
            return Failure.describe(error)
