"""Two objectives: every answer is optimal."""

from functools import partial

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.front.logarithms import midpoints
from pf_archive._choosing.front.placed import Placed, place
from pf_archive._choosing.solver import staircase
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.crowding import crowding_distance
from pf_archive._choosing.solver.hypervolume import REFERENCE, best_chain
from pf_archive._choosing.solver.isolation import isolated_points
from pf_archive._choosing.solver.partition import describe, label
from pf_archive._choosing.solver.problem import Problem, Solution
from pf_archive._choosing.solver.resources import Resources
from pf_archive._choosing.solver.solve import optima, solve
from pf_archive._choosing.solver.survivors import chains
from pf_archive._choosing.solver.thinning import straightened, thin
from pf_archive._choosing.solver.weighted import weighted_cover
from pf_archive._choosing.solver.widest_gaps import gaps


class Exact:
    successors = None
    """Not needed: a run can afford to choose from its whole history each generation."""

    def __init__(self, front: Placed) -> None:
        self.front, self.weights = front, front.weights
        self.x, self.y = front.columns[0], front.columns[1]

    @staticmethod
    def require(variant: Variant, method: str, objectives: int) -> None:
        """Every variant exists here."""

    def cover(
        self, variant: Variant, k: int, outliers: int, resources: Resources, method: str
    ) -> Solution:
        x, y, points = self.x, self.y, self.front.points
        problem = Problem(x, y, variant, k, outliers, resources, self.weights)
        if self.weights is not None:
            best, radii, labels = weighted_cover(problem)
            return Solution(best, points[best], radii, lambda: labels)
        clusters = solve(problem, paper=method == "dp")
        best, radii = describe(x, y, variant, clusters)
        centers = points[best]
        if not variant.discrete:
            ends = points[clusters[:, 0]], points[clusters[:, 1] - 1]
            centers = midpoints(*ends, self.front.scale.logs(2))
        return Solution(best, centers, radii, partial(label, len(x), clusters))

    def costs(
        self, variant: Variant, k: int, outliers: int, resources: Resources, method: str
    ) -> tuple[Floats, None]:
        """The cost of 1..k clusters (rows) with 0..outliers left out (columns), and its bounds."""
        problem = Problem(self.x, self.y, variant, k, outliers, resources, self.weights)
        return optima(problem, paper=method == "dp"), None

    def representatives(
        self, k: int, slack: float, pinned: bool, even: bool, resources: Resources
    ) -> Indices:
        """Of the k points that cover within the slack, those of largest hypervolume."""
        front, variant = self.front, Variant(self.front.p, discrete=True, summed=False)
        problem = Problem(self.x, self.y, variant, k, 0, resources, self.weights)
        rows, windows = chains(problem, slack, pinned=pinned and k > 1, even=even)
        if front.scale.normalize not in (True, "robust"):
            front = place(front.points, front.scale._replace(normalize=True))
        columns = front.columns if rows is None else front.columns.take(rows, axis=1)
        if len(front.wild):
            # The area beside a wild point would round every other area away.
            columns = columns.clip(0, REFERENCE)
        chain = best_chain(columns[0], columns[1], windows, k, resources)
        return chain if rows is None else rows[chain]

    def isolated(self, variant: Variant, k: int, outliers: int, resources: Resources) -> Indices:
        return isolated_points(
            Problem(self.x, self.y, variant, k, outliers, resources, self.weights)
        )

    def radius(self, chosen: Indices) -> float:
        """The largest weighted Euclidean distance from a point to the nearest of `chosen`."""
        x, y = self.x, self.y
        after = np.searchsorted(chosen, np.arange(len(x)))
        sides = chosen[np.clip([after - 1, after], 0, len(chosen) - 1)]
        distances = np.hypot(x - x[sides], y - y[sides]).min(axis=0)
        return float((distances if self.weights is None else distances * self.weights).max())

    def thinned(self, size: int, capacity: int) -> Indices:
        """The points that a bounded archive holds on to."""
        columns, scale = self.front.columns, self.front.scale
        is_unit_square = scale.normalize in (True, "robust") and not len(self.front.wild)
        if self.weights is not None or not is_unit_square or any(scale.logs(2)):
            lengths = gaps(self.x, self.y, 2.0, self.weights)
            columns = place(straightened(lengths, size // 2)).columns
        return thin(columns[0], columns[1], size)

    @staticmethod
    def crowding(points: Floats, rank: Indices, isolated: Flags, share: float) -> Floats:
        """What a tournament prefers, if `share` of the candidates were non-dominated."""
        crowding = np.zeros(len(points))
        crowding_distance(points, rank, crowding)
        crowding[isolated] = np.inf
        return crowding

    @staticmethod
    def measure_volume(front: Floats, leads: Floats) -> tuple[float, Flags]:
        """The hypervolume of a sorted front, given how far each point lies ahead of the limit.

        Also tell which points a later measurement needs.
        """
        # Along the front the first lead falls, and the second rises.
        widths, heights = leads.T
        volume = widths[0] * heights[0] + widths[1:] @ (heights[1:] - heights[:-1])
        return float(volume), np.ones(len(front), np.bool_)

    @staticmethod
    def uncovered(front: Floats, values: Floats) -> Indices:
        """The finite rows of `values` that no point of `front` dominates or equals."""
        rows = np.empty(len(values), dtype=np.int64)
        return rows[: staircase.uncovered(front, values, rows)]

    @staticmethod
    def merged(front: Floats, tags: Indices, new: Floats, first_tag: int) -> tuple[Floats, Indices]:
        """The front of a front and of points that it does not cover, and each one's tag."""
        room = len(front) + len(new)
        points, kept = np.empty((room, 2)), np.empty(room, dtype=np.int64)
        size = staircase.merge(front, tags, new, first_tag, points, kept)
        return points[:size], kept[:size]

    @staticmethod
    def patience(held: int) -> int:
        """How many points may wait to be merged. As many as are held keeps merging linear."""
        return max(256, held)
