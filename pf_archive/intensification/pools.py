"""The best solutions ever seen, dominated ones included: in pools, and as stepping stones.

The population holds too few points near an end to step along a valley or a constraint there, so a
pool keeps the best in one direction. Stepping stones are the best if constraints are ignored. They
cross the infeasible regions at which the population stops, and stay spread along the front while
the population crowds around its first feasible point.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, below
from pf_archive._front.rows import finite_rows
from pf_archive._solutions import Solutions
from pf_archive.intensification.group import Group, Spread, Stock
from pf_archive.survival import best_rows

SIZE = 16
_OTHERS = 0.001
"""What the other objectives count for at an end: enough to break ties."""


def wanted(objectives: int, opaque: bool | None) -> bool:
    """Not for steps among three or more objectives.

    There the ends are points that nothing dominates however bad they are, and steps from them fill
    the population with such points.
    """
    return objectives == 2 or opaque is not False


def directions(span: Floats, *, inner: bool) -> Floats:
    """The weights of the objectives at each end; if `inner`, also in the middle and halfway."""
    with np.errstate(over="ignore"):
        return _weights(len(span), inner) / span


@cache
def _weights(count: int, inner: bool) -> Floats:
    return np.vstack([np.eye(count) + _OTHERS] + [np.eye(count + 1, count) + 1 / count] * inner)


def ranked(members: Solutions, directions: Floats) -> Indices:
    """For each direction its pool's rows, best first: by violation, then by the weighted sum."""
    with np.errstate(all="ignore"):
        sums = np.einsum("dc,rc->dr", directions, members.values)
    return np.lexsort((sums, members.violation[None].repeat(len(sums), axis=0)))[:, :SIZE]


class Reserve(NamedTuple):
    """Private copies of what the pools hold, and of stepping stones once there are violators."""

    pooled: Solutions
    stones: Solutions | None

    def parts(self) -> list[Solutions]:
        return [part for part in self if part is not None]

    @staticmethod
    def renewed(
        old: "Reserve | None",
        new: Solutions,
        span: Floats,
        clone: Callable[[Any], Any],
        opaque: bool | None = None,
    ) -> "Reserve":
        """With those of `new` that enter. While `opaque` is not known, with all kinds.

        Steps move the inner front well enough without pools, and only steps start from stones.
        """

        def among(held: Solutions | None, choose: Callable[[Solutions], Indices]) -> Solutions:
            both = new if held is None else held.join(new)
            rows = both.find_distinct_rows()
            rows = rows[choose(both.take(rows))]
            kept = both.take(rows)
            for place in (rows >= len(both.values) - len(new.values)).nonzero()[0].tolist():
                kept.individuals[place] = clone(kept.individuals[place])
            return kept

        pooled, stones = old or (None, None)
        if pooled is None or wanted(len(span), opaque):
            weights = directions(span, inner=opaque is not False)
            pooled = among(
                pooled, lambda some: np.bincount(ranked(some, weights).ravel()).nonzero()[0]
            )
        if opaque or (stones is None and not new.violation[new.violation < np.inf].any()):
            return Reserve(pooled, None)
        return Reserve(pooled, among(stones, _best_ignoring_constraints))


def _best_ignoring_constraints(members: Solutions) -> Indices:
    known = np.flatnonzero(finite_rows(members.values))
    return known[best_rows(members.values[known], SIZE)]


class Pools(Group):
    """A parent is one of a pool's best, and its relatives are that pool.

    A solution that is in several pools is listed once for each.
    """

    def __init__(self, stock: Stock, rows: Indices, directions: Floats) -> None:
        super().__init__(stock, rows[ranked(stock.members.take(rows), directions).ravel()])
        self._length = self.size // len(directions)

    def parents(self, n: int) -> Indices:
        # Evenly on a log scale: the best breeds as often as the worse half.
        places: Indices = (self._length ** self.rng.random(n)).astype(np.int64) - 1
        return places + self._length * below(self.size // self._length, n, self.rng)

    def relatives(self, rows: Indices) -> Indices:
        return (rows - rows % self._length)[:, None] + np.arange(self._length)


class SteppingStones(Spread):
    """Listed best rank first."""

    def parents(self, n: int) -> Indices:
        return below(self.size, (2, n), self.rng).min(axis=0)  # type: ignore[no-any-return]
