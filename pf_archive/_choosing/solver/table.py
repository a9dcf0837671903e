"""The table of Proposition 13: its first layer and its backtrack, shared by all that fill it.

table[k, m, i] is the optimum for the first i points with k + 1 clusters and m outliers. It is 0
while i <= k + 1 + m (equation 22). Of the last layer only the final M + 1 columns are filled,
since no other is read.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.costs import Variant, cost_row
from pf_archive._choosing.solver.distance import TIE
from pf_archive._choosing.solver.jit import helper


def table_bytes(n: int, k: int, outliers: int) -> int:
    return 8 * k * (outliers + 1) * (n + 1)


def next_first_layer(x: Floats, y: Floats, variant: Variant, m: int, layer: Floats) -> None:
    """Advance one-cluster optima in place from m - 1 outliers to m (equations 21 and 23)."""
    row = np.zeros(len(x))
    cost_row(x, y, variant, m, m, len(x) - 1, row)
    layer[1:] = np.minimum(row, layer[:-1]) if m else row


def new_table(x: Floats, y: Floats, variant: Variant, k: int, outliers: int) -> Floats:
    """A table with its first layer filled."""
    table = np.zeros((k, outliers + 1, len(x) + 1))
    layer = np.zeros(len(x) + 1)
    for m in range(outliers + 1):
        next_first_layer(x, y, variant, m, layer)
        table[0, m] = layer
    return table


@helper
def first_column(table: Floats, k: int, m: int) -> int:
    """The first column of row (k, m) that needs computing."""
    layers, rows, columns = table.shape
    start: int = columns - rows if k == layers - 1 else 0
    return max(start, k + m + 2)


def fewest_ties(costs: Floats) -> int:
    """The least number of outliers that does as well as any, given the optimum for each."""
    return int(np.argmax(costs <= costs.min() * TIE))


def _last_cluster(
    x: Floats, y: Floats, variant: Variant, table: Floats, k: int, m: int, stop: int, row: Floats
) -> tuple[int, int, int]:
    """Undo one layer: the start and stop of cluster k, and the outliers left for those before."""
    while m > 0 and table[k, m - 1, stop - 1] <= table[k, m, stop] and stop > k + m + 1:
        m, stop = m - 1, stop - 1
    # Starts below k + m would leave an earlier cluster empty.
    start = k + m
    if k > 0:
        cost_row(x, y, variant, stop - 1, stop - 1, start, row)
        totals, combine = row[start:stop], np.add if variant.summed else np.maximum
        start += int(combine(table[k - 1, m, start:stop], totals, out=totals).argmin())
    return start, stop, m


def backtrack(x: Floats, y: Floats, variant: Variant, table: Floats) -> Indices:
    """The optimal clusters with the fewest outliers, as rows of (start, stop) (Algorithm 5)."""
    clusters = np.empty((len(table), 2), dtype=np.int64)
    row = np.empty(len(x))
    m, start = fewest_ties(table[-1, :, -1]), len(x)
    with np.errstate(over="ignore"):
        for k in reversed(range(len(table))):
            start, stop, m = _last_cluster(x, y, variant, table, k, m, start, row)
            clusters[k] = start, stop
    return clusters
