"""Notices that the process is told to end, as by a scheduler. That is no fault of any design."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stops:
    """Calls a function when such a signal comes, and then does what the signal would have done."""

    _on_stop: Callable[[], None]

    def __init__(self) -> None:
        self._earlier: dict[int, Callable[[int, FrameType | None], object] | int] = {}
        self._is_deferring = False
        self._deferred: list[int] = []
        self._process = os.getpid()

    @contextlib.contextmanager
    def listen(self, on_stop: Callable[[], None]) -> Iterator[None]:
        """Only the main thread can. A signal that is ignored, or handled in C, is left alone."""
        if self._earlier or not _is_main_thread():
            yield
            return
        self._on_stop = on_stop
        try:
            for number in _STOPS:
                if (earlier := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    self._earlier[number] = earlier
                    signal.signal(number, self._handle)
            yield
        finally:
            for number, earlier in self._earlier.items():
                if signal.getsignal(number) == self._handle:
                    signal.signal(number, earlier)
            self._earlier = {}

    @contextlib.contextmanager
    def defer(self) -> Iterator[None]:
        """Let the main thread finish writing a line, before a signal makes it write another."""
        if self._is_deferring or not _is_main_thread():
            yield
            return
        self._is_deferring = True
        try:
            yield
        finally:
            self._is_deferring = False
            while self._deferred:
                self._handle(self._deferred.pop(), None)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        # A process that an evaluation has forked inherits this handler, but not the run.
        if os.getpid() == self._process:
            if self._is_deferring:
                self._deferred.append(number)
                return
            with contextlib.suppress(OSError):
                self._on_stop()
        earlier = self._earlier.get(number, signal.SIG_DFL)
        if callable(earlier):
            earlier(number, frame)
        else:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
