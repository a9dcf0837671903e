"""Points as the kernels take them, and the one distance function that all of them use."""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.jit import lean, routine

BLOCK = 256
"""Points are visited in blocks, and a block that is far away in the first objective is skipped."""
NO_POINTS = np.empty(0, dtype=np.int64)
_SPACING_SAMPLE = 256


class Cover(NamedTuple):
    """Some centres, and for each point the position of the nearest and the cost it is served at."""

    centers: Indices
    owner: Indices
    costs: Floats
    outliers: int
    radius: float
    """The largest cost, once that many outliers are left out."""

    def or_better(self, other: "Cover") -> "Cover":
        return other if other.radius <= self.radius else self


class Space(NamedTuple):
    """Scaled points, by rising first objective.

    A centre serves a point at a cost: the point's weight times their distance.
    """

    columns: Floats
    """One row an objective, so that loops over the points vectorise."""
    weights: Floats
    p: float

    @property
    def size(self) -> int:
        return len(self.weights)

    def take(self, points: Indices) -> "Space":
        """Give rising `points`, unless the order is of no account."""
        return Space(self.columns.take(points, axis=1), self.weights[points], self.p)

    def distances(self, point: int, start: int = 0, stop: int | None = None) -> Floats:
        out = np.empty((self.size if stop is None else stop) - start)
        _distances(self.columns, start, self.columns, point, self.p, out)
        return out

    def windows(self, firsts: Floats, reach: Floats | float) -> tuple[Indices, Indices]:
        """For each value of the first objective, a range that holds all points within `reach`."""
        column, wider = self.columns[0], reach * (1 + 1e-12)
        return column.searchsorted(firsts - wider), column.searchsorted(firsts + wider, "right")

    def nearest(self, places: Floats) -> tuple[Indices, Floats]:
        """For each point, the nearest column of `places`, and the cost of being served from it."""
        order = np.argsort(places[0], kind="stable")
        owner, least = np.zeros(self.size, dtype=np.int64), np.full(self.size, math.inf)
        _nearest(self.columns, places.take(order, axis=1), self.p, owner, least, np.empty(BLOCK))
        return order[owner], least * self.weights

    def serve(self, centers: Indices) -> tuple[Indices, Floats]:
        """`nearest` for some of the points. Each owns itself, even if scaling merged two."""
        owner, costs = self.nearest(self.columns.take(centers, axis=1))
        owner[centers] = np.arange(len(centers))
        return owner, costs

    def cover(self, centers: Indices, outliers: int = 0) -> Cover:
        owner, costs = self.serve(centers)
        return Cover(centers, owner, costs, outliers, radius(costs, outliers))

    def spacing(self) -> float:
        """The mean cost of being served by the nearest other point, over an even sample."""
        stride = -(-self.size // _SPACING_SAMPLE)
        return _spacing(*self, stride, np.empty(self.size))


def radius(costs: Floats, outliers: int = 0) -> float:
    """The largest cost, once that many points are left out."""
    return float(np.partition(costs, -1 - outliers)[-1 - outliers] if outliers else costs.max())


@routine
def largest(values: Floats) -> float:
    """The largest value, or 0. Non-negative floats order as their bits do, which vectorises."""
    most = np.int64(0)
    for i in range(len(values)):
        most = max(most, np.float64(values[i]).view(np.int64))
    return float(np.int64(most).view(np.float64))


@routine
def distances(
    columns: Floats, start: int, places: Floats, place: int, p: float, out: Floats
) -> None:
    """The Minkowski distance from one column of `places` to the points from `start` on."""
    for i in range(len(out)):
        out[i] = 0.0
    for c in range(len(columns)):
        column, origin = columns[c, start:], places[c, place]
        if p == 2:
            for i in range(len(out)):
                out[i] += (column[i] - origin) * (column[i] - origin)
        elif p == 1:
            for i in range(len(out)):
                out[i] += abs(column[i] - origin)
        else:
            for i in range(len(out)):
                side = abs(column[i] - origin)
                out[i] = side if side > out[i] else out[i]
    if p == 2:
        for i in range(len(out)):
            out[i] = math.sqrt(out[i])
    elif 1 < p < math.inf:
        # In units of the longest side, so that no power overflows or vanishes.
        for i in range(len(out)):
            total = 0.0
            for c in range(len(columns)):
                side = abs(columns[c, start + i] - places[c, place])
                total += 1.0 if side == out[i] else math.pow(side / out[i], p)
            out[i] *= math.pow(total, 1 / p)


_distances = lean(distances)


@lean
def _spacing(columns: Floats, weights: Floats, p: float, stride: int, row: Floats) -> float:
    total = count = 0.0
    for point in range(0, len(row), stride):
        distances(columns, 0, columns, point, p, row)
        row[point] = math.inf
        least = np.float64(math.inf).view(np.int64)
        for i in range(len(row)):
            least = min(least, np.float64(row[i]).view(np.int64))
        total, count = total + weights[point] * np.int64(least).view(np.float64), count + 1
    return float(total / count)


@lean
def _nearest(
    columns: Floats, places: Floats, p: float, owners: Indices, lengths: Floats, scratch: Floats
) -> None:
    """Each block tries the sorted places outward, until they are too far in the first objective."""
    k, ahead = places.shape[1], 0
    for start in range(0, len(owners), BLOCK):
        owner, least = owners[start : start + BLOCK], lengths[start : start + BLOCK]
        row = scratch[: len(owner)]
        low, high = columns[0, start], columns[0, start + len(owner) - 1]
        while ahead < k and places[0, ahead] < low:
            ahead += 1
        left, right = ahead - 1, ahead
        while left >= 0 or right < k:
            before = low - places[0, left] if left >= 0 else math.inf
            after = places[0, right] - high if right < k else math.inf
            if min(before, after) > largest(least):
                break
            place = left if before < after else right
            left, right = (left - 1, right) if before < after else (left, right + 1)
            distances(columns, start, places, place, p, row)
            for i in range(len(row)):
                closer = row[i] < least[i]
                owner[i] = place if closer else owner[i]
                least[i] = row[i] if closer else least[i]
