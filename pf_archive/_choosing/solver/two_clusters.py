"""Sums with two clusters, in O(N (M+1)^2) time and O(N) memory (Propositions 10 and 11)."""

import numpy as np

from pf_archive._arrays import Indices
from pf_archive._choosing.solver.costs import cluster_cost, cost_row
from pf_archive._choosing.solver.jit import lean
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.table import fewest_ties, next_first_layer

_cost = lean(cluster_cost)


def best_pair(problem: Problem) -> Indices:
    """Try every start of the second cluster, for every number of outliers before and after it."""
    x, y, variant, _, outliers, resources, _ = problem
    n = len(x)
    costs = np.full(outliers + 1, np.inf)
    choices = [(0, 0)] * (outliers + 1)
    first, second = np.zeros(n + 1), np.empty(n)
    for before in resources.steps(range(outliers + 1)):
        next_first_layer(x, y, variant, before, first)
        for after in range(outliers + 1 - before):
            low, stop = before + 1, n - after
            cost_row(x, y, variant, stop - 1, stop - 1, low, second)
            with np.errstate(over="ignore"):
                totals = first[low:stop] + second[low:stop]
            best = int(totals.argmin())
            if totals[best] < costs[before + after]:
                costs[before + after], choices[before + after] = totals[best], (before, low + best)
    used = fewest_ties(costs)
    before, cut = choices[used]
    size = cut - before
    start = min(range(before + 1), key=lambda i: _cost(x, y, variant, i, i + size - 1))
    return np.array([[start, start + size], [cut, n - used + before]], dtype=np.int64)
