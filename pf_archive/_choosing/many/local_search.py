"""Make a cover smaller. Nothing is proven here: a step counts only if it measures better."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.centering import drifted, recentered
from pf_archive._choosing.many.farthest import traverse
from pf_archive._choosing.many.space import Cover, Space, radius
from pf_archive._choosing.many.swaps import swapped

# Swaps list about N^2 / k pairs. They get the whole front up to _WHOLE * sqrt(k) points.
_WHOLE = 500
_SAMPLE = 200
_POWERS = np.geomspace(4, 12, 20), np.geomspace(12, 24, 12), np.geomspace(24, 40, 10)
"""The stages of the drift. After each, the points that it serves worst join its sample."""
_DRIFT_SAMPLE = 50
_CELLS_PER_RADIUS = 4
_POOR, _ROUNDS, _DEMAND = 0.85, 3, 300
"""With many objectives no point lies where the drift ends. If it leaves this share of the first
radius, swaps get so many more rounds, on so many points a centre."""


def improved(space: Space, cover: Cover, bound: float, rng: np.random.Generator) -> Cover:
    """Swaps, which can move a centre anywhere; on a dense front, then a drift to finer places."""
    k = len(cover.centers)
    if space.size <= _WHOLE * math.sqrt(k):
        centers = swapped(space, cover.centers, cover.outliers, bound, rng)
        if centers is not None:
            return _settled(space, space.cover(centers, cover.outliers))
    order, start = _spread_first(space, cover, rng), cover.radius
    sample = int(_SAMPLE * math.sqrt(k))
    cover = _partly_swapped(space, cover, order[:sample], sample, bound, rng)
    cover = cover.or_better(_settled(space, _drift(space, cover, order)))
    for _ in range(_ROUNDS):
        if cover.radius > _POOR * start:
            part = order[: _DEMAND * k]
            cover = _partly_swapped(space, cover, part, _WHOLE**2 * k // len(part), bound, rng)
    return cover


def _partly_swapped(
    space: Space, cover: Cover, part: Indices, sites: int, bound: float, rng: np.random.Generator
) -> Cover:
    """Swaps that look at `part` and the worst-served points, and try so many of them as centres."""
    k = len(cover.centers)
    hard = _worst(cover.costs, cover.outliers, len(part) // 4)
    part = np.unique(np.concatenate([part, hard, cover.centers]))
    while sites > 2 * k:
        among = rng.permutation(len(part))[:sites]
        centers = swapped(space.take(part), part.searchsorted(cover.centers), 0, bound, rng, among)
        if centers is not None:
            return cover.or_better(_settled(space, space.cover(part[centers], cover.outliers)))
        sites //= 2
    return cover


def _worst(costs: Floats, outliers: int, count: int) -> Indices:
    """Up to `count` points that are served at the highest costs, outliers aside."""
    level = radius(costs, min(outliers + count, len(costs) - 1))
    return np.flatnonzero((costs > level) & (costs <= radius(costs, outliers)))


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
        active = np.union1d(active, _worst(costs, outliers, 10 * k + 200))
    # A place that has lost all its points gives way to the farthest point.
    centers = recentered(space, np.where(costs <= radius(costs, outliers), owner, k), k)
    return space.cover(traverse(space, k, centers).picks if len(centers) < k else centers, outliers)


def _settled(space: Space, cover: Cover) -> Cover:
    k = len(cover.centers)
    for _ in range(2):
        centers = recentered(space, np.where(cover.costs <= cover.radius, cover.owner, k), k)
        cover = cover.or_better(space.cover(centers, cover.outliers))
    return cover
