"""Children on the line through two real vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def interpolable(X: Sequence[Any]) -> bool:
    """Whether these solutions are real vectors, so that a point between two is a solution too.

    Integers stored as floats give themselves away: a variable that varies, but is always whole.
    """
    try:
        table = np.array(X)
    except (TypeError, ValueError):
        return False
    if table.ndim != 2 or table.dtype.kind != "f" or not np.isfinite(table).all():
        return False
    whole = (table == np.round(table)).all(axis=0)
    return not (whole & (table != table[0]).any(axis=0)).any()


def beyond(end: Any, inner: Any, step: float, low: Any, high: Any) -> Any:
    """The point past `end`, away from `inner` by `step` times their distance, within the bounds."""
    return np.clip(end + step * (end - inner), low, high).astype(end.dtype)


def on_line(start: Any, end: Any, step: float) -> Any:
    """The point at `step` from 0 to 1. It is inside any bounds that hold both ends."""
    start, end = np.asarray(start), np.asarray(end)
    point = (1 - step) * start + step * end
    return np.clip(point, np.minimum(start, end), np.maximum(start, end))
