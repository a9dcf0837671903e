"""The table of evaluations: one row for each result that a run was told, in order."""

from collections.abc import Callable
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

    @classmethod
    def read(
        cls, solutions: Solutions, reader: Reader[Individual], earlier: "Evaluations | None"
    ) -> "Evaluations":
        """Read evaluated individuals as rows that can follow the `earlier` ones."""
        individuals = solutions.individuals.tolist()
        width = None if earlier is None else earlier.X.shape[1]
        X = reader.space.encode_each(reader.read_designs(individuals), width)
        fits = np.ones(solutions.size, dtype=np.bool_)
        return cls(
            solutions, reader.read_constraints(individuals), X, _make_keys(X, solutions), fits
        )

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

    def copy_individuals(self, copy: Callable[[Individual], Individual]) -> "Evaluations":
        copies = boxed([copy(individual) for individual in self.solutions.individuals])
        return self._replace(solutions=self.solutions._replace(individuals=copies))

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
        designs = reader.read_designs(self.solutions.individuals.tolist())
        X = reader.space.encode_each(designs, self.X.shape[1])
        return self._replace(X=X, keys=_make_keys(X, self.solutions))

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce_fields("evaluations", self._asdict())


def _make_keys(X: Floats, solutions: Solutions) -> Digests:
    return digest_rows(np.nan_to_num(np.hstack([X, solutions.values])))


def _widen(table: Floats, width: int) -> Floats:
    if table.shape[1] == width:
        return table
    return np.pad(table, ((0, 0), (0, width - table.shape[1])), constant_values=np.nan)
