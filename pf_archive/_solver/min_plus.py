"""Any sum, in O(K (M+1) N^2) at worst: a pruned, vectorised min-plus product on threads.

Columns are filled a tile at a time. Last clusters that start before the tile depend only on
finished columns, so threads share them out (section 8.3); those that start inside it follow in
order. The shares are cut the same way for any number of threads.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._solver.costs import Variant, cluster_cost, cost_row
from pf_archive._solver.jit import helper, kernel
from pf_archive._solver.resources import Resources
from pf_archive._solver.table import first_column

_BLOCK_RANGE = 16, 64
_TILE = 256
_SHARES = 8
_WORK_PER_SHARE = 4_000_000
_THREADS_FROM = 1000


@helper
def _least_sum(before: Floats, row: Floats, first: int, stop: int) -> float:
    # Non-negative floats order as their bits do, and a minimum of integers vectorises without
    # fastmath. Unsigned indices spare the check for negative ones.
    best = np.float64(math.inf).view(np.int64)
    for j in range(np.uint64(first), np.uint64(stop)):
        best = min(best, np.float64(before[j] + row[j]).view(np.int64))
    return float(np.int64(best).view(np.float64))


@kernel
def _far_starts(
    x: Floats, y: Floats, variant: Variant, table: Floats, tile: int, first: int, stop: int
) -> None:
    """For columns first..stop-1, the best over last clusters that start before `tile`.

    Over a block of starts the earlier optimum only rises and the cluster's cost only falls, so
    the first of the one plus the last of the other bounds the block from below. A block's costs
    are computed only if some row of the table cannot rule it out.
    """
    # Small blocks give tight bounds; large ones are quick to scan.
    size = min(max(int(math.sqrt(len(x))) // 6, _BLOCK_RANGE[0]), _BLOCK_RANGE[1])
    blocks = (tile + size - 1) // size
    row, cheapest = np.empty(tile), np.empty(blocks)
    known = np.zeros(blocks, dtype=np.int64)
    winners = np.zeros(table.shape[:2], dtype=np.int64)
    for i in range(first, stop):
        # Costs grow with i, so those of the share's first column bound all the others.
        if i == first:
            for block in range(blocks):
                last = min((block + 1) * size, tile) - 1
                cheapest[block] = cluster_cost(x, y, variant, last, i - 1)
        for k in range(1, table.shape[0]):
            for m in range(table.shape[1]):
                if i < first_column(table, k, m):
                    break
                before, best, hint = table[k - 1, m], math.inf, winners[k, m]
                # The previous column's best block goes first, to make `best` tight at once.
                for turn in range(blocks):
                    block = hint if turn == 0 else 0 if turn == hint else turn
                    low = block * size
                    if before[low] + cheapest[block] >= best:
                        continue
                    high = min(low + size, tile)
                    if known[block] != i:
                        cost_row(x, y, variant, i - 1, high - 1, low, row)
                        known[block], cheapest[block] = i, row[high - 1]
                    value = _least_sum(before, row, low, high)
                    if value < best:
                        best, winners[k, m] = value, block
                table[k, m, i] = best


@kernel
def _near_starts(
    x: Floats, y: Floats, variant: Variant, table: Floats, tile: int, stop: int, row: Floats
) -> None:
    """Finish the columns of a tile: starts inside it, and the last point as an outlier."""
    for i in range(tile, stop):
        cost_row(x, y, variant, i - 1, i - 1, tile - 1, row)
        for k in range(1, table.shape[0]):
            for m in range(table.shape[1]):
                if i < first_column(table, k, m):
                    break
                best = min(table[k, m, i], _least_sum(table[k - 1, m], row, tile - 1, i))
                table[k, m, i] = min(best, table[k, m - 1, i - 1]) if m > 0 else best


def fill(x: Floats, y: Floats, variant: Variant, table: Floats, resources: Resources) -> None:
    """Fill the layers above the first."""
    n, states = len(x), table.shape[0] * table.shape[1]
    share = min(max(1, _WORK_PER_SHARE // (n * (1 + states // 32))), _TILE // _SHARES)
    width, row = share * _SHARES, np.empty(n)
    threads = min(resources.threads(), _SHARES)
    # A pool of its own for each solve leaves no thread behind for a later fork to lose.
    with ThreadPoolExecutor(threads) as pool:
        for tile in resources.steps(range(first_column(table, 1, 0), n + 1, width)):
            stop = min(tile + width, n + 1)
            edges = [*range(tile, stop, share), stop]
            spread = pool.map if threads > 1 and tile >= _THREADS_FROM else map
            list(spread(partial(_far_starts, x, y, variant, table, tile), edges[:-1], edges[1:]))
            _near_starts(x, y, variant, table, tile, stop, row)
