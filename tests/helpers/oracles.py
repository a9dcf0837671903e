"""Slow, plain answers to check the solver against. Nothing here imports pf_archive."""

import itertools
import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def nondominated(F):
    """The distinct finite non-dominated rows, sorted."""
    points = {tuple(row) for row in np.asarray(F, dtype=float).tolist() if np.isfinite(row).all()}
    kept = [a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)]
    return np.array(sorted(kept)).reshape(-1, 2)


def ranks(F):
    F = np.asarray(F, dtype=float)
    rank, level = np.full(len(F), -1), 0
    while (rank < 0).any():
        best = {tuple(point) for point in nondominated(F[rank < 0])}
        rank[[tuple(row) in best for row in F]] = level
        level += 1
    return rank


def unit_square(points, reference=None):
    reference = points if reference is None else reference
    span = np.ptp(reference, axis=0)
    return (points - reference.min(axis=0)) / np.where(span > 0, span, 1)


def distances(a, b, p=2):
    return np.linalg.norm(a[:, None] - b[None], ord=p, axis=2)


def radius(points, centers, p):
    """The radius of any set of points, contiguous on the front or not."""
    pairs = distances(points, points, p)
    # No ball is smaller than half the diameter, and the tests check that the returned centres
    # achieve the returned radii.
    return pairs.max(axis=1).min() if centers == "discrete" else pairs.max() / 2


def partitions(items, k):
    """Every way to split `items` into at most k non-empty groups."""
    if not items:
        yield []
        return
    for rest in partitions(items[1:], k):
        for i in range(len(rest)):
            yield [*rest[:i], (items[0], *rest[i]), *rest[i + 1 :]]
        if len(rest) < k:
            yield [(items[0],), *rest]


def brute_force(points, k, outliers, objective, centers, alpha, p):
    """The optimum over all assignments, for each exact number of outliers up to `outliers`."""
    n, total = len(points), max if objective == "max" else sum
    cost = {
        group: radius(points[list(group)], centers, p) ** alpha
        for size in range(1, n + 1)
        for group in itertools.combinations(range(n), size)
    }
    return [
        min(
            total(cost[group] for group in groups)
            for kept in itertools.combinations(range(n), n - m)
            for groups in partitions(kept, k)
        )
        for m in range(min(outliers, n - 1) + 1)
    ]


def integer_program(points, k, outliers, objective, alpha, p):
    """The discrete optimum as a covering problem: pick k balls, each a centre and a radius."""
    n, pairs = len(points), distances(points, points, p)

    def cover(covers, costs):
        balls = covers.shape[1]
        return milp(
            np.r_[costs, np.zeros(n)],
            constraints=[
                LinearConstraint(np.hstack([covers, np.eye(n)]), lb=1),
                LinearConstraint(np.r_[np.ones(balls), np.zeros(n)], ub=k),
                LinearConstraint(np.r_[np.zeros(balls), np.ones(n)], ub=outliers),
            ],
            integrality=np.ones(balls + n),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )

    if objective == "sum":
        covers = (pairs[:, None, :] <= pairs[:, :, None]).reshape(n * n, n).T
        # HiGHS's tolerances are absolute, so the costs are made large.
        return cover(covers, 1e6 * pairs.ravel() ** alpha).fun / 1e6
    radii = np.unique(pairs)
    low, high = 0, len(radii) - 1
    while low < high:
        middle = (low + high) // 2
        if cover(pairs <= radii[middle], np.zeros(n)).success:
            high = middle
        else:
            low = middle + 1
    return radii[low] ** alpha


def covering_radius(points, kept, p=2):
    return distances(points, kept, p).min(axis=1).max()


def hypervolume(kept, reference=1.1):
    area, ceiling = 0.0, reference
    for x, y in sorted(map(tuple, kept)):
        area += (reference - x) * (ceiling - y)
        ceiling = y
    return area


def best_subset(points, k, slack, keep_extremes, p, normalize, weights=1):
    """The radius that an archiver may use, and the largest hypervolume within it."""
    n, unit = len(points), unit_square(points)
    measured = unit if normalize else points
    subsets = [
        list(subset)
        for subset in itertools.combinations(range(n), k)
        if not keep_extremes or k == 1 or (subset[0] == 0 and subset[-1] == n - 1)
    ]
    radii = [weighted_radius(measured, weights, measured[subset], p) for subset in subsets]
    allowed = math.inf if slack == math.inf else (1 + slack) * min(radii) * (1 + 1e-12)
    areas = [hypervolume(unit[s]) for s, r in zip(subsets, radii, strict=True) if r <= allowed]
    return allowed, max(areas)


def weighted_radius(points, weights, kept, p=2):
    return (weights * distances(points, kept, p).min(axis=1)).max()


def weighted_brute_force(points, weights, k, p):
    """The weighted optimum for each number of outliers, over all sets of k centres."""
    paid = weights[:, None] * distances(points, points, p)
    subsets = list(itertools.combinations(range(len(points)), min(k, len(points))))
    return np.sort(paid[:, subsets].min(axis=2), axis=0)[::-1].min(axis=1)


def fewest_unserved(points, weights, k, radius, p=2):
    """The least that k centres leave beyond a weighted radius, by a dense recurrence."""
    n = len(points)
    far = (weights[:, None] * distances(points, points, p) > radius).astype(int)
    after, before = np.tril(far), np.triu(far)
    missed = np.where(np.tri(n, dtype=bool).T, after.T @ before, n)
    best = before.sum(axis=0)
    for _ in range(k - 1):
        best = (best[:, None] + missed).min(axis=0)
    return (best + after.sum(axis=0)).min()


def best_hypervolume_within(points, k, allowed):
    """The same for a larger front on the unit square, ends kept: a dense, cubic recurrence."""
    n, pairs = len(points), distances(points, points)
    gain = np.full((n, n), -np.inf)
    for i, j in itertools.combinations(range(n), 2):
        if np.minimum(pairs[i, i:j], pairs[j, i:j]).max() <= allowed:
            gain[i, j] = (1.1 - points[j, 0]) * (points[i, 1] - points[j, 1])
    area = np.r_[hypervolume(points[:1]), np.full(n - 1, -np.inf)]
    for _ in range(k - 1):
        area = (area[:, None] + gain).max(axis=0)
    return area[-1]
