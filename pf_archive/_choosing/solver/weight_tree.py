"""Weighted distance: a point pays its own weight times its distance to a centre.

That is not monotone along the front, but it is at most a block's largest weight times the distance
of the block's far end. A binary tree of those weights lets a search pass over whole blocks.
"""

import heapq

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.distance import between
from pf_archive._choosing.solver.jit import helper, kernel

_SCANNED = 64
"""Among so few points, a heap costs more than it skips."""


def new_tree(weights: Floats) -> Floats:
    """The largest weight of each aligned block; node i has the children 2i and 2i + 1."""
    width = 1 << (len(weights) - 1).bit_length()
    tree = np.zeros(2 * width)
    tree[width : width + len(weights)] = weights
    while width > 1:
        level = tree[width : 2 * width]
        np.maximum(level[::2], level[1::2], out=tree[width // 2 : width])
        width //= 2
    return tree


@helper
def heaviest(tree: Floats, start: int, size: int) -> float:
    """The largest weight of a block, whose size is a power of two that divides its start."""
    weight: float = tree[(len(tree) // 2 + start) // size]
    return weight


@kernel
def worst_served(
    x: Floats, y: Floats, p: float, tree: Floats, center: int, first: int, stop: int
) -> tuple[float, int]:
    """The most that a point of [first, stop) pays to reach `center`, and that point.

    The point is `center` itself only if there is no other. Blocks are opened dearest bound first.
    """
    if stop - first <= _SCANNED:
        most, worst = 0.0, center
        for i in range(first, stop):
            cost = heaviest(tree, i, 1) * between(x, y, i, center, p)
            if i != center and (cost > most or worst == center):
                most, worst = cost, i
        return most, worst
    size = 1
    while size < stop - first:
        size *= 2
    start = first - first % size
    blocks = [(0.0, len(tree), center)]  # Sorts after every real block.
    while True:
        for block in (start, start + size):
            low, high = max(block, first), min(block + size, stop) - 1
            if low <= high and not low == high == center:
                far = max(between(x, y, low, center, p), between(x, y, center, high, p))
                heapq.heappush(blocks, (-heaviest(tree, block, size) * far, size, block))
        bound, size, start = heapq.heappop(blocks)
        if size == 1 or not blocks:
            return abs(bound), start
        size //= 2
