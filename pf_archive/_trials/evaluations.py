"""The table of evaluations: one row for each result that a run was told, in order."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, Numbers, boxed
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.digests import Digests, digest_rows
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.storage import Storage


class Evaluations(NamedTuple):
    """The table never changes, so copies of a run can share it. `append` returns a longer one."""

    solutions: Solutions
    """In a run's own table, the individuals are private copies."""
    constraints: Floats
    """A positive entry is a violated constraint, and NaN one that was not given."""
    X: Floats
    """The encoded designs. A design that is unlike the first ones has a row of NaN."""
    keys: Digests
    """Digests of each design and its values together, by which a result told twice is found."""
    fits: Flags
    """Whether the design may be returned and bred from. One that does not fit only trains."""
    storage: Storage | None = None
    """If there is one, the arrays above are views of it."""

    @property
    def size(self) -> int:
        return len(self.X)

    def take(self, rows: Indices) -> "Evaluations":
        return Evaluations(
            self.solutions.take(rows),
            self.constraints[rows],
            self.X[rows],
            self.keys[rows],
            self.fits[rows],
        )

    def append(self, new: "Evaluations") -> "Evaluations":
        """It takes time in proportion to the new rows, on average."""
        width = max(self.constraints.shape[1], new.constraints.shape[1])
        storage, added = self.storage, new._list_columns(width)
        if storage is None or not storage.try_append(self.size, added, new.keys):
            pairs = zip(self._list_columns(width), added, strict=True)
            joined = [np.concatenate(pair) for pair in pairs]
            storage = Storage(joined, np.concatenate([self.keys, new.keys]))
        individuals, values, violation, constraints, X, keys, fits = storage.view(
            self.size + new.size
        )
        solutions = Solutions(individuals, values, violation)
        return Evaluations(solutions, constraints, X, keys, fits, storage)

    def contains(self, keys: Digests) -> Flags:
        if self.storage is None:
            return np.isin(keys, self.keys)
        return self.storage.contains(keys, self.size)

    def mark_fitting(self, fits: Flags) -> "Evaluations":
        return self._replace(fits=fits, storage=None)

    def encode_again(self, reader: Reader[Individual]) -> "Evaluations":
        """Return the table for a space that has changed, in which an option may have moved."""
        X = _encode_for(self, self.solutions, reader)
        return self._replace(X=X, keys=_make_keys(X, self.solutions, reader), storage=None)

    def _list_columns(self, constraint_count: int) -> list[Numbers]:
        constraints = _widen(self.constraints, constraint_count)
        return [*self.solutions, constraints, self.X, self.keys, self.fits]


def append_results(
    table: Evaluations | None, new: Solutions, fits: Flags, reader: Reader[Individual]
) -> Evaluations:
    """Return the table with copies of some more evaluated individuals. None is an empty table."""
    individuals = new.individuals.tolist()
    X = _encode_for(table, new, reader)
    copies = new._replace(individuals=boxed([reader.copy(one) for one in individuals]))
    keys = _make_keys(X, new, reader)
    rows = Evaluations(copies, reader.read_constraints(individuals), X, keys, fits)
    return rows if table is None else table.append(rows)


def find_in_table(
    table: Evaluations | None, solutions: Solutions, reader: Reader[Individual]
) -> Flags:
    """Tell for which solutions the table has a row with the same design and the same values."""
    if table is None:
        return np.zeros(solutions.size, dtype=np.bool_)
    return table.contains(_make_keys(_encode_for(table, solutions, reader), solutions, reader))


def _encode_for(
    table: Evaluations | None, solutions: Solutions, reader: Reader[Individual]
) -> Floats:
    designs = reader.read_designs(solutions.individuals.tolist())
    return reader.space.encode_each(designs, None if table is None else table.X.shape[1])


def _make_keys(X: Floats, solutions: Solutions, reader: Reader[Individual]) -> Digests:
    keys = digest_rows(np.nan_to_num(np.hstack([X, solutions.values])))
    has_no_row = np.isnan(X[:, 0])
    if has_no_row.any():
        keys[has_no_row] ^= reader.compute_digests(solutions.individuals[has_no_row].tolist())
    return keys


def _widen(table: Floats, width: int) -> Floats:
    if table.shape[1] == width:
        return table
    return np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=np.nan)
