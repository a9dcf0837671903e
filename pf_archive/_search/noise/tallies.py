"""The measurements of each design, summed up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, Numbers
from pf_archive._space.digests import Digests
from pf_archive._trials.evaluations import Evaluations

_ROUNDING = 1e-14
"""Measurements that differ by a smaller share of their size agree. A sum in another order does."""


class Tallies(NamedTuple):
    """One row a design, in the order in which they were first measured, and one column an output.

    The outputs are the objectives, then the constraints, and last any violation that no constraint
    explains, such as a CV that the user sets.
    """

    rows: Indices
    """Each design's first row in the table of evaluations, by which the run knows it."""
    digests: Digests
    attempts: Indices
    """How often it was evaluated, failures included."""
    counts: Floats
    """How many of those gave a value."""
    means: Floats
    """They are NaN where there is no value."""
    roots: Floats
    """The root of the sum of squared deviations from the mean. The sum itself could overflow."""
    highs: Floats
    """The greatest value, which shows whether any was a penalty."""

    @classmethod
    def make_empty(cls, outputs: int) -> "Tallies":
        none, table = np.empty(0, np.int64), np.empty((0, outputs))
        return cls(none, np.empty(0, np.uint64), none, table, table, table, table)

    @property
    def size(self) -> int:
        return len(self.rows)

    def take(self, places: Indices) -> "Tallies":
        columns: list[Numbers] = [column[places] for column in self]
        return Tallies(*columns)

    def find_disagreeing(self) -> Flags:
        """Tell for each design and output whether its measurements differ."""
        return np.asarray(self.roots > _ROUNDING * np.abs(self.means))

    def add(
        self, outputs: Floats, first_row: int, digests: Digests, repeated: Sequence[int | None]
    ) -> tuple["Tallies", Indices]:
        """Count the table's rows from `first_row` on. Also return the design of each, as its row.

        Where the run asked for a repeat, `repeated` has the design. That finds it even if it cannot
        be hashed, or if the evaluation has written on the individual.
        """
        places, new_rows = self._find_places(first_row, digests, repeated)
        zeros = np.zeros((len(new_rows), outputs.shape[1]))
        rows = np.concatenate([self.rows, new_rows])
        attempts = np.concatenate([self.attempts, np.zeros(len(new_rows), np.int64)])
        counts, means, roots = (
            np.concatenate([table, zeros]) for table in (self.counts, self.means, self.roots)
        )
        highs = np.concatenate([self.highs, zeros * np.nan])
        np.fmax.at(highs, places, outputs)
        means[counts == 0] = 0
        for place, measured in zip(places.tolist(), outputs, strict=True):
            # This is Welford's update. An equal measurement leaves the mean exactly as it is.
            is_known = np.isfinite(measured)
            deviations = np.where(is_known, measured - means[place], 0)
            earlier = counts[place].copy()
            counts[place] += is_known
            attempts[place] += 1
            total = np.maximum(counts[place], 1)
            means[place] += deviations / total
            roots[place] = np.hypot(roots[place], deviations * np.sqrt(earlier / total))
        means[counts == 0] = np.nan
        all_digests = np.concatenate([self.digests, digests[new_rows - first_row]])
        return Tallies(rows, all_digests, attempts, counts, means, roots, highs), rows[places]

    def _find_places(
        self, first_row: int, digests: Digests, repeated: Sequence[int | None]
    ) -> tuple[Indices, Indices]:
        """Return the place of each measurement's design, and the rows at which new ones begin."""
        by_digest = dict(zip(self.digests.tolist(), range(self.size), strict=True))
        by_row = dict(zip(self.rows.tolist(), range(self.size), strict=True))
        places: list[int] = []
        new_rows: list[int] = []
        for offset, (digest, design) in enumerate(zip(digests.tolist(), repeated, strict=True)):
            place = by_row.get(design)
            # A design that cannot be hashed has the digest 0, and equals no other.
            if place is None and digest != 0:
                place = by_digest.get(digest)
            if place is None:
                place = by_digest[digest] = self.size + len(new_rows)
                new_rows.append(first_row + offset)
            places.append(place)
        return np.array(places, dtype=np.int64), np.array(new_rows, dtype=np.int64)


def read_outputs(table: Evaluations) -> Floats:
    """Return one row of outputs for each evaluation. That of a failed one is all NaN."""
    _, values, violation = table.solutions
    unexplained = np.where((table.constraints > 0).any(axis=1), 0, violation)
    outputs = np.column_stack([values, table.constraints, unexplained])
    outputs[np.isinf(violation)] = np.nan
    return np.where(np.isfinite(outputs), outputs, np.nan)
