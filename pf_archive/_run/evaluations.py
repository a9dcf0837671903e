"""The table of evaluations: one row for each result that a run was told, in order."""

from typing import NamedTuple

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import Flags, Floats, Indices, boxed
from pf_archive._framework import Individual, Reader
from pf_archive._solutions import Solutions
from pf_archive._space.digests import Digests, digest_rows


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
        width = max(self.constraints.shape[1], new.constraints.shape[1])
        return Evaluations(
            self.solutions.join(new.solutions),
            np.concatenate([_widen(self.constraints, width), _widen(new.constraints, width)]),
            np.concatenate([self.X, new.X]),
            np.concatenate([self.keys, new.keys]),
            np.concatenate([self.fits, new.fits]),
        )

    def encode_again(self, reader: Reader[Individual]) -> "Evaluations":
        """Return the table for a space that has changed, in which an option may have moved."""
        X = _encode_for(self, self.solutions, reader)
        return self._replace(X=X, keys=_make_keys(X, self.solutions))

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce_fields("evaluations", self._asdict())


def append_results(
    table: Evaluations | None, new: Solutions, fits: Flags, reader: Reader[Individual]
) -> Evaluations:
    """Return the table with copies of some more evaluated individuals. None is an empty table."""
    individuals = new.individuals.tolist()
    X = _encode_for(table, new, reader)
    copies = new._replace(individuals=boxed([reader.copy(one) for one in individuals]))
    rows = Evaluations(copies, reader.read_constraints(individuals), X, _make_keys(X, new), fits)
    return rows if table is None else table.append(rows)


def find_in_table(
    table: Evaluations | None, solutions: Solutions, reader: Reader[Individual]
) -> Flags:
    """Tell for which solutions the table has a row with the same design and the same values."""
    if table is None:
        return np.zeros(solutions.size, dtype=np.bool_)
    return np.isin(_make_keys(_encode_for(table, solutions, reader), solutions), table.keys)


def _encode_for(
    table: Evaluations | None, solutions: Solutions, reader: Reader[Individual]
) -> Floats:
    designs = reader.read_designs(solutions.individuals.tolist())
    return reader.space.encode_each(designs, None if table is None else table.X.shape[1])


def _make_keys(X: Floats, solutions: Solutions) -> Digests:
    return digest_rows(np.nan_to_num(np.hstack([X, solutions.values])))


def _widen(table: Floats, width: int) -> Floats:
    if table.shape[1] == width:
        return table
    return np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=np.nan)
