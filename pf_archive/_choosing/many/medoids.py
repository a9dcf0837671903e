"""Move representatives toward the middle and the leading side of the points that they stand for."""

import math

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.many.leads import leads
from pf_archive._choosing.many.pruning import pruned
from pf_archive._choosing.many.space import NO_POINTS, Space, distances
from pf_archive._choosing.solver.jit import lean

PULL = 1.0
"""What lagging behind a member counts for, beside the distance to it. With none, representatives
leave the front's edges and lose hypervolume; with more they lie less evenly."""
_ELIGIBLE = 0.3
"""Representatives move only to this share of the pool: what pruning finds the most advanced."""
_ROUNDS = 6


@lean
def _best_members(
    space: Space,
    limit: float,
    edges: Indices,
    voters: Flags,
    eligible: Flags,
    movable: Flags,
    best: Indices,
    scratch: Floats,
) -> None:
    """Each cluster is the points between two `edges`. `best` keeps its entry if none will do."""
    columns, weights, p = space
    for cluster in range(len(best)):
        if not movable[cluster]:
            continue
        start, size = edges[cluster], edges[cluster + 1] - edges[cluster]
        row, lag, least = scratch[0, :size], scratch[1, :size], math.inf
        for member in range(start, start + size):
            if not eligible[member]:
                continue
            distances(columns, start, columns, member, p, row)
            leads(columns, start, member, -1.0, lag)
            total, covers = 0.0, True
            for i in range(size):
                covers &= weights[start + i] * row[i] <= limit
                cost = weights[start + i] * (row[i] + PULL * lag[i]) * voters[start + i]
                total += cost * cost
            if covers and total < least:
                best[cluster], least = member, total


def centered(
    space: Space, centers: Indices, limit: float, pinned: Indices, pool: Indices
) -> Indices:
    """Lloyd's rounds over `pool`, an even sample. Every point stays covered within `limit`."""
    voters, eligible = np.zeros((2, space.size), dtype=np.bool_)
    leaders = pruned(space.take(pool), math.ceil(_ELIGIBLE * len(pool)), math.inf, NO_POINTS)
    voters[pool] = eligible[pool if leaders is None else pool[leaders]] = True
    movable = ~np.isin(centers, pinned)
    scratch = np.empty((2, space.size))
    for _ in range(_ROUNDS):
        owner = space.serve(centers)[0]
        order = np.argsort(owner.astype(np.min_scalar_type(len(centers))), kind="stable")
        edges = np.concatenate([[0], np.bincount(owner).cumsum()])
        best = np.full(len(centers), -1, dtype=np.int64)
        grouped = space.take(order)
        _best_members(grouped, limit, edges, voters[order], eligible[order], movable, best, scratch)
        previous, centers = centers, np.where(best < 0, centers, order[best])
        if (centers == previous).all():
            break
    return centers
