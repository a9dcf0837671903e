"""Which points of a wide history return to compete for the next population.

With three or more objectives a history soon holds tens of thousands of points. Choosing from all of
them costs over ten generations' time, for an IGD that is some 3% lower.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import sort
from pf_archive._solver.jit import lean


@lean
def _covering(history: Floats, points: Floats, found: Indices) -> None:
    """For each point, a row that dominates it; -1 if there is none, or if an equal row is held.

    The history is in lexicographic order, so the search goes back from where the point would lie.
    """
    for i in range(len(points)):
        low, high = 0, len(history)
        while low < high:
            middle = (low + high) >> 1
            if history[middle, 0] <= points[i, 0]:
                low = middle + 1
            else:
                high = middle
        found[i] = -1
        for row in range(low - 1, -1, -1):
            covers, equal = True, True
            for c in range(points.shape[1]):
                covers &= history[row, c] <= points[i, c]
                equal &= history[row, c] == points[i, c]
            if covers:
                found[i] = -1 if equal else row
                break


def successors(history: Floats, alive: Floats) -> Indices:
    """Rows that dominate those of the living front that the history has bettered."""
    front = np.ascontiguousarray(sort(alive).points)
    found = np.empty(len(front), dtype=np.int64)
    _covering(history, front, found)
    return np.unique(found[found >= 0])
