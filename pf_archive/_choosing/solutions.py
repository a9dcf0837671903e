"""Evaluated individuals, with their objective values and violations as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import (
    Flags,
    Floats,
    Indices,
    Objects,
    are_all,
    boxed,
    find_rows,
    list_row_keys,
)
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._choosing.front.wild import drop_remote


class Solutions(NamedTuple):
    """Some individuals of a framework, and what their evaluation gave. Each is one row."""

    individuals: Objects
    values: Floats
    """The objective values, all minimised, of shape (individuals, objectives)."""
    violation: Floats
    """It is 0 for a feasible individual, and infinite for one whose evaluation failed."""

    @classmethod
    def build(
        cls, individuals: Sequence[object], values: Floats, violation: Floats | None
    ) -> "Solutions":
        """Take results as a framework holds them, where a NaN or an infinity is a failure."""
        amounts = np.zeros(len(values)) if violation is None else np.maximum(violation, 0)
        if not are_all(np.isfinite(values)):
            amounts[(amounts == 0) & ~finite_rows(values)] = np.inf
        # This turns a NaN into infinity.
        np.fmin(amounts, np.inf, out=amounts)
        return cls(boxed(individuals), values, amounts)

    @property
    def size(self) -> int:
        return len(self.values)

    def take(self, rows: Indices) -> "Solutions":
        return Solutions(self.individuals[rows], self.values.take(rows, 0), self.violation[rows])

    def keep(self, wanted: Flags) -> "Solutions":
        return self if are_all(wanted) else self.take(find_rows(wanted))

    def join(self, *others: "Solutions") -> "Solutions":
        """Return these rows, followed by those of the others."""
        if not others:
            return self
        parts = (self, *others)
        return Solutions(
            np.concatenate([part.individuals for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.violation for part in parts]),
        )

    def find_distinct_rows(self) -> Indices:
        """Return, in order, the first of each set of rows that agree in values and violation."""
        keys = list_row_keys(np.column_stack([self.values, self.violation]))
        # Of equal keys a dict keeps the last that it is given, so the rows go in backwards.
        first_rows = dict(zip(reversed(keys), reversed(range(len(keys))), strict=True))
        return np.array(sorted(first_rows.values()), dtype=np.int64)


def measure_ranges(front: Floats, values: Floats) -> Floats:
    """Return the range of a front in each objective, as a positive number to divide by.

    Where the front has no range, that of all `values` stands in for it, or else 1. Remote rows have
    no part in either.
    """
    ranges = _measure_extents(drop_remote(front))
    if not all(ranges):
        wider = _measure_extents(drop_remote(values[finite_rows(values)]))
        ranges = [own or other or 1.0 for own, other in zip(ranges, wider, strict=True)]
    return np.array(ranges)


def _measure_extents(rows: Floats) -> list[float]:
    """Return the extent of each column, or 0 where it overflows."""
    extents = [max(column) - min(column) if column else 0.0 for column in rows.T.tolist()]
    return [extent if extent < np.inf else 0.0 for extent in extents]
