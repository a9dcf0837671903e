"""A table's results as arrays, from which the models learn. They can be built anew at any time."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, Numbers
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.digests import Digests, digest_rows
from pf_archive._trials.reader import Individual, Reader

_LAST_DIGITS = 1e-13
"""pandas and spreadsheets change a number by less than this share."""
_KEPT_BITS = 24
"""A key counts so many bits of each variable, so that its last digits hardly ever matter."""


class Storage:
    """Arrays with room to spare, so that adding rows does not copy the earlier ones.

    Rows are only ever added at the end. So `Evaluations` that view the first rows never change, and
    several copies of a run may share one. Only the one that has all the rows can add to it.
    """

    def __init__(self, columns: Sequence[Numbers], keys: Digests) -> None:
        self._arrays = [np.empty((2 * len(one), *one.shape[1:]), one.dtype) for one in columns]
        self._size = 0
        self._lock = threading.Lock()
        self.first_rows: dict[int, int] = {}
        self.later_rows: dict[int, list[int]] = {}
        self.try_append(0, columns, keys)

    def try_append(self, size: int, columns: Sequence[Numbers], keys: Digests) -> bool:
        """Add rows after the first `size`, unless others are there, or the rows do not fit."""
        end = size + len(keys)
        pairs = list(zip(self._arrays, columns, strict=True))
        if any(end > len(array) or array.shape[1:] != new.shape[1:] for array, new in pairs):
            return False
        with self._lock:
            if size != self._size:
                return False
            self._size = end
        for array, new in pairs:
            array[size:end] = new
        for row, key in enumerate(keys.tolist(), size):
            if self.first_rows.setdefault(key, row) != row:
                self.later_rows.setdefault(key, []).append(row)
        return True

    def view(self, size: int) -> list[Numbers]:
        return [array[:size] for array in self._arrays]


class Evaluations(NamedTuple):
    """One row a result. They never change, so copies of a run can share them."""

    solutions: Solutions
    constraints: Floats
    """A positive entry is a violated constraint, and NaN one that was not given."""
    X: Floats
    """The encoded designs. A design that is unlike the first ones has a row of NaN."""
    keys: Digests
    """They are equal for designs that differ at most in their last digits. See `encode`."""
    fits: Flags
    """Whether the design may be returned and bred from. One that does not fit only trains."""
    numbers: Indices
    """Those of the trials."""
    storage: Storage | None = None
    """If there is one, the arrays above are views of it."""

    @classmethod
    def read(
        cls, solutions: Solutions, earlier: "Evaluations | None", reader: Reader[Individual]
    ) -> "Evaluations":
        """Return rows like the `earlier` ones. They all fit, and have no numbers yet."""
        individuals, size = solutions.individuals.tolist(), solutions.size
        X, keys = encode(individuals, earlier, reader)
        constraints = reader.read_constraints(individuals)
        return cls(solutions, constraints, X, keys, np.ones(size, bool), np.zeros(size, np.int64))

    @property
    def size(self) -> int:
        return len(self.X)

    def take(self, rows: Indices) -> "Evaluations":
        others = self.constraints, self.X, self.keys, self.fits, self.numbers
        columns: list[Numbers] = [column[rows] for column in others]
        return Evaluations(self.solutions.take(rows), *columns)  # type: ignore[arg-type]

    def store(self) -> "Evaluations":
        """Return the same rows in a storage, which finds them by their keys."""
        return self if self.storage is not None else self.append(self.take(np.arange(0)))

    def append(self, new: "Evaluations") -> "Evaluations":
        """It takes time in proportion to the new rows, on average."""
        width = max(self.constraints.shape[1], new.constraints.shape[1])
        storage, added = self.storage, new._list_columns(width)
        if storage is None or not storage.try_append(self.size, added, new.keys):
            pairs = zip(self._list_columns(width), added, strict=True)
            joined = [np.concatenate(pair) for pair in pairs]
            storage = Storage(joined, np.concatenate([self.keys, new.keys]))
        individuals, values, violation, constraints, X, keys, fits, numbers = storage.view(
            self.size + new.size
        )
        solutions = Solutions(individuals, values, violation)
        return Evaluations(solutions, constraints, X, keys, fits, numbers, storage)

    def find_first_rows(self, keys: Digests) -> Indices:
        """Return the first row that has each key, or -1."""
        assert self.storage is not None
        first_rows = self.storage.first_rows
        rows = np.array([first_rows.get(key, -1) for key in keys.tolist()], dtype=np.int64)
        return np.where(rows < self.size, rows, -1)

    def list_rows(self, key: int) -> Indices:
        assert self.storage is not None
        first = self.storage.first_rows.get(key, self.size)
        rows = np.array([first, *self.storage.later_rows.get(key, ())], dtype=np.int64)
        return rows[rows < self.size]

    def have_same_designs(self, other: "Evaluations") -> Flags:
        """Compare row by row. A single row is compared with each of the other's."""
        return np.asarray((self.keys == other.keys) & are_close(self.X, other.X))

    def have_same_results(self, other: "Evaluations") -> Flags:
        """Compare likewise. All failures are the same."""
        _, values, violation = self.solutions
        _, other_values, other_violation = other.solutions
        width = min(self.constraints.shape[1], other.constraints.shape[1])
        are_same = are_close(values, other_values) & ((violation > 0) == (other_violation > 0))
        # A constraint near its boundary has lost digits, so its error counts beside the largest.
        own, others = self.constraints[:, :width], other.constraints[:, :width]
        sizes = np.abs(np.nan_to_num(np.hstack([values, own]), posinf=0, neginf=0)).max(axis=1)
        are_same &= are_close(own, others, _LAST_DIGITS * sizes[:, None])
        if not width:
            are_same &= are_close(violation[:, None], other_violation[:, None])
        has_failed, has_other_failed = np.isinf(violation), np.isinf(other_violation)
        return np.where(has_failed | has_other_failed, has_failed & has_other_failed, are_same)

    def _list_columns(self, constraint_count: int) -> list[Numbers]:
        constraints = _widen(self.constraints, constraint_count)
        return [*self.solutions, constraints, self.X, self.keys, self.fits, self.numbers]


def encode(
    individuals: Sequence[Individual], earlier: Evaluations | None, reader: Reader[Individual]
) -> tuple[Floats, Digests]:
    """Return the designs as rows, and their keys. One that has no row has its digest as a key."""
    designs = reader.read_designs(individuals)
    X = reader.space.encode_each(designs, None if earlier is None else earlier.X.shape[1])
    fractions, exponents = np.frexp(np.nan_to_num(X))
    keys = digest_rows(np.ldexp(np.round(fractions * 2**_KEPT_BITS), exponents - _KEPT_BITS - 1))
    rowless = np.flatnonzero(np.isnan(X[:, 0]))
    if len(rowless):
        keys[rowless] = reader.compute_digests([individuals[row] for row in rowless.tolist()])
    return X, keys


def are_close(first: Floats, second: Floats, tolerance: Floats | float = 0.0) -> Flags:
    """Tell which rows agree but for their last digits."""
    with np.errstate(invalid="ignore", over="ignore"):
        are_near = np.abs(first - second) <= _LAST_DIGITS * np.abs(first) + tolerance
    are_equal = (first == second) | (np.isnan(first) & np.isnan(second))
    return np.asarray((are_equal | (are_near & np.isfinite(first))).all(axis=1))


def _widen(table: Floats, width: int) -> Floats:
    if table.shape[1] == width:
        return table
    return np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=np.nan)
