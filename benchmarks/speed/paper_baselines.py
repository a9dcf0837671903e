"""Plain compiled versions of the paper's best algorithm for each timed case.

They take a sorted front, know only the Euclidean distance, and return the cost without a solution.
"""

import math

import numpy as np
from numba import njit

from benchmarks.problems.catalogue import Array


@njit(inline="always")
def distance(F: Array, i: int, j: int) -> float:
    dx, dy = F[i, 0] - F[j, 0], F[i, 1] - F[j, 1]
    return math.sqrt(dx * dx + dy * dy)


@njit
def max_continuous(F: Array, clusters: int, outliers: int) -> float:
    """Algorithm 5 with the bisection of Algorithm 6, on two layers; Algorithm 9 when M = 0."""
    n = len(F)
    layer = np.full((outliers + 1, n + 1), np.inf)
    for m in range(outliers + 1):
        layer[m, : m + 1] = 0
    for _ in range(clusters):
        before, layer = layer, np.zeros_like(layer)
        for m in range(outliers + 1):
            for i in range(1, n + 1):
                best = layer[m - 1, i - 1] if m else np.inf
                low, high = 0, i - 1
                while low <= high:
                    start = (low + high) // 2
                    radius = distance(F, start, i - 1) / 2
                    best = min(best, max(before[m, start], radius))
                    if radius < before[m, start]:
                        high = start - 1
                    else:
                        low = start + 1
                layer[m, i] = best
    return layer[outliers, n]


@njit
def sum_of_radii(F: Array, clusters: int, discrete: bool) -> float:
    """Algorithms 5 and 3, pruned by Proposition 16; alpha is 1 if discrete, else 2."""
    n = len(F)
    table, costs = np.zeros((clusters, n + 1)), np.empty(n)
    for i in range(1, n + 1):
        center = last = i - 1
        for start in range(last, -1, -1):
            if discrete:
                cost = max(distance(F, start, center), distance(F, center, last))
                while center > start:
                    moved = max(distance(F, start, center - 1), distance(F, center - 1, last))
                    if moved > cost:
                        break
                    center, cost = center - 1, moved
                costs[start] = cost
            else:
                costs[start] = (distance(F, start, last) / 2) ** 2
        table[0, i] = costs[0]
        for k in range(1, clusters):
            best = np.inf
            for start in range(last, -1, -1):
                if costs[start] >= best:
                    break
                best = min(best, table[k - 1, start] + costs[start])
            table[k, i] = best
    return table[-1, n]
