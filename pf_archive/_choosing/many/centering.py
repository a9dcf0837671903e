"""Move each centre within its own cluster, where the points are too dense for swaps."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.space import Space, distances
from pf_archive._choosing.solver.jit import kernel

_STEP = 4.0
"""Over the power, the share of the way to its members' mean that a centre goes. 7 overshoots."""


def drifted(space: Space, places: Floats, powers: Floats) -> Floats:
    """Move free-floating centres down the sum of each power of the costs in turn.

    A low power spreads the centres as k-means does, and a high one evens out their radii.
    """
    k, places = places.shape[1], places.copy()
    for power in powers.tolist():
        owner, cost = space.nearest(places)
        widest = np.zeros(k)
        np.maximum.at(widest, owner, cost)
        pull = (cost / np.maximum(widest, 1e-300)[owner]) ** (power - 2) * space.weights**2
        total = np.bincount(owner, pull, k)
        live = total > 0
        step = _STEP / power
        for column, place in zip(space.columns, places, strict=True):
            mean = np.bincount(owner, pull * column, k)[live] / total[live]
            place[live] += step * (mean - place[live])
    return places


@kernel
def _best_center(columns: Floats, weights: Floats, p: float) -> int:
    """The member that serves all at the least cost.

    Serving the farthest members of the guesses so far bounds each member's cost from below; the
    member with the lowest bound is the next guess.
    """
    floor, row = np.zeros(len(weights)), np.empty(len(weights))
    best, guess, least = 0, 0, math.inf
    for _ in range(len(weights)):
        distances(columns, 0, columns, guess, p, row)
        farthest = 0
        for i in range(len(row)):
            if weights[i] * row[i] > weights[farthest] * row[farthest]:
                farthest = i
        if weights[farthest] * row[farthest] < least:
            best, least = guess, weights[farthest] * row[farthest]
        distances(columns, 0, columns, farthest, p, row)
        guess = 0
        for i in range(len(row)):
            floor[i] = max(floor[i], weights[farthest] * row[i])
            if floor[i] < floor[guess]:
                guess = i
        if floor[guess] >= least:
            break
    return best


def recentered(space: Space, owner: Indices, k: int) -> Indices:
    """The best member of each of k clusters that has any. Points of cluster k are passed over."""
    order = np.argsort(owner.astype(np.min_scalar_type(k)), kind="stable")
    groups = filter(len, np.split(order, np.bincount(owner, minlength=k)[:k].cumsum())[:k])
    return np.array([group[_best_center(*space.take(group))] for group in groups], dtype=np.int64)
