"""Kernels that run as plain Python until compiling them would pay.

Both ways do the same arithmetic in the same order, so they agree to the bit.
"""

import contextlib
import os
import time
from typing import Any

import numpy as np

SECONDS = 3.0
"""How long a process's kernels may run as Python in all: half of what compiling a run's takes."""
CALLS = 2000
"""And how often, so that a long run fills the cache even if its kernels are cheap."""
LARGE = 30_000
"""On arrays of more entries, one call could take longer than compiling."""


class Deferred:
    patience = SECONDS if os.environ.get("PF_ARCHIVE_EAGER", "0") in ("", "0") else 0.0

    def __init__(self, compiled: Any) -> None:
        self.compiled, self._ready = compiled, False

    def __call__(self, *args: Any) -> Any:
        if not self._ready and Deferred.patience > 0:
            self._ready = _entries(args) > LARGE or self._is_cached()
        if self._ready or Deferred.patience <= 0:
            return self.compiled(*args)
        start = time.perf_counter()
        with np.errstate(all="ignore"):
            result = _plain(self.compiled.py_func(*args))
        Deferred.patience -= max(time.perf_counter() - start, SECONDS / CALLS)
        return result

    def _is_cached(self) -> bool:
        """Asked at each call, since another process may be compiling it."""
        with contextlib.suppress(Exception):
            return bool(self.compiled._cache.is_filled())
        return False


def _entries(value: Any) -> int:
    return sum(map(_entries, value)) if isinstance(value, tuple) else getattr(value, "size", 0)


def _plain(value: Any) -> Any:
    """With Python's numbers in place of numpy's, as a compiled kernel returns them."""
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
