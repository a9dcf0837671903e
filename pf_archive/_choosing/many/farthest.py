"""Farthest-point selection, and the lower bounds that it proves.

No centre serves both i and j at less than their separation, ``d * w[i] * w[j] / (w[i] + w[j])``,
which is half their distance without weights. So of points that are pairwise separated by r, k
centres serve at most k at less than r.
"""

import math
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.space import BLOCK, Space, distances, largest
from pf_archive._choosing.solver.jit import lean, routine

_SMALL = 500_000
"""The most distances that are held at once to sharpen a bound."""


class Traversal(NamedTuple):
    picks: Indices
    separations: Floats
    """Of each pick from those before it. Past the given first picks, they never rise."""
    owner: Indices
    """For each point, the position of the pick from which it is least separated."""


@lean
def _traverse(
    space: Space,
    lightest: float,
    given: int,
    result: Traversal,
    gaps: Floats,
    widest: Floats,
    scratch: Floats,
) -> None:
    """`gaps` holds each point's separation from the picks, and `widest` each block's largest."""
    columns, weights, p = space
    picks, separations, owners = result
    heaviest = largest(weights)
    for turn in range(len(picks)):
        if turn >= given:
            most, pick = largest(widest), 0
            while widest[pick // BLOCK] < most:
                pick += BLOCK
            while gaps[pick] < most:
                pick += 1
            picks[turn] = pick
        pick = picks[turn]
        separations[turn], gaps[pick], owners[pick] = gaps[pick], -1.0, turn
        weight, place = weights[pick], columns[0, pick]
        for block in range(len(widest)):
            start = block * BLOCK
            gap, owner = gaps[start : start + BLOCK], owners[start : start + BLOCK]
            apart = max(columns[0, start] - place, place - columns[0, start + len(gap) - 1])
            if apart * (lightest / 2) > widest[block]:
                continue
            row, own = scratch[: len(gap)], weights[start:]
            distances(columns, start, columns, pick, p, row)
            if lightest < heaviest:
                for i in range(len(row)):
                    row[i] *= 2 * own[i] / (own[i] + weight)
            for i in range(len(row)):
                value = row[i] * (weight / 2)
                closer = value < gap[i]
                owner[i] = turn if closer else owner[i]
                gap[i] = value if closer else gap[i]
            widest[block] = largest(gap)
            if widest[block] == 0 and not _holds_zero(gap):
                widest[block] = -1.0


@routine
def _holds_zero(values: Floats) -> bool:
    """Whether a block with no separation left still has a point that is not picked."""
    found = False
    for i in range(len(values)):
        found |= values[i] == 0
    return found


def traverse(space: Space, count: int, first: Indices | None = None) -> Traversal:
    """`count` distinct points, at most all: `first`, then always the most separated. O(N count)."""
    n, count = space.size, min(count, space.size)
    if first is None or not len(first):
        first = space.weights.argmax(axis=0, keepdims=True)
    result = Traversal(np.empty(count, np.int64), np.empty(count), np.zeros(n, np.int64))
    result.picks[: len(first)] = first
    gaps, widest = np.full(n, math.inf), np.full(-(-n // BLOCK), math.inf)
    _traverse(space, space.weights.min(), len(first), result, gaps, widest, np.empty(BLOCK))
    return result


def populous(traversal: Traversal, k: int) -> Indices:
    """The k picks that own the most points. Outliers are picked early, and own few."""
    counts = np.bincount(traversal.owner, minlength=len(traversal.picks))
    return traversal.picks[np.argsort(-counts, kind="stable")[:k]]


def shared_center_bound(space: Space, witnesses: Indices) -> float:
    """The least cost at which any point serves two witnesses; 0 where that is dear to find.

    On a sparse front no point lies midway between two, so this exceeds their separation.
    """
    if len(witnesses) * space.size > _SMALL:
        return 0.0
    costs = np.array([space.weights[one] * space.distances(one) for one in witnesses.tolist()])
    return float(np.partition(costs, 1, axis=0)[1].min())


def grouped_bound(space: Space, k: int, outliers: int, rng: np.random.Generator) -> float:
    """A bound for many outliers, where one traversal would go on until its picks lie close.

    Each of several disjoint groups has to leave out all but k of its separated points.
    """
    groups = min(-(-2 * (outliers + 1) // k), space.size // (k + 1))
    count = k + -(-3 * (outliers + 1) // groups)
    parts = map(np.sort, np.array_split(rng.permutation(space.size), groups))
    excess = np.concatenate([traverse(space.take(part), count).separations[k:] for part in parts])
    return float(np.sort(excess)[-1 - outliers]) if len(excess) > outliers else 0.0
