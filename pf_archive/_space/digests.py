"""The designs that a run has evaluated, each as a digest that is the same in every process."""

import array
import hashlib
import io
import pickle
import sys
from collections.abc import Sequence
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, stacked

Digests = NDArray[np.uint64]
"""0 stands for a design that cannot be compared. In doubt, a design is new."""
Seen = tuple[Digests, ...]
"""Sorted blocks, oldest first. They never change, so copies of a run share them."""

BLOCK, BLOCKS = 24_000, 6
_NUMBERS = frozenset({int, float, bool, np.float64, np.float32, np.int64, np.int32, np.bool_})
_ATOMS = _NUMBERS | {complex, str, bytes, type(None)}
_ODD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], dtype=np.uint64)
_SHIFTS = np.array([30, 27], dtype=np.uint64)


def holds(seen: Seen, digests: Digests) -> Flags:
    found = np.zeros(len(digests), dtype=np.bool_)
    for block in seen:
        found |= block.take(block.searchsorted(digests), mode="clip") == digests
    return found


def repeated(seen: Seen, digests: Digests) -> Flags:
    """Which are held, or equal an earlier one."""
    order = digests.argsort(kind="stable")
    ordered, again = digests[order], np.empty(len(digests), dtype=np.bool_)
    again[order] = holds(seen, ordered)
    again[order[1:]] |= (ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)
    return again


def added(seen: Seen, digests: Digests) -> Seen:
    """With these too, and without the oldest block if there are then too many."""
    new = digests[(digests != 0) & ~repeated(seen, digests)]
    if not len(new):
        return seen
    if seen and len(seen[-1]) < BLOCK:
        seen, new = seen[:-1], np.concatenate([seen[-1], new])
    return (*seen[1 - BLOCKS :], np.sort(new, kind="stable"))


def of_table(X: NDArray[Any]) -> Digests:
    """By value, so that 1, 1.0 and True agree. The mixing is SplitMix64's."""
    rounded = X.astype(np.float64) + 0.0
    bits = rounded.view(np.uint64) + np.arange(1, X.shape[1] + 1, dtype=np.uint64) * _ODD[0]
    if X.dtype.kind in "iu":
        with np.errstate(invalid="ignore"):
            bits ^= (X - rounded.astype(X.dtype)).astype(np.uint64) << np.uint64(20)
    for shift, factor in zip(_SHIFTS, _ODD[1:], strict=True):
        bits = (bits ^ (bits >> shift)) * factor
    return np.asarray((bits ^ (bits >> np.uint64(31))).sum(axis=1) | np.uint64(1))


def digests(designs: Sequence[Any], ignored: Any = ()) -> Digests:
    """Rows of numbers by value, and the rest by its pickle, less the parts of an `ignored` type."""
    if all(map(_is_row, designs)) and len(set(map(len, designs))) == 1:
        if (X := stacked(designs)).dtype.kind in "biuf":
            return of_table(X)
    elif len(designs) > 1 and any(map(_is_row, designs)):
        return np.concatenate([digests([design], ignored) for design in designs])
    return np.array([_of_pickle(design, ignored) for design in designs], dtype=np.uint64)


def _is_row(design: Any) -> bool:
    if isinstance(design, np.ndarray):
        return design.ndim == 1 and design.dtype.kind in "biuf"
    if isinstance(design, list):
        return _NUMBERS.issuperset(map(type, design))
    return isinstance(design, array.array)


class _Pickler(pickle.Pickler):
    """It walks cycles, frames and attributes in linear time."""

    ignored: Any

    def persistent_id(self, part: Any) -> Any:
        if isinstance(part, self.ignored):
            return 0
        # Functions that share a name, as lambdas do, are left to pickle, which refuses them.
        if isinstance(part, type) or (type(part) is FunctionType and "<" not in part.__qualname__):
            return sys.intern(f"{part.__module__} {part.__qualname__}")
        # Whether two equal values are one object, and a set's order, can change at a checkpoint.
        if type(part) in (tuple, set, frozenset) and _ATOMS.issuperset(map(type, part)):
            return list(part) if type(part) is tuple else sorted(part, key=repr)
        if isinstance(part, np.number | np.bool_) and part.itemsize <= 8:
            return part.item()
        return sys.intern(str(part)) if isinstance(part, str | np.dtype) else None


class _SmallFile(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > 1 << 16:
            raise OverflowError("too dear to compare, and perhaps a model that all clones share")
        return super().write(data)


def _of_pickle(design: Any, ignored: Any) -> int:
    # This protocol hands over an array without copying it.
    pickler = _Pickler(file := _SmallFile(), protocol=5)
    pickler.ignored = ignored
    try:
        pickler.dump(design)
    except Exception:
        return 0
    return int.from_bytes(hashlib.blake2b(file.getvalue(), digest_size=8).digest(), "little") | 1
