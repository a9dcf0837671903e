"""Who breeds in the population: tournament winners, and the targets.

The targets are the isolated points and the extremes, where the front is unfinished.
"""

from functools import cached_property

import numpy as np

from pf_archive._arrays import Floats, Indices, draw_below, draw_by_weight, find_rows
from pf_archive._search.elites import make_directions, rank_in_directions
from pf_archive._search.groups import FrontGroup, Parents
from pf_archive._search.ranking import Ranking

_EARLY_TARGET_SHARE, _TARGET_SHARE = 0.5, 0.1
"""So many of the parents are targets until the front fills the population, and from then on. With
three or more objectives many targets are merely bad points, so there the latter always holds."""
_WIDEST_GAP = 2**0.5
"""This is the length of a whole front. The gap beside a wild point counts as no wider."""


class Population(FrontGroup):
    """The population as a group. Its members are the first rows of the parents."""

    def __init__(
        self, parents: Parents, ranking: Ranking, ranges: Floats, rng: np.random.Generator
    ) -> None:
        super().__init__(parents, np.arange(ranking.solutions.size), ranges, rng)
        self.ranking = ranking
        self.ranges = ranges
        self.isolated = find_rows(ranking.isolated)

    @cached_property
    def targets(self) -> Indices:
        """The isolated points, and for each objective its best among the least violating."""
        pools = rank_in_directions(self.solutions, make_directions(self.ranges, inner=False))
        return np.concatenate([self.isolated, pools[:, 0]])

    def draw_parents(self, n: int) -> Indices:
        return self._drawn_parents[draw_below(len(self._drawn_parents), n, self.rng)]

    def sort_best_first(self, relatives: Indices) -> Indices:
        """Sort each row by violation, then by the height above the line that best fits the row.

        It is for two objectives, where a place along the front is one number.
        """
        heights = self.heights[relatives]
        places = self.places[relatives, 0]
        places -= places.sum(axis=1, keepdims=True) / places.shape[1]
        with np.errstate(all="ignore"):
            slopes = (places * heights).sum(axis=1) / ((places**2).sum(axis=1) + 1e-300)
            above_line = heights - slopes[:, None] * places
        order = np.lexsort((above_line, self.solutions.violation[relatives]))
        return relatives[np.arange(len(order))[:, None], order]

    def draw_gaps(self, members: Indices, n: int) -> tuple[Indices, Indices]:
        """Draw n of the members, each with its neighbour across a gap. Wider gaps are likelier.

        A member has two such neighbours: its nearest, and its nearest on the other side.
        """
        front = self.ranking.front
        others = front if len(front) > 1 else np.arange(self.size)
        distances = self.measure_squared_distances(members, others)
        distances[distances == 0] = np.inf
        nearest = distances.argmin(axis=1)

        ways = self.places[others] - self.places[members, None]
        way_to_nearest = ways[np.arange(len(members)), nearest]
        is_on_other_side = np.einsum("moc,mc->mo", ways, way_to_nearest) < 0
        opposite_distances = np.where(is_on_other_side, distances, np.inf)

        # The gaps to the nearest come first, and then those on the other side.
        neighbors = others[np.concatenate([nearest, opposite_distances.argmin(axis=1)])]
        widths = np.sqrt(np.concatenate([distances.min(axis=1), opposite_distances.min(axis=1)]))
        widths = np.where(widths == np.inf, 0, np.minimum(widths, _WIDEST_GAP))
        gaps = draw_by_weight(widths if widths.any() else np.ones(len(widths)), n, self.rng)
        return members[gaps % len(members)], neighbors[gaps]

    def draw_edges(self, n: int) -> tuple[Indices, Indices]:
        """Draw n inner points of the front beside its wide gaps, each with its neighbour behind."""
        front = self.ranking.front
        along = front[self.solutions.values[front, 0].argsort()]
        squared_widths = (np.diff(self.places[along], axis=0) ** 2).sum(axis=1)
        squared_widths = np.minimum(squared_widths, _WIDEST_GAP**2)
        # The gap after each inner point comes first, and then the gap before each.
        gaps = draw_by_weight(
            np.concatenate([squared_widths[1:], squared_widths[:-1]]), n, self.rng
        )
        is_gap_before, inner_place = np.divmod(gaps, len(along) - 2)
        place = inner_place + 1
        return along[place], along[np.where(is_gap_before, place + 1, place - 1)]

    @cached_property
    def _drawn_parents(self) -> Indices:
        """One large draw serves all moves, and costs no more than a draw for one would."""
        n = 4 * self.size
        targets = self.targets[draw_below(len(self.targets), n, self.rng)]
        is_early = len(self.ranges) == 2 and len(self.ranking.front) < self.size
        is_target = self.rng.random(n) < (_EARLY_TARGET_SHARE if is_early else _TARGET_SHARE)
        return np.where(is_target, targets, self.ranking.hold_tournaments(n, self.rng))
