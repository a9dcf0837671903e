"""The progress bar of a run with workers."""

import contextlib
import math
import time
from collections.abc import Iterator

_DELAY = 3.0
"""A run that takes fewer seconds shows no bar."""


class ProgressBar:
    """With `is_shown` None, it appears once the run has taken a while."""

    def __init__(self, done: int, total: float, is_shown: bool | None) -> None:
        from tqdm.auto import tqdm

        delay = {None: _DELAY, True: 0.0, False: math.inf}[is_shown]
        self._appears = time.monotonic() + delay
        self._bar = tqdm(
            desc="pf_archive",
            unit=" evaluations",
            initial=done,
            total=None if total == math.inf else int(total),
            delay=delay,
            mininterval=1,
            miniters=1,
        )
        self._failures = 0

    def count(self, has_failed: bool) -> None:
        if has_failed:
            self._failures += 1
            self._bar.set_postfix(failed=self._failures, refresh=False)
        self._bar.update()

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
        self._bar.close()
