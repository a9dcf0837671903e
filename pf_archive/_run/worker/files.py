"""Writes out the files that an evaluation keeps open, since its process may be killed later."""

import contextlib
import gc
import io
import sys
from collections import deque
from collections.abc import Iterable
from types import ModuleType
from typing import Any

_MOST_OBJECTS = 2000
"""The search looks at so many objects, the nearest first, so that it takes about a millisecond."""


def flush_files(roots: Iterable[object]) -> None:
    """Flush the standard streams, and each file that the roots refer to, even indirectly."""
    queue = deque([sys.stdout, sys.stderr, *roots])
    seen: set[int] = set()
    while queue and len(seen) < _MOST_OBJECTS:
        one = queue.popleft()
        if id(one) in seen:
            continue
        seen.add(id(one))
        if issubclass(type(one), io.IOBase):
            _flush(one)
        elif _is_worth_searching(one):
            queue.extend(other for other in gc.get_referents(one) if not _is_namespace(other))


def _flush(file: Any) -> None:
    with contextlib.suppress(OSError, ValueError):
        if file.writable():
            file.flush()


def _is_worth_searching(one: object) -> bool:
    if isinstance(one, list | tuple | set | dict):
        return len(one) < _MOST_OBJECTS // 4
    return not issubclass(type(one), type | ModuleType)


def _is_namespace(one: object) -> bool:
    """A function refers to that of its module, and through it to every library."""
    return type(one) is dict and "__spec__" in one
