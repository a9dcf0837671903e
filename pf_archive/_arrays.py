"""The array types that the package passes around, and quick ways to make small ones."""

import array
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Objects = NDArray[np.object_]
Numbers = NDArray[Any]
"""An array of any of numpy's types of number."""

MOST_CELLS = 1 << 20
"""A table of all pairs is computed in parts of at most this size."""


def boxed(items: Sequence[Any]) -> Objects:
    """As `np.array(items, dtype=object)`, without looking inside them."""
    return np.fromiter(items, dtype=object, count=len(items))


def stacked(rows: Sequence[Any]) -> Numbers:
    """As `np.array(rows)`, which is slow to read the standard library's arrays."""
    if len(rows) and isinstance(rows[0], array.array) and rows[0].typecode in "bhilqfd":
        code, length = rows[0].typecode, len(rows[0])
        if all(getattr(row, "typecode", None) == code and len(row) == length for row in rows):
            return np.frombuffer(bytearray().join(rows), code).reshape(len(rows), length)
    return np.array(rows)


def stack_floats(rows: Sequence[Any]) -> Floats | None:
    """Return lists of equally many floats as a table, far sooner than `stacked`, or else None."""
    kinds = set(map(type, rows))
    if not (all(issubclass(kind, list) for kind in kinds) and len(set(map(len, rows))) == 1):
        return None
    flat = list(chain.from_iterable(rows))
    if set(map(type, flat)) != {float}:
        return None
    return np.frombuffer(array.array("d", flat)).reshape(len(rows), -1)


def draw_below(count: int, shape: int | tuple[int, ...], rng: np.random.Generator) -> Indices:
    """As `rng.integers(count, size=shape)`, which takes three times as long for a few."""
    return (count * rng.random(shape)).astype(np.int64)


def draw_by_weight(weights: Floats, n: int, rng: np.random.Generator) -> Indices:
    """Draw n places, each with a chance in proportion to its weight."""
    totals = weights.cumsum()
    return np.asarray(totals.searchsorted(totals[-1] * rng.random(n)))


def find_rows(flags: Flags) -> Indices:
    """As `np.flatnonzero`, which takes several times as long for a few."""
    return flags.nonzero()[0]


def thin_evenly(rows: Indices, count: int) -> Indices:
    """Return so many of the rows at even steps, or all if there are no more."""
    return rows if len(rows) <= count else rows[np.arange(count) * len(rows) // count]


def are_all(flags: Flags) -> bool:
    """As `flags.all()`, which takes several times as long for a few."""
    return bool(np.count_nonzero(flags) == flags.size)


def list_row_keys(table: Floats) -> list[bytes]:
    """Return a key for each row, equal for equal rows. It is quicker to make than a tuple."""
    # fmin turns a NaN into infinity, and adding 0 turns -0 into 0.
    table = np.fmin(table, np.inf, order="C") + 0.0
    return list(table.view(f"V{table.itemsize * table.shape[1]}").ravel().tolist())
