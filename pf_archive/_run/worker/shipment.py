"""The function that evaluates, as it travels to another process and lives there."""

import gc
import math
import multiprocessing.util
import os
import pickle
import socket
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from pf_archive._code import is_own
from pf_archive._run.worker import generators
from pf_archive._run.worker.adopting import adopt_settings
from pf_archive._run.worker.files import flush_files
from pf_archive._run.worker.generators import Stream
from pf_archive._run.worker.pickling import Findings, pickle_for_worker
from pf_archive._run.worker.settings import LARGE, Settings, collect_settings

Function = Callable[[Any], object]

_thread = threading.local()
"""Each thread of a worker has a copy of its own, since a problem need not be safe to share."""


class Origin(NamedTuple):
    """What stays the same for a whole run."""

    run: str
    is_noisy: bool
    host: str
    process: int
    global_states: list[bytes]
    """Digests of the script's global random generators."""

    @classmethod
    def describe(cls, run: str, is_noisy: bool) -> "Origin":
        states = list(map(generators.digest_state, generators.list_global()))
        return cls(run, is_noisy, socket.gethostname(), os.getpid(), states)


class Shipment(NamedTuple):
    origin: Origin
    function: bytes
    settings: Settings

    @classmethod
    def pack(cls, function: Function, origin: Origin, *, is_complete: bool) -> "Shipment":
        """Unless it `is_complete`, it has only the digests of large settings."""
        findings = Findings()
        try:
            pickled = pickle_for_worker(function, findings)
        except Exception as error:
            raise TypeError(
                f"the evaluation cannot be sent to other processes: {error}. Open such things "
                "inside your function, or use threads with executor=ThreadPoolExecutor(...)"
            ) from error
        settings = collect_settings(findings, math.inf if is_complete else LARGE)
        # A forked worker would write whatever is still in a buffer once more.
        flush_files([function, *_list_namespaces(settings)])
        return cls(origin, pickled, settings)


class Unpacked:
    """A worker's copy of the function."""

    def __init__(self, shipment: Shipment, label: str) -> None:
        origin, self.label = shipment.origin, label
        self._is_noisy = origin.is_noisy
        self._streams: list[Stream] = []
        # Dask's workers may be threads of the script's own process, which have its very modules.
        if (origin.host, origin.process) != (socket.gethostname(), os.getpid()):
            self._streams += adopt_settings(shipment.settings, origin.run, origin.process)
            self._streams += map(Stream, generators.list_global(), origin.global_states)
        self._namespaces = _list_namespaces(shipment.settings)
        self._function: Function = pickle.loads(shipment.function)
        findings = Findings()
        pickle_for_worker(self._function, findings)
        self._streams += map(Stream, findings.generators)

    def call(self, argument: object, salt: bytes) -> object:
        """Evaluate. Calls with different `salt` draw different random numbers."""
        for place, stream in enumerate(self._streams):
            stream.branch(b"%d %b" % (place, salt), is_noisy=self._is_noisy)
        try:
            return self._function(argument)
        finally:
            flush_files([self._function, *self._namespaces])


def find_unpacked(label: str, shipment: Shipment | None) -> Unpacked | None:
    """Return this thread's copy of the function with that label, if it has or can make one."""
    unpacked: Unpacked | None = getattr(_thread, "unpacked", None)
    if unpacked is not None and unpacked.label == label:
        return unpacked
    if shipment is None:
        return None
    if not hasattr(_thread, "unpacked"):
        # A forked process ends without closing its files, but it does call this.
        multiprocessing.util.Finalize(None, _forget, exitpriority=0)
    unpacked = _thread.unpacked = None
    _thread.unpacked = unpacked = Unpacked(shipment, label)
    return unpacked


def _forget() -> None:
    _thread.unpacked = None
    gc.collect()


def _list_namespaces(settings: Settings) -> list[dict[str, Any]]:
    names = dict.fromkeys(place[0] for place in settings.values)
    return [vars(sys.modules[name]) for name in filter(is_own, names)]
