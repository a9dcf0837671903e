"""Any sum, in O(K (M+1) N^2) at worst: a pruned, vectorised min-plus product on threads.

Columns are filled a strip at a time. A lower bound that is a term for the last cluster's start plus
one for its end rules out most starts for a whole strip at once, and only the others have their
costs computed. Starts before a tile of strips depend only on finished columns, so threads share
out its strips (section 8.3); the starts inside it follow in order.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.costs import Variant, cost_row
from pf_archive._choosing.solver.jit import helper, lean
from pf_archive._choosing.solver.minorant import split_bound
from pf_archive._choosing.solver.resources import Resources
from pf_archive._choosing.solver.table import first_column

# Narrow strips and blocks give tight bounds; wide ones need fewer of them.
_STRIP = 32
_BLOCK = 64
_STRIPS_PER_TILE = 2, 16
_WORK_PER_TILE = 60_000_000
_THREADS_FROM = 2000


class _Scratch(NamedTuple):
    """One thread's working memory."""

    by_start: Floats
    by_end: Floats
    """For each block of starts, and each column of the strip."""
    floors: Floats
    """For each row of the table and each block, the least earlier optimum plus `by_start`."""
    costs: Floats
    """For each start of a block, and each column of the strip."""
    holds: Floats
    """The start to which each row of `costs` belongs."""
    row: Floats


@helper
def _least_sum(before: Floats, row: Floats, first: int, stop: int) -> float:
    # Non-negative floats order as their bits do, and a minimum of integers vectorises without
    # fastmath. Unsigned indices spare the check for negative ones.
    best = np.float64(math.inf).view(np.int64)
    for j in range(np.uint64(first), np.uint64(stop)):
        best = min(best, np.float64(before[j] + row[j]).view(np.int64))
    return float(np.int64(best).view(np.float64))


@helper
def _ceiling(best: Floats, by_end: Floats) -> float:
    """What the earlier optimum plus `by_start` must stay below, to improve some column."""
    most = np.int64(0)
    for i in range(len(best)):
        most = max(most, np.float64(best[i] - by_end[i]).view(np.int64))
    return float(np.int64(most).view(np.float64))


@helper
def _lower(best: Floats, before: float, costs: Floats) -> None:
    for i in range(len(best)):
        value = before + costs[i]
        best[i] = value if value < best[i] else best[i]


@lean
def _fill_strips(
    x: Floats,
    y: Floats,
    variant: Variant,
    table: Floats,
    tile: int,
    finish: bool,
    columns: tuple[int, int],
    scratch: _Scratch,
) -> None:
    """Try the starts before `tile` in some columns; or `finish` these, with the other starts."""
    by_start, by_end, floors, costs, holds, row = scratch
    layers, rows, _ = table.shape
    for first in range(columns[0], columns[1], _STRIP):
        stop = min(first + _STRIP, columns[1])
        begin, end = (tile, first) if finish else (0, tile)
        blocks = (end - begin + _BLOCK - 1) // _BLOCK
        for block in range(blocks):
            low = begin + block * _BLOCK
            high = min(low + _BLOCK, end) - 1
            ends = first - 1, stop - 2
            if not split_bound(x, y, variant, (low, high), ends, by_start, by_end[block]):
                # Costs grow with the end, so those of the first column bound the others.
                cost_row(x, y, variant, first - 1, high, low, by_start)
                for i in range(_STRIP):
                    by_end[block, i] = 0
            for k in range(1, layers):
                for m in range(rows):
                    floors[k, m, block] = _least_sum(table[k - 1, m], by_start, low, high + 1)
        for slot in range(_BLOCK):
            holds[slot] = -1

        # Each row's most promising start goes first, to make its ceilings low at once.
        for turn in range(-1, blocks if blocks else -1):
            for k in range(1, layers):
                for m in range(rows):
                    if stop <= first_column(table, k, m):
                        break
                    block, best = max(turn, 0), table[k, m, first:stop]
                    if turn < 0:
                        least, middle = math.inf, (stop - first) >> 1
                        for other in range(blocks):
                            if floors[k, m, other] + by_end[other, middle] < least:
                                least, block = floors[k, m, other] + by_end[other, middle], other
                    ceiling = _ceiling(best, by_end[block])
                    floor = floors[k, m, block]
                    if floor >= ceiling:
                        continue
                    low = begin + block * _BLOCK
                    for j in range(low, min(low + _BLOCK, end)):
                        bound = table[k - 1, m, j] + by_start[j]
                        if bound >= ceiling or (turn < 0 and bound > floor):
                            continue
                        if holds[j - low] != j:
                            holds[j - low] = j
                            cost_row(x, y, variant, j, first - 1, stop - 2, row)
                            for i in range(stop - first):
                                costs[j - low, i] = row[first - 1 + i]
                        _lower(best, table[k - 1, m, j], costs[j - low])
                        if turn < 0:
                            break

        # Starts inside the strip, and the last point as an outlier.
        for i in range(first, stop if finish else first):
            cost_row(x, y, variant, i - 1, i - 1, first - 1, row)
            for k in range(1, layers):
                for m in range(rows):
                    if i < first_column(table, k, m):
                        break
                    value = min(table[k, m, i], _least_sum(table[k - 1, m], row, first - 1, i))
                    table[k, m, i] = min(value, table[k, m - 1, i - 1]) if m > 0 else value


def _new_scratch(table: Floats) -> _Scratch:
    layers, rows, columns = table.shape
    blocks = columns // _BLOCK + 1
    shapes = columns, (blocks, _STRIP), (layers, rows, blocks), (_BLOCK, _STRIP), _BLOCK, columns
    return _Scratch(*map(np.empty, shapes))


def fill(x: Floats, y: Floats, variant: Variant, table: Floats, resources: Resources) -> None:
    """Fill the layers above the first. The strips are the same for any number of threads."""
    layers, rows, columns = table.shape
    for m in range(rows):
        for k in range(1, layers):
            table[k, m, first_column(table, k, m) :] = math.inf
    affordable = _WORK_PER_TILE // (_STRIP * columns * (1 + layers * rows // 32))
    strips = min(max(affordable, _STRIPS_PER_TILE[0]), _STRIPS_PER_TILE[1])
    threads = min(resources.threads(), strips) if columns > _THREADS_FROM else 1
    scratches = [_new_scratch(table) for _ in range(threads)]
    # A pool of its own for each solve leaves no thread behind for a later fork to lose.
    with ThreadPoolExecutor(threads) as pool:
        for tile in resources.steps(range(first_column(table, 1, 0), columns, strips * _STRIP)):
            work = partial(_fill_strips, x, y, variant, table, tile)
            edges = [
                min(tile + strips * share // threads * _STRIP, columns)
                for share in range(threads + 1)
            ]
            spread = pool.map if threads > 1 and tile >= _THREADS_FROM else map
            list(spread(partial(work, False), pairwise(edges), scratches))
            work(True, (tile, edges[-1]), scratches[0])
