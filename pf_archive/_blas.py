"""Holds numpy's and SciPy's linear algebra to one thread.

Our matrices are small, so more threads gain little. On a busy machine they wait for each other,
which has made a run four to seven times as slow.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

_lock = threading.Lock()
_limit = contextlib.ExitStack()
_owner: int | None = None
_uses = 0


@contextlib.contextmanager
def use_one_thread() -> Iterator[None]:
    """The setting may belong to the whole process, and only the thread that made it can undo it.

    So the first thread owns it until its last use has ended, and others leave it alone meanwhile.
    """
    global _owner, _uses
    with _lock:
        if _owner is None:
            _limit.enter_context(_find_libraries().limit(limits=1))
            _owner = threading.get_ident()
        is_owner = _owner == threading.get_ident()
        _uses += is_owner
    try:
        yield
    finally:
        with _lock:
            _uses -= is_owner
            if is_owner and not _uses:
                _limit.close()
                _owner = None


@functools.cache
def _find_libraries() -> Any:
    # SciPy brings a library of its own, which is found only once it is loaded. Importing
    # threadpoolctl changes the environment, so that waits until it is needed too.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
