"""A run knows a design by its digest: 64 bits that are the same in every process."""

import array
import hashlib
import io
import pickle
import sys
from collections.abc import Sequence
from functools import lru_cache
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Numbers, stack_floats, stacked

Digests = NDArray[np.uint64]
"""One digest a design. A design that cannot be compared has 0, and always counts as new."""
Types = type | tuple[type, ...]

_BLOCK_SIZE, _MOST_BLOCKS = 24_000, 6
REMEMBERED = _BLOCK_SIZE * (_MOST_BLOCKS - 1)
"""A set holds so many of its latest digests at least, in about 1 MB."""
_LONGEST_PICKLE = 1 << 16
"""A larger design is too dear to compare, and perhaps holds a model that all its copies share."""
_NUMBERS = frozenset({int, float, bool, np.float64, np.float32, np.int64, np.int32, np.bool_})
_ATOMS = _NUMBERS | {complex, str, bytes, type(None)}

# These are the constants of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_MIXING_ROUNDS = (
    (np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)),
    (np.uint64(27), np.uint64(0x94D049BB133111EB)),
)


class DigestSet(NamedTuple):
    """A set of the latest digests. It never changes, so copies of a run can share it."""

    blocks: tuple[Digests, ...] = ()
    """Each block is sorted, and the oldest comes first."""

    @classmethod
    def collect(cls, digests: Sequence[int]) -> "DigestSet":
        """Return the set of some digests, however many they are."""
        block = np.fromiter(set(digests) - {0}, np.uint64)
        return cls((np.sort(block),)) if len(block) else cls()

    @property
    def size(self) -> int:
        return sum(map(len, self.blocks))

    def contains(self, digests: Digests) -> Flags:
        found = np.zeros(len(digests), dtype=np.bool_)
        for block in self.blocks:
            found |= block.take(block.searchsorted(digests), mode="clip") == digests
        return found

    def find_repeats(self, digests: Digests) -> Flags:
        """Tell which of the digests are in this set, or equal an earlier one of them."""
        order = digests.argsort(kind="stable")
        ordered = digests[order]
        is_repeat = np.empty(len(digests), dtype=np.bool_)
        is_repeat[order] = self.contains(ordered)
        is_repeat[order[1:]] |= (ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)
        return is_repeat

    def add(self, digests: Digests) -> "DigestSet":
        """Return the set with these too, and without its oldest block if it then has too many."""
        new = digests[(digests != 0) & ~self.find_repeats(digests)]
        if not len(new):
            return self
        blocks = self.blocks
        if blocks and len(blocks[-1]) < _BLOCK_SIZE:
            new = np.concatenate([blocks[-1], new])
            blocks = blocks[:-1]
        return DigestSet((*blocks[1 - _MOST_BLOCKS :], np.sort(new, kind="stable")))

    def join(self, other: "DigestSet") -> "DigestSet":
        """Return the union, without copying a block."""
        return DigestSet(self.blocks + other.blocks)


def digest_rows(X: Numbers) -> Digests:
    """Digest each row of a table by its values, so that 1, 1.0 and True agree."""
    # Adding 0 turns -0 into 0.
    floats = np.add(X, 0.0, dtype=np.float64)
    bits: Digests = np.add(floats.view(np.uint64), _make_column_offsets(X.shape[1]))
    if X.dtype.kind in "iu":
        # A float drops the last bits of an integer above 2**53.
        with np.errstate(invalid="ignore"):
            dropped = np.subtract(X, floats.astype(X.dtype))
        bits ^= dropped.astype(np.uint64) << np.uint64(20)
    for shift, factor in _MIXING_ROUNDS:
        bits ^= bits >> shift
        bits *= factor
    bits ^= bits >> np.uint64(31)
    # The last bit is set, so that no digest is 0.
    return np.asarray(np.add.reduce(bits, axis=1) | np.uint64(1))


def digest_designs(designs: Sequence[object], ignored: Types = ()) -> Digests:
    """Digest a row of numbers by its values, and any other design by its pickle.

    The parts of a design that have an `ignored` type do not count.
    """
    X = _stack_rows(designs)
    if X is not None:
        return digest_rows(X)
    if len(designs) > 1 and any(map(_is_row, designs)):
        # A design's digest may not depend on the company that it comes in.
        return np.concatenate([digest_designs([design], ignored) for design in designs])
    return np.array([digest_pickle(design, ignored) for design in designs], dtype=np.uint64)


def digest_pickle(design: object, ignored: Types = ()) -> int:
    """Digest anything by its pickle, or return 0 if that fails or is too long."""
    file = _SmallFile()
    # This protocol hands over an array without copying it.
    pickler = _Pickler(file, protocol=5)
    pickler.ignored = ignored
    try:
        pickler.dump(design)
    except Exception:
        return 0
    return int.from_bytes(hashlib.blake2b(file.getvalue(), digest_size=8).digest(), "little") | 1


@lru_cache(maxsize=8)
def _make_column_offsets(width: int) -> Digests:
    """With these, the same value gives other bits in another column."""
    return np.multiply(np.arange(1, width + 1, dtype=np.uint64), _INCREMENT)


def _stack_rows(designs: Sequence[object]) -> Numbers | None:
    """Return the designs as one table, if they are all rows of equally many numbers."""
    if (floats := stack_floats(designs)) is not None:
        return floats
    # Stacking arrays walks through no user's object, so they need not be looked at first.
    are_arrays = all(issubclass(kind, np.ndarray | array.array) for kind in set(map(type, designs)))
    if not (are_arrays or all(map(_is_row, designs))):
        return None
    try:
        X = stacked(designs)
    except ValueError:
        return None
    return X if X.ndim == 2 and X.dtype.kind in "biuf" else None


def _is_row(design: object) -> bool:
    if isinstance(design, np.ndarray):
        return design.ndim == 1 and design.dtype.kind in "biuf"
    if isinstance(design, list):
        return _NUMBERS.issuperset(map(type, design))
    return isinstance(design, array.array)


class _Pickler(pickle.Pickler):
    """Writes equal values alike. As any pickler, it walks cycles and attributes in linear time."""

    ignored: Types

    def persistent_id(self, part: Any) -> object:
        """Return what is written in place of a part, or None to pickle it as usual."""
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
        if isinstance(part, str | np.dtype):
            return sys.intern(str(part))
        return None


class _SmallFile(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > _LONGEST_PICKLE:
            raise OverflowError("the design is too large to compare")
        return super().write(data)
