"""Quality indicators, on the reference front's unit square. None uses pf_archive."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import moocore
import numpy as np
from scipy.spatial import KDTree

from benchmarks.problems.catalogue import Array
from benchmarks.problems.references import reference_front

POINTS = 100
# Below these a problem counts as solved, so that it cannot carry a mean of ratios.
LEAST_IGD, LEAST_MISSED = 0.002, 0.001


class Reference:
    """A reference front, and the least largest gap that any 100 of its points achieve."""

    def __init__(self, front: Array) -> None:
        self.low, self.span = front.min(axis=0), np.ptp(front, axis=0)
        self.front = (front - self.low) / self.span
        low, high = 0.0, 1.0
        for _ in range(25):
            middle = (low + high) / 2
            low, high = (low, middle) if self._coverable(middle) else (middle, high)
        # A discrete front may have fewer points than that.
        self.limit = max(high, LEAST_IGD / 2)
        self.hypervolume = moocore.hypervolume(self.front, ref=[1.1, 1.1])

    def _coverable(self, radius: float) -> bool:
        rest = self.front
        for _ in range(POINTS):
            center = rest[np.linalg.norm(rest - rest[0], axis=1) <= radius][-1]
            rest = rest[np.linalg.norm(rest - center, axis=1) > radius]
            if not len(rest):
                return True
        return False

    def score(self, results: Iterable[Array]) -> "Scores":
        # A run that found nothing feasible scores as the reference point would.
        units = [(F - self.low) / self.span if len(F) else np.full((1, 2), 1.1) for F in results]
        volumes = np.array([moocore.hypervolume(unit, ref=[1.1, 1.1]) for unit in units])
        nearest = [KDTree(unit).query(self.front)[0] for unit in units]
        return Scores(
            gap=np.array([distances.max() / self.limit for distances in nearest]),
            igd=np.array([1000 * max(distances.mean(), LEAST_IGD) for distances in nearest]),
            hypervolume=volumes,
            missed=100 * np.maximum(1 - volumes / self.hypervolume, LEAST_MISSED),
        )


@dataclass(frozen=True)
class Scores:
    """One value a seed. The gap is in units of the limit, IGD times 1000, missed in percent."""

    gap: Array
    igd: Array
    hypervolume: Array
    missed: Array


@cache
def reference(problem: str) -> Reference:
    return Reference(reference_front(problem))


def geometric_mean(values: Array) -> float:
    return float(np.exp(np.mean(np.log(values))))
