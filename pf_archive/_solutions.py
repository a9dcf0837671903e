"""Evaluated individuals, with their objectives and violations as arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, Objects, boxed
from pf_archive._front.rows import finite_rows


class Members(NamedTuple):
    individuals: Objects
    values: Floats
    violation: Floats
    """0 if feasible, and infinite for a failed evaluation."""

    @classmethod
    def of(cls, individuals: Sequence[Any], values: Floats, violation: Floats | None) -> "Members":
        amounts = np.zeros(len(values)) if violation is None else np.maximum(violation, 0)
        if not np.isfinite(values).all():
            amounts[(amounts == 0) & ~finite_rows(values)] = np.inf
        np.fmin(amounts, np.inf, out=amounts)
        return cls(boxed(individuals), values, amounts)

    def take(self, rows: Indices) -> "Members":
        return Members(self.individuals[rows], self.values.take(rows, 0), self.violation[rows])

    def joined(self, *others: "Members") -> "Members":
        columns: list[Any] = [np.concatenate(parts) for parts in zip(self, *others, strict=True)]
        return Members(*columns)

    def distinct(self) -> Indices:
        """The first of the rows that agree in objectives and violation, in order."""
        # fmin turns NaN into infinity, and the sum -0 into 0.
        table = np.fmin(np.column_stack([self.values, self.violation]), np.inf, order="C") + 0.0
        keys = table.view(f"V{table.itemsize * table.shape[1]}").ravel().tolist()
        first = dict(zip(reversed(keys), range(len(keys) - 1, -1, -1), strict=True))
        return np.array(sorted(first.values()), dtype=np.int64)


def ranges(front: Floats, values: Floats) -> Floats:
    """The extent of a front in each objective; where it has none, that of all `values`, or 1."""
    spans = _extents(front)
    if not all(spans):
        wider = _extents(values[finite_rows(values)])
        spans = [span or other or 1.0 for span, other in zip(spans, wider, strict=True)]
    return np.array(spans)


def _extents(rows: Floats) -> list[float]:
    """0 for one that overflows."""
    extents = [max(column) - min(column) if column else 0.0 for column in rows.T.tolist()]
    return [extent if extent < np.inf else 0.0 for extent in extents]
