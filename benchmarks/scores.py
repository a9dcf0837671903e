"""Quality indicators, on the reference front's unit square. None uses pf_archive."""

from dataclasses import dataclass
from functools import cache

import moocore
import numpy as np
from scipy.spatial import KDTree

from benchmarks.problems import Array, true_front

POINTS = 100


class Reference:
    """A reference front, and the least largest gap that any 100 of its points achieve."""

    def __init__(self, front: Array) -> None:
        self.low, self.span = front.min(axis=0), np.ptp(front, axis=0)
        self.front = (front - self.low) / self.span
        low, high = 0.0, 1.0
        for _ in range(25):
            middle = (low + high) / 2
            low, high = (low, middle) if self._coverable(middle) else (middle, high)
        self.limit = high

    def _coverable(self, radius: float) -> bool:
        rest = self.front
        for _ in range(POINTS):
            center = rest[np.linalg.norm(rest - rest[0], axis=1) <= radius][-1]
            rest = rest[np.linalg.norm(rest - center, axis=1) > radius]
            if not len(rest):
                return True
        return False

    def score(self, results: list[Array]) -> "Scores":
        units = [(F - self.low) / self.span for F in results]
        nearest = [KDTree(unit).query(self.front)[0] for unit in units]
        return Scores(
            gap=np.array([distances.max() / self.limit for distances in nearest]),
            igd=np.array([1000 * distances.mean() for distances in nearest]),
            hypervolume=np.array([moocore.hypervolume(unit, ref=[1.1, 1.1]) for unit in units]),
        )


@dataclass(frozen=True)
class Scores:
    """One value a seed. The gap is in units of the limit, and IGD is times 1000."""

    gap: Array
    igd: Array
    hypervolume: Array


@cache
def exact_reference(problem: str) -> Reference | None:
    front = true_front(problem)
    return None if front is None else Reference(front)


def geometric_mean(values: Array) -> float:
    return float(np.exp(np.mean(np.log(values))))
