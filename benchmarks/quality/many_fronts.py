"""`cluster` on finished fronts of three and five objectives, against three other selections."""

import argparse
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from benchmarks.problems.catalogue import Array
from benchmarks.problems.many import farthest_points, sample_front, unit_cube
from benchmarks.quality.scores import geometric_mean
from benchmarks.report import table, target
from pf_archive import cluster

SHAPES = ("flat", "concave", "convex", "disconnected")
SMALL, LARGE = 200, 5000
STARTS = 5


def covering_radius(points: Array, chosen: list[int]) -> float:
    return float(KDTree(points[chosen]).query(points)[0].max())


def k_means(points: Array, k: int) -> list[int]:
    """The points nearest to the means."""
    means = KMeans(k, n_init=3, random_state=0).fit(points).cluster_centers_
    return KDTree(points).query(means)[1].tolist()


def integer_optimum(points: Array, k: int, enough: float) -> float:
    """Step down from a radius that is known to be enough, while k balls still cover."""
    pairs, ones = cdist(points, points), np.ones(len(points))
    while True:
        covers = LinearConstraint(pairs < enough * (1 - 1e-9), lb=1)
        rules = [covers, LinearConstraint(ones, ub=k)]
        found = milp(ones, constraints=rules, integrality=1, bounds=Bounds(0, 1))
        if not found.success:
            return enough
        enough = pairs[:, found.x > 0.5].min(axis=1).max()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    rng = np.random.default_rng(parser.parse_args().seed)
    for n in (LARGE, SMALL):
        rows, ratios, worst = [], [], 0.0
        for shape, objectives, k in product(SHAPES, (3, 5), (10, 100)):
            points = unit_cube(sample_front(shape, n, objectives, rng))
            result = cluster(points, k)
            ours = covering_radius(points, result.representatives.tolist())
            if not np.isclose(ours, result.cost):
                raise SystemExit(f"the cost is not the radius for {shape}, {objectives}, k={k}")
            radii = [covering_radius(points, farthest_points(points, k, i)) for i in range(STARTS)]
            farthest = float(np.median(radii))
            others = [covering_radius(points, k_means(points, k)), result.lower_bound]
            if n == SMALL:
                others.append(integer_optimum(points, k, ours))
            ratios.append(np.array([ours, *others]) / farthest)
            worst = max(worst, ours / min(radii))
            rows.append([f"{shape}, {objectives}, k={k}", *(f"{r:.3f}" for r in ratios[-1])])
        means = [geometric_mean(column) for column in np.transpose(ratios)]
        rows.append(["geometric mean", *(f"{mean:.3f}" for mean in means)])
        header = ["", "cluster", "k-means", "lower_bound", "integer optimum"][: len(means) + 1]
        table(f"{n:,} points: radius over farthest-point selection's", header, rows)
        print()
        target(
            f"never above the best of {STARTS} farthest-point starts", f"{worst:.3f}", worst <= 1
        )
        if n == LARGE:
            target("at most 0.80 of farthest-point selection", f"{means[0]:.3f}", means[0] <= 0.80)


if __name__ == "__main__":
    main()
