"""The paper's unified recurrence, as published: Algorithm 5, with Algorithm 6 or Proposition 16."""

import math

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.costs import Variant, cluster_cost, cost_row
from pf_archive._choosing.solver.jit import helper, kernel
from pf_archive._choosing.solver.resources import Resources
from pf_archive._choosing.solver.table import first_column

_WORK_PER_CALL = 2_000_000


@kernel
def _min_max(x: Floats, y: Floats, variant: Variant, before: Floats, low: int, stop: int) -> float:
    """Algorithm 6: `before` rises with the last cluster's start and its cost falls (Lemma 15)."""
    best, high = math.inf, stop - 1
    while low <= high:
        start = (low + high) >> 1
        cost = cluster_cost(x, y, variant, start, stop - 1)
        best = min(best, max(before[start], cost))
        if cost < before[start]:
            high = start - 1
        else:
            low = start + 1
    return best


@helper
def _min_sum(before: Floats, row: Floats, low: int, stop: int) -> float:
    """Proposition 16: widen the last cluster until it alone costs more than the best total."""
    best = math.inf
    for start in range(stop - 1, low - 1, -1):
        if row[start] >= best:
            break
        best = min(best, before[start] + row[start])
    return best


@kernel
def _fill_columns(
    x: Floats, y: Floats, variant: Variant, table: Floats, first: int, stop: int, row: Floats
) -> None:
    for i in range(first, stop):
        if variant.summed:
            cost_row(x, y, variant, i - 1, i - 1, 0, row)  # Algorithm 3
        for k in range(1, table.shape[0]):
            for m in range(table.shape[1]):
                if i < first_column(table, k, m):
                    break
                if variant.summed:  # equation 24
                    best = _min_sum(table[k - 1, m], row, k + m, i)
                else:
                    best = _min_max(x, y, variant, table[k - 1, m], k + m, i)
                if m > 0:  # equation 25
                    best = min(best, table[k, m - 1, i - 1])
                table[k, m, i] = best


def fill(x: Floats, y: Floats, variant: Variant, table: Floats, resources: Resources) -> None:
    """Fill the layers above the first."""
    n, states = len(x), table.shape[0] * table.shape[1]
    work = n * (1 + states // 16) if variant.summed else states * n.bit_length() ** 2
    width = max(1, _WORK_PER_CALL // work)
    row = np.empty(n)
    for first in resources.steps(range(first_column(table, 1, 0), n + 1, width)):
        _fill_columns(x, y, variant, table, first, min(first + width, n + 1), row)
