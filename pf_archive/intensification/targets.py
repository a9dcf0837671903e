"""Who breeds in the population: the isolated points and the extremes, and tournament winners."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, below
from pf_archive._front.order import find_feasible_front
from pf_archive._solutions import Solutions
from pf_archive.archiver import Archiver
from pf_archive.intensification import pools
from pf_archive.intensification.group import Spread, Stock
from pf_archive.survival import survive

TARGETED, LATER_TARGETED = 0.5, 0.1
"""The share of parents that are targets: until the front fills the population, and from then on.
With three or more objectives, where many targets are merely bad points, always the latter."""


@dataclass(eq=False)
class Standing:
    """A population, and what survival says of each member."""

    members: Solutions
    crowding: Floats
    isolated: Flags

    @classmethod
    def of(cls, members: Solutions, archiver: Archiver) -> "Standing":
        size = len(members.values)
        rows, _, crowding, isolated = survive(members.values, size, archiver, members.violation)
        back = rows.argsort()
        return cls(members, crowding[back], isolated[back])

    @cached_property
    def front(self) -> Indices:
        """The rows of the feasible front."""
        return find_feasible_front(self.members.values, self.members.violation)[1]

    @property
    def lonely(self) -> int:
        return int(np.count_nonzero(self.isolated))

    def winners(self, n: int, rng: np.random.Generator) -> Indices:
        """The better of two, n times: by violation, then dominance, then crowding.

        Deciding by rank instead presses so hard that multimodal runs settle on a local front.
        """
        _, values, violation = self.members
        first, second = below(len(values), (2, n), rng)
        ours, theirs = values.T.take(first, axis=1), values.T.take(second, axis=1)
        covers, covered = (ours <= theirs).all(axis=0), (theirs <= ours).all(axis=0)
        wins = np.where(covers != covered, covers, self.crowding[first] > self.crowding[second])
        if np.count_nonzero(violation):
            ours, theirs = violation[first], violation[second]
            wins = np.where(ours != theirs, ours < theirs, wins)
        rows: Indices = np.where(wins, first, second)
        return rows


class Population(Spread):
    """The population as a group: the first rows of the stock."""

    def __init__(self, stock: Stock, standing: Standing, span: Floats) -> None:
        super().__init__(stock, np.arange(len(standing.crowding)), span)
        self.standing, self.span = standing, span
        self.isolated = standing.isolated.nonzero()[0]

    @cached_property
    def targets(self) -> Indices:
        """The isolated points, and for each end the best among the least violating."""
        ends = pools.ranked(self.members, pools.directions(self.span, inner=False))[:, 0]
        return np.concatenate([self.isolated, ends])

    def parents(self, n: int) -> Indices:
        return self._drawn[below(len(self._drawn), n, self.rng)]

    @cached_property
    def _drawn(self) -> Indices:
        """One draw for all of a generation's moves, which costs no more than a draw for one."""
        n = 4 * self.size
        targets = self.targets[below(len(self.targets), n, self.rng)]
        young = len(self.span) == 2 and len(self.standing.front) < self.size
        targeted = self.rng.random(n) < (TARGETED if young else LATER_TARGETED)
        return np.where(targeted, targets, self.standing.winners(n, self.rng))

    def best_first(self, relatives: Indices) -> Indices:
        """Each row by violation, then by height above the line that fits its two objectives."""
        heights, places = self.heights[relatives], self.places[relatives, 0]
        places -= places.sum(axis=1, keepdims=True) / places.shape[1]
        with np.errstate(all="ignore"):
            slopes = (places * heights).sum(axis=1) / ((places**2).sum(axis=1) + 1e-300)
            above = heights - slopes[:, None] * places
        order = np.lexsort((above, self.members.violation[relatives]))
        return relatives[np.arange(len(order))[:, None], order]

    def gaps(self, rows: Indices, n: int) -> tuple[Indices, Indices]:
        """n of `rows`, each with its neighbour across a gap; the wider the gap, the likelier.

        A point has two such neighbours: its nearest, and its nearest on the other side.
        """
        others = self.standing.front if len(self.standing.front) > 1 else np.arange(self.size)
        distances = self.distances(rows, others)
        distances[distances == 0] = np.inf
        nearest = distances.argmin(axis=1)
        ways = self.places[others] - self.places[rows, None]
        behind = np.einsum("roc,rc->ro", ways, ways[np.arange(len(rows)), nearest]) < 0
        opposite = np.where(behind, distances, np.inf)
        widths = np.sqrt(np.concatenate([distances.min(axis=1), opposite.min(axis=1)]))
        widths[widths == np.inf] = 0
        picks = self._by_width(widths if widths.any() else widths + 1, n)
        mates = others[np.concatenate([nearest, opposite.argmin(axis=1)])]
        return rows[picks % len(rows)], mates[picks]

    def edges(self, n: int) -> tuple[Indices, Indices]:
        """n points of a sorted front beside its wide gaps, and their neighbours behind."""
        rows = self.standing.front[self.members.values[self.standing.front, 0].argsort()]
        widths = (np.diff(self.places[rows], axis=0) ** 2).sum(axis=1)
        picks = self._by_width(np.concatenate([widths[1:], widths[:-1]]), n)
        side, place = np.divmod(picks, len(rows) - 2)
        return rows[place + 1], rows[place + 2 * side]

    def _by_width(self, widths: Floats, n: int) -> Indices:
        totals = widths.cumsum()
        return np.asarray(totals.searchsorted(totals[-1] * self.rng.random(n)))
