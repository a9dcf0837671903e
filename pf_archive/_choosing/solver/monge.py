"""Sums with continuous centres and alpha >= p, in O(K (M+1) N log N).

An interval costs ``(dx**p + dy**p) ** (alpha / p)``, which is convex in (dx, dy) with a mixed
derivative that is not negative. So the cost matrix is Monge.

The best start of the last cluster then never moves back as its end moves on. Columns are solved at
halving strides, each between the starts of two solved before.
"""

import itertools
import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.costs import Variant, power
from pf_archive._choosing.solver.distance import between
from pf_archive._choosing.solver.jit import helper, kernel
from pf_archive._choosing.solver.resources import Resources
from pf_archive._choosing.solver.table import first_column


@helper
def _cost(x: Floats, y: Floats, variant: Variant, first: int, last: int) -> float:
    if variant.p == 2 and variant.alpha == 2:
        # The root and the square cancel.
        dx: float = (x[last] - x[first]) * (variant.gain / 2)
        dy: float = (y[last] - y[first]) * (variant.gain / 2)
        return dx * dx + dy * dy
    return power(between(x, y, first, last, variant.p) / 2, variant)


@kernel
def _fill_row(
    x: Floats, y: Floats, variant: Variant, table: Floats, k: int, m: int, starts: Indices
) -> None:
    n, low = len(x), first_column(table, k, m)
    before, row = table[k - 1, m], table[k, m]
    stride = 1
    while 2 * stride <= n + 1 - low:
        stride *= 2
    while stride > 0:
        for i in range(low + stride - 1, n + 1, 2 * stride):
            first = starts[i - stride] if i - stride >= low else k + m
            last = min(starts[i + stride], i - 1) if i + stride <= n else i - 1
            best, start = math.inf, last
            for j in range(first, last + 1):
                value = before[j] + _cost(x, y, variant, j, i - 1)
                # Ties go right: a column that overflows must not restrict the ones before it.
                if value <= best:
                    best, start = value, j
            starts[i] = start
            row[i] = min(best, table[k, m - 1, i - 1]) if m > 0 else best
        stride >>= 1


def fill(x: Floats, y: Floats, variant: Variant, table: Floats, resources: Resources) -> None:
    """Fill the layers above the first."""
    starts = np.empty(len(x) + 1, dtype=np.int64)
    rows = list(itertools.product(range(1, table.shape[0]), range(table.shape[1])))
    for k, m in resources.steps(rows):
        _fill_row(x, y, variant, table, k, m, starts)
