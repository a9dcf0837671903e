"""The elites are the best solutions ever seen, dominated ones included. They are of two kinds.

A pool keeps the best in one direction. The population holds too few points near an end of the
front to step along a valley or a constraint there.

Stepping stones are the best if constraints are ignored. They cross the infeasible regions at which
the population stops, and stay spread out while it crowds around its first feasible point.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, draw_below, find_rows
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.groups import FrontGroup, Group, Parents
from pf_archive._search.leads import Baseline
from pf_archive._trials.reader import Individual
from pf_archive.survival import best_rows

POOL_SIZE = 16
"""Each pool has so many members, and there are so many stepping stones."""
LEAST_WEIGHT = 0.001
"""Where one objective is sought the others have this weight, which is enough to break ties."""


class Elites(NamedTuple):
    """Private copies of the members of all pools, and of the stepping stones."""

    pooled: Solutions
    stones: Solutions | None = None
    """There are none until a solution has violated a constraint."""

    @property
    def are_stones_used(self) -> bool:
        """Stones that are all feasible lead nowhere that the population cannot go."""
        return self.stones is not None and bool(np.count_nonzero(self.stones.violation))

    @classmethod
    def choose_first(
        cls, population: Solutions, ranges: Floats, copy: Callable[[Individual], Individual]
    ) -> "Elites":
        """Choose the first elites. It is not yet known which kinds the moves will use."""
        choose_pools = partial(_choose_pooled, directions=make_directions(ranges, inner=True))
        pooled = _renew(None, population, choose_pools, copy)
        if not _has_violators(population):
            return cls(pooled)
        return cls(pooled, _renew(None, population, _choose_stones, copy))

    def renew(
        self,
        new: Solutions,
        survivors: Solutions,
        baseline: Baseline,
        copy: Callable[[Individual], Individual],
        *,
        opaque: bool,
        stepped: bool,
    ) -> "Elites":
        """Return the elites once the `new` solutions have competed.

        Steps move the inner front well enough without pools, and only steps start from stones.
        Those are dear to choose. So they wait for a batch that has `stepped` from them, or else for
        a sign that they are needed.
        """
        pooled, stones = self
        ranges = baseline.ranges
        if are_pools_used(len(ranges), opaque=opaque):
            directions = make_directions(ranges, inner=opaque)
            pooled = _renew(pooled, new, partial(_choose_pooled, directions=directions), copy)
        if opaque:
            return Elites(pooled)
        if stepped or (not self.are_stones_used and baseline.is_passed_by_violator(new)):
            stones = _renew(stones, new.join(survivors), _choose_stones, copy)
        return Elites(pooled, stones)

    def list_parts(self) -> list[Solutions]:
        return [self.pooled] if self.stones is None else [self.pooled, self.stones]


def are_pools_used(objectives: int, *, opaque: bool) -> bool:
    """Steps do not start from pools if there are three or more objectives.

    There the ends are points that nothing dominates however bad they are, and steps from them fill
    the population with such points.
    """
    return objectives == 2 or opaque


def make_directions(ranges: Floats, *, inner: bool) -> Floats:
    """Return each pool's weights of the objectives, one pool a row.

    There is a pool for each end of the front. If `inner`, there is also one halfway to each end,
    and one for the middle.
    """
    with np.errstate(over="ignore"):
        return _make_unit_directions(len(ranges), inner) / ranges


def rank_in_directions(solutions: Solutions, directions: Floats) -> Indices:
    """Return each direction's pool as rows, best first: by violation, then by the weighted sum."""
    with np.errstate(all="ignore"):
        sums = np.einsum("dc,rc->dr", directions, solutions.values)
    violations = solutions.violation[None].repeat(len(directions), axis=0)
    return np.lexsort((sums, violations))[:, :POOL_SIZE]


class Pools(Group):
    """The pools as a group, one after another. A parent's relatives are its own pool.

    A solution that is in several pools is a member once for each.
    """

    def __init__(
        self, parents: Parents, rows: Indices, directions: Floats, rng: np.random.Generator
    ) -> None:
        pools = rank_in_directions(parents.solutions.take(rows), directions)
        super().__init__(parents, rows[pools.ravel()], rng)
        self._pool_count = len(directions)
        self._pool_size = self.size // len(directions)

    def draw_parents(self, n: int) -> Indices:
        # Ranks are drawn evenly on a log scale, so the best breeds as often as the worse half.
        ranks: Indices = (self._pool_size ** self.rng.random(n)).astype(np.int64) - 1
        return ranks + self._pool_size * draw_below(self._pool_count, n, self.rng)

    def find_relatives(self, members: Indices) -> Indices:
        pool_starts = members - members % self._pool_size
        return pool_starts[:, None] + np.arange(self._pool_size)


class SteppingStones(FrontGroup):
    """The stepping stones as a group, best rank first."""

    def draw_parents(self, n: int) -> Indices:
        """Each parent is the better of two."""
        return np.asarray(draw_below(self.size, (2, n), self.rng).min(axis=0))


@cache
def _make_unit_directions(objectives: int, inner: bool) -> Floats:
    ends = np.eye(objectives) + LEAST_WEIGHT
    if not inner:
        return ends
    middle = np.full(objectives, 1 / objectives)
    return np.vstack([ends, np.eye(objectives) + middle, middle])


def _renew(
    held: Solutions | None,
    new: Solutions,
    choose: Callable[[Solutions], Indices],
    copy: Callable[[Individual], Individual],
) -> Solutions:
    """Choose among those held and the new, and copy the new ones that are chosen."""
    everyone = new if held is None else held.join(new)
    distinct = everyone.find_distinct_rows()
    rows = distinct[choose(everyone.take(distinct))]
    chosen = everyone.take(rows)
    is_new = rows >= everyone.size - new.size
    for place in find_rows(is_new).tolist():
        chosen.individuals[place] = copy(chosen.individuals[place])
    return chosen


def _choose_pooled(solutions: Solutions, directions: Floats) -> Indices:
    # This is `np.unique`, which takes several times as long for so few.
    return np.bincount(rank_in_directions(solutions, directions).ravel()).nonzero()[0]


def _choose_stones(solutions: Solutions) -> Indices:
    finite = find_rows(finite_rows(solutions.values))
    return finite[best_rows(solutions.values[finite], POOL_SIZE)]


def _has_violators(solutions: Solutions) -> bool:
    """A failed evaluation does not count as one."""
    return bool(solutions.violation[solutions.violation < np.inf].any())
