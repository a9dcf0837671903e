"""Make a cover smaller. Nothing is proven here: a step counts only if it measures better."""

import math

import numpy as np

from pf_archive._arrays import Indices
from pf_archive._many.centering import drifted, recentered
from pf_archive._many.farthest import traverse
from pf_archive._many.space import Cover, Space, radius
from pf_archive._many.swaps import swapped

# Swaps list about N^2 / k pairs. They get the whole front up to _WHOLE * sqrt(k) points.
_WHOLE = 500
_SAMPLE = 200
_POWERS = np.geomspace(4, 12, 20), np.geomspace(12, 24, 12), np.geomspace(24, 40, 10)
"""The stages of the drift. After each, the points that it serves worst join its sample."""
_DRIFT_SAMPLE = 50
_CELLS_PER_RADIUS = 4


def improved(space: Space, cover: Cover, bound: float, rng: np.random.Generator) -> Cover:
    """Swaps, which can move a centre anywhere; on a dense front, then a drift to finer places."""
    k = len(cover.centers)
    if space.size <= _WHOLE * math.sqrt(k):
        centers = swapped(space, cover.centers, cover.outliers, bound, rng)
        if centers is not None:
            return _settled(space, space.cover(centers, cover.outliers))
    order = _spread_first(space, cover, rng)
    size, centers = int(_SAMPLE * math.sqrt(k)), None
    while centers is None and size > 4 * k:
        part = np.union1d(order[:size], cover.centers)
        centers = swapped(space.take(part), part.searchsorted(cover.centers), 0, bound, rng)
        size //= 2
    if centers is not None:
        cover = cover.or_better(_settled(space, space.cover(part[centers], cover.outliers)))
    return cover.or_better(_settled(space, _drift(space, cover, order)))


def _spread_first(space: Space, cover: Cover, rng: np.random.Generator) -> Indices:
    """The covered points at random, but one of each grid cell first: a prefix misses no part."""
    order = rng.permutation(np.flatnonzero(cover.costs <= cover.radius))
    with np.errstate(all="ignore"):
        cells = np.floor(space.columns * (space.weights * _CELLS_PER_RADIUS / cover.radius))
        keys = np.einsum("c,ci->i", rng.random(len(cells)), cells)[order]
    by_cell = np.argsort(keys)
    leaders = np.minimum.reduceat(by_cell, np.flatnonzero(np.diff(keys[by_cell], prepend=np.nan)))
    return np.concatenate([order[np.sort(leaders)], np.delete(order, leaders)])


def _drift(space: Space, cover: Cover, order: Indices) -> Cover:
    k, outliers = len(cover.centers), cover.outliers
    active = np.sort(order[: _DRIFT_SAMPLE * max(k, 80)])
    places = space.columns.take(cover.centers, axis=1)
    for powers in _POWERS:
        places = drifted(space.take(active), places, powers)
        owner, costs = space.nearest(places)
        covered = costs <= radius(costs, outliers)
        worst = radius(costs, min(outliers + 10 * k + 200, space.size - 1))
        active = np.union1d(active, np.flatnonzero(covered & (costs > worst)))
    # A place that has lost all its points gives way to the farthest point.
    centers = recentered(space, np.where(covered, owner, k), k)
    return space.cover(traverse(space, k, centers).picks if len(centers) < k else centers, outliers)


def _settled(space: Space, cover: Cover) -> Cover:
    k = len(cover.centers)
    for _ in range(2):
        centers = recentered(space, np.where(cover.costs <= cover.radius, cover.owner, k), k)
        cover = cover.or_better(space.cover(centers, cover.outliers))
    return cover
