"""The progress bar of a run with workers."""

import contextlib
import math
import sys
import time
from collections.abc import Iterator
from typing import Any

from pf_archive._trials.trial import FAILED, State

_DELAY = 3.0
"""A run that takes fewer seconds shows no bar."""
_LOG_INTERVAL = 60.0
"""A file gets a line every so many seconds at most."""


class ProgressBar:
    """It does nothing until it is shown."""

    _bar: Any = None
    _appears = math.inf

    def show(self, done: int, total: float, is_shown: bool | None) -> None:
        """With `is_shown` None, it appears once the run has taken a while."""
        from tqdm.auto import tqdm

        delay = {None: _DELAY, True: 0.0, False: math.inf}[is_shown]
        # A notebook's stream is no terminal, but it can redraw a line.
        self._is_log = not (sys.stderr is None or sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._appears = math.inf if self._is_log else time.monotonic() + delay
        self._bar = tqdm(
            desc="pf_archive",
            unit=" evaluations",
            initial=done,
            total=None if total == math.inf else int(total),
            delay=delay,
            mininterval=0 if self._is_log else 1,
            miniters=1,
            file=_Lines() if self._is_log else None,
        )
        self._failures = 0

    def count(self, states: list[State]) -> None:
        if self._bar is None:
            return
        if FAILED in states:
            self._failures += states.count(FAILED)
            self._bar.set_postfix(failed=self._failures, refresh=False)
        is_drawn = self._bar.update(len(states))
        if is_drawn and self._is_log:
            self._bar.mininterval = _LOG_INTERVAL

    @contextlib.contextmanager
    def make_room(self) -> Iterator[None]:
        """Take the bar off its line while something else may be printed."""
        if time.monotonic() < self._appears:
            yield
            return
        self._bar.clear()
        yield
        self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class _Lines:
    """Stands in for standard error, and gives each drawing of the bar a line of its own."""

    def write(self, text: str) -> None:
        if line := text.replace("\x1b[A", "").strip():
            print(line, file=sys.stderr, flush=True)
