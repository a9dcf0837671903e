"""Evaluated individuals, with their objectives and violations as arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, Objects, boxed
from pf_archive._front.order import distinct
from pf_archive._front.rows import finite_rows


class Members(NamedTuple):
    individuals: Objects
    values: Floats
    violation: Floats
    """0 if feasible, and infinite for a failed evaluation."""

    @classmethod
    def of(cls, individuals: Sequence[Any], values: Floats, violation: Floats | None) -> "Members":
        amounts = np.zeros(len(values)) if violation is None else np.maximum(violation, 0)
        amounts[np.isnan(amounts) | ((amounts == 0) & ~finite_rows(values))] = np.inf
        return cls(boxed(individuals), values, amounts)

    def take(self, rows: Indices) -> "Members":
        return Members(self.individuals[rows], self.values[rows], self.violation[rows])

    def joined(self, *others: "Members") -> "Members":
        columns: list[Any] = [np.concatenate(parts) for parts in zip(self, *others, strict=True)]
        return Members(*columns)

    def distinct(self) -> Indices:
        """The first of the rows that agree in objectives and violation, in order."""
        table = np.column_stack([self.values, self.violation])
        table[np.isnan(table)] = np.inf
        order, new = distinct(table)
        return np.sort(order[new])


def ranges(front: Floats, values: Floats) -> Floats:
    """The extent of a front in each objective; where it has none, that of all `values`, or 1."""
    span = np.ones(values.shape[1])
    for rows in (values[finite_rows(values)], front):
        if len(rows):
            with np.errstate(over="ignore"):
                extent = rows.max(axis=0) - rows.min(axis=0)
            span = np.where((extent > 0) & (extent < np.inf), extent, span)
    return span
