"""Seeded fronts of three or more objectives, and slow, plain answers about them."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import oracles

SHAPES = ("flat", "concave", "grid", "blobs")


def wide_front(shape, n, objectives, rng):
    """Up to n distinct non-dominated points, in no order. "grid" is full of tied distances."""
    if shape == "grid":
        counts = rng.multinomial(7, np.ones(objectives) / objectives, n)
        return rng.permutation(np.unique(counts, axis=0)).astype(float)
    points = rng.dirichlet(np.ones(objectives), n)
    if shape == "blobs":
        points += 20 * points[rng.integers(min(n, 4), size=n)] * (rng.random((n, 1)) < 0.9)
        return points / points.sum(axis=1, keepdims=True)
    return points if shape == "flat" else np.sqrt(points)


def roughened(front, rng):
    """The same front among dominated and repeated rows, shuffled."""
    worse, same = front[rng.integers(len(front), size=(2, 3))]
    worse[:, rng.integers(front.shape[1])] += 1
    return rng.permutation(np.vstack([front, worse, same]))


def front_of(F):
    """The distinct finite non-dominated rows, in lexicographic order."""
    points = np.unique(F[np.isfinite(F).all(axis=1)], axis=0)
    return points[[(points <= point).all(axis=1).sum() == 1 for point in points]]


def ranks(F):
    """The length of the longest chain of rows that dominates each."""
    rank = np.zeros(len(F), dtype=int)
    for row in np.lexsort(F.T):
        better = (F[row] >= F).all(axis=1) & (F[row] > F).any(axis=1)
        rank[row] = rank[better].max(initial=-1) + 1
    return rank


def costs(points, p=2, weights=1):
    """costs[i, c] is that of serving point i from c."""
    return oracles.distances(points, points, p) * np.reshape(weights, (-1, 1))


def radius(table, centers, outliers=0):
    return np.sort(table[:, centers].min(axis=1))[-1 - min(outliers, len(table) - 1)]


def optimum(table, k, outliers=0, pinned=()):
    free = sorted(set(range(len(table))) - set(pinned))
    choices = itertools.combinations(free, min(k, len(table)) - len(pinned))
    return min(radius(table, [*pinned, *chosen], outliers) for chosen in choices)


def coverable(table, k, outliers, limit):
    """Whether k centres serve all but the outliers within `limit`, by an integer program."""
    n = len(table)
    centers, left_out = np.repeat(np.eye(2), n, axis=1)
    rules = [
        LinearConstraint(np.hstack([table <= limit, np.eye(n)]), lb=1),
        LinearConstraint([centers, left_out], ub=[k, outliers]),
    ]
    return milp(0 * centers, constraints=rules, integrality=1, bounds=Bounds(0, 1)).success


def farthest_point_radius(points, k, first):
    nearest = np.full(len(points), np.inf)
    for _ in range(k):
        nearest = np.minimum(nearest, np.linalg.norm(points - points[first], axis=1))
        first = nearest.argmax()
    return nearest.max()
