"""Three to 15 objectives, where K-center is NP-hard: every answer is within a proven factor."""

import math

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.placed import Placed, place
from pf_archive._choosing.front.rows import usable_rows
from pf_archive._choosing.many import merging, rays, selection
from pf_archive._choosing.many.cover import cost_cells, solve
from pf_archive._choosing.many.space import Space
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.partition import OUTLIER
from pf_archive._choosing.solver.problem import Solution
from pf_archive._choosing.solver.resources import Resources

_EXTENT = 330
"""The space spans 2 ** _EXTENT, so that squares of distances far smaller do not vanish."""


class Certified:
    """The methods are those of `Exact`."""

    def __init__(self, front: Placed) -> None:
        self.points, columns, weights = front.points, front.columns, front.weights
        extents = columns.max(axis=1) - columns.min(axis=1)
        # Powers of two scale exactly. A constant objective could overflow, and adds nothing.
        shift = _EXTENT - math.frexp(extents.max())[1]
        heft = 0 if weights is None else math.frexp(weights.max())[1]
        with np.errstate(under="ignore"):
            columns = np.ldexp(columns * (extents[:, None] > 0), shift)
            weights = np.ones(len(self.points)) if weights is None else np.ldexp(weights, -heft)
        self.space, self._exponent = Space(columns, weights.clip(1e-300), front.p), heft - shift

    def _restored(self, costs: Floats | float) -> Floats:
        """Costs in `space`, on the user's scale."""
        with np.errstate(under="ignore"):
            return np.asarray(np.ldexp(costs, self._exponent))

    @staticmethod
    def require(variant: Variant, method: str, objectives: int) -> None:
        for fault, present in (
            ("objective='sum'", variant.summed),
            ("centers='continuous'", not variant.discrete),
            ("method='dp'", method != "auto"),
            (f"p={variant.p:g}", variant.p < 1),
        ):
            if present:
                raise ValueError(
                    f"{fault} exists only for two objectives; with {objectives}, use "
                    "objective='max', centers='discrete' and method='auto', which are the "
                    "defaults, and p >= 1"
                )

    def cover(
        self, variant: Variant, k: int, outliers: int, resources: Resources, method: str
    ) -> Solution:
        self.require(variant, method, self.points.shape[1])
        (centers, owner, costs, _, radius), bound = solve(self.space, k, outliers)
        labels, radii = np.where(costs <= radius, owner, OUTLIER), np.zeros(len(centers))
        np.maximum.at(radii, owner[labels >= 0], costs[labels >= 0])
        radii, bound = self._restored(radii), float(self._restored(bound))
        return Solution(centers, self.points[centers], radii, lambda: labels, bound)

    def costs(
        self, variant: Variant, k: int, outliers: int, resources: Resources, method: str
    ) -> tuple[Floats, Floats]:
        self.require(variant, method, self.points.shape[1])
        with np.errstate(over="ignore", under="ignore"):
            both = self._restored(cost_cells(self.space, k, outliers, resources)) ** variant.alpha
        return both[0], both[1]

    def representatives(
        self, k: int, slack: float, pinned: bool, even: bool, resources: Resources
    ) -> Indices:
        return selection.representatives(self.points, self.space, k, slack, pinned)

    def isolated(self, variant: Variant, k: int, outliers: int, resources: Resources) -> Indices:
        return selection.isolated(self.space, k, outliers)

    def radius(self, chosen: Indices) -> float:
        return float(self._restored(self.space.cover(chosen).radius))

    def thinned(self, size: int, capacity: int) -> Indices:
        return selection.thinned(self.points, self.space, size, capacity)

    @staticmethod
    def crowding(points: Floats, rank: Indices, isolated: Flags, share: float) -> Floats:
        """Isolated points get no favour: here they are too often points that are merely bad."""
        crowding = np.empty(len(points))
        if len(points):
            order = np.argsort(points[:, 0], kind="stable")
            placed = Certified(place(points[order]))
            crowding[order] = placed._restored(selection.crowding(placed.space, share))
            crowding[points.argmin(axis=0)] = math.inf
        return crowding

    @staticmethod
    def measure_volume(front: Floats, leads: Floats) -> tuple[float, Flags]:
        """It is an estimate, which needs only the points that rays end on, and the extremes."""
        volume, is_needed = rays.estimate_volume(leads)
        # A remote point lies beyond the limit, so it has no lead in some objective.
        within = np.where(leads > 0, front, -np.inf)
        is_needed[np.r_[front.argmin(axis=0), front.argmax(axis=0), within.argmax(axis=0)]] = True
        return volume, is_needed

    @staticmethod
    def uncovered(front: Floats, values: Floats) -> Indices:
        rows = usable_rows(values, None)
        if len(front) and merging.is_long(values):
            best = sort(np.concatenate([front, values[rows]])).rows
            return rows[np.sort(best[best >= len(front)]) - len(front)]
        return rows[~merging.marked(front, values[rows], mark_front=False)]

    @staticmethod
    def merged(front: Floats, tags: Indices, new: Floats, first_tag: int) -> tuple[Floats, Indices]:
        both = np.concatenate([front, new])
        rows = sort(both).rows if merging.is_long(new) else merging.merged(front, new)
        tags = np.concatenate([tags, first_tag + np.arange(len(new))])
        return both.take(rows, axis=0), tags[rows]

    @staticmethod
    def successors(history: Floats, alive: Floats) -> Indices:
        """The rows of a run's history that dominate a point of its living front.

        Only these return to compete. Choosing from all of the history would cost over ten
        generations' time, for an IGD that is some 3% lower.
        """
        front = np.ascontiguousarray(sort(alive).points)
        found = history[:, 0].searchsorted(front[:, 0], side="right")
        merging.find_dominating(history, front, found)
        return np.unique(found[found >= 0])

    @staticmethod
    def patience(held: int) -> int:
        # Enough to spread the cost of a copy. Filtering a longer backlog would cost more than that.
        return 1000
