import itertools
import math

import numpy as np
import pytest

import oracles
from fronts import KINDS, make_front, roughen
from pf_archive import cluster

VARIANTS = list(itertools.product(("max", "sum"), ("discrete", "continuous")))
METHODS = ("auto", "dp")
every_variant = pytest.mark.parametrize(("objective", "centers"), VARIANTS)


def random_options(objective, centers, rng):
    orders = [1, 1.5, 2, 2, 3, math.inf] + ([0.5] if centers == "discrete" else [])
    alpha = rng.choice([0.5, 1, 1, 2, 2, 3.5])
    return {"objective": objective, "centers": centers, "alpha": alpha, "p": rng.choice(orders)}


def assert_consistent(F, result, k, objective, centers, alpha, p, normalize=True):
    """The labels, centres and radii describe one solution, and it has the stated cost."""
    front = oracles.nondominated(F)
    on_front = (F[:, None] == front).all(axis=2).any(axis=1)
    assert ((result.labels == -2) == ~on_front).all()
    assert {tuple(row) for row in F[result.outliers]} == set(map(tuple, F[result.labels == -1]))
    assert result.labels[result.representatives].tolist() == list(range(min(k, len(front))))
    assert (np.diff(result.centers[:, 0]) > 0).all()
    G, middles = F, result.centers
    if normalize:
        G, middles = oracles.unit_square(F, front), oracles.unit_square(middles, front)
    for number, radius in enumerate(result.radii):
        members = G[result.labels == number]
        assert oracles.covering_radius(members, middles[[number]], p) == pytest.approx(radius)
        best = oracles.covering_radius(members, G[result.representatives[[number]]], p)
        assert best == pytest.approx(oracles.radius(members, "discrete", p))
    if centers == "discrete":
        assert (result.centers == F[result.representatives]).all()
    total = np.max if objective == "max" else np.sum
    assert total(result.radii**alpha) == pytest.approx(result.cost)


@every_variant
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.filterwarnings("ignore:rows? .* far beyond")
def test_agrees_with_brute_force_and_leaves_out_the_fewest(objective, centers, kind, rng):
    for _ in range(30):
        front = make_front(kind, rng.integers(1, 9), rng)
        F, k, outliers = roughen(front, rng), rng.integers(1, 5), rng.integers(0, 4)
        options, normalize = random_options(objective, centers, rng), rng.random() < 0.5
        points = oracles.unit_square(front) if normalize else front
        costs = np.array(oracles.brute_force(points, k, outliers, **options))
        for method in METHODS:
            result = cluster(F, k, outliers=outliers, normalize=normalize, method=method, **options)
            assert result.cost == pytest.approx(costs.min(), rel=1e-10)
            assert len(result.outliers) == np.argmax(costs <= costs.min() * (1 + 1e-11))
            assert_consistent(F, result, k, normalize=normalize, **options)


@every_variant
@pytest.mark.parametrize("kind", KINDS)
def test_methods_agree_on_hundreds_of_points(objective, centers, kind, rng):
    for k, outliers in [(1, 5), (2, 0), (2, 6), (3, 0), (7, 4), (25, 0), (40, 3)]:
        F = make_front(kind, rng.integers(150, 600), rng)
        options = random_options(objective, centers, rng)
        fast, paper = (cluster(F, k, outliers=outliers, method=m, **options) for m in METHODS)
        assert fast.cost == pytest.approx(paper.cost, rel=1e-10)
        assert len(fast.outliers) == len(paper.outliers)
    assert_consistent(F, fast, k, **options)


@pytest.mark.parametrize("objective", ["max", "sum"])
@pytest.mark.parametrize("kind", ["random", "grid", "blobs"])
def test_agrees_with_an_integer_program(objective, kind, rng):
    for k, outliers, alpha, p in [(3, 0, 1, 2), (5, 3, 2, math.inf), (4, 2, 0.7, 1)]:
        F = make_front(kind, 28, rng)
        expected = oracles.integer_program(oracles.unit_square(F), k, outliers, objective, alpha, p)
        for method in METHODS:
            result = cluster(
                F, k, outliers=outliers, objective=objective, alpha=alpha, p=p, method=method
            )
            assert result.cost == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("bend", [0, 1e-9, 1e-5, 1e-2])
def test_widest_gaps_are_cut_only_where_that_is_exact(bend, rng):
    x = np.sort(rng.random(200))
    F = np.column_stack([x, 1 - x + bend * np.sin(20 * x)])
    fast, paper = (cluster(F, 9, objective="sum", centers="continuous", method=m) for m in METHODS)
    assert fast.cost == pytest.approx(paper.cost, rel=1e-12)


def test_workers_do_not_change_the_result(rng):
    for kind in ("wavy", "even"):
        F = make_front(kind, 2500, rng)
        results = [cluster(F, 6, outliers=2, objective="sum", workers=w) for w in (1, 2, 5)]
        assert all((r.labels == results[0].labels).all() for r in results)
        paper = cluster(F, 6, outliers=2, objective="sum", method="dp")
        assert results[1].cost == pytest.approx(paper.cost, rel=1e-12)


@pytest.mark.parametrize("centers", ["discrete", "continuous"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "k"), [(100, 7), (100, 40), (1000, 33), (30, 29)])
def test_even_points_give_even_clusters(centers, method, n, k):
    x = np.linspace(0, 1, n)
    labels = cluster(np.column_stack([x, 1 - x]), k, centers=centers, method=method).labels
    assert set(np.bincount(labels)) == {n // k, n // k + 1}


def test_spare_freedom_follows_natural_groups():
    x = np.r_[0, 50, 100, 300 + np.arange(12), 340, 341]
    labels = cluster(np.column_stack([x, -x]), 3).labels
    assert np.bincount(labels).tolist() == [3, 12, 2]


def test_line_with_one_far_point():
    result = cluster([(x, 30 - x) for x in (0, 1, 2, 8, 9, 10, 30)], 2, outliers=1, normalize=False)
    assert result.centers[:, 0].tolist() == [1, 9]
    assert result.outliers.tolist() == [6]
    assert result.cost == pytest.approx(math.sqrt(2))
    assert repr(result) == "Clustering(cost=1.41421, clusters=2, outliers=1, rows=7)"


@pytest.mark.parametrize("stretch", [1, 1e6])
def test_single_centre_ignores_units(stretch):
    F = np.array([(0, 10), (1, 4), (2, 3), (6, 2), (10, 0)]) * [1, stretch]
    assert cluster(F, 1).representatives.tolist() == [2]


def test_outliers_as_a_share_of_the_front(rng):
    F = roughen(make_front("random", 100, rng), rng)
    assert len(cluster(F, 1, outliers=0.29, centers="continuous").outliers) == 29


@every_variant
def test_invariant_under_order_translation_scaling_and_sense(objective, centers, rng):
    for _ in range(10):
        F = roughen(make_front("random", 60, rng), rng)
        options = random_options(objective, centers, rng) | {"outliers": 2, "p": 2.5}
        expected = cluster(F, 5, **options)
        order = rng.permutation(len(F))
        assert (cluster(F[order], 5, **options).labels == expected.labels[order]).all()
        moved = cluster(F * [1e-3, 7e4] + [2, -9e5], 5, **options)
        assert moved.cost == pytest.approx(expected.cost)
        for maximize in ([True, False], [False, True], True):
            sign = np.where(maximize, -1, 1)
            flipped = cluster(F * sign, 5, maximize=maximize, **options)
            assert (flipped.labels == expected.labels).all()
            assert (flipped.centers * sign == expected.centers).all()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"k": 0}, ValueError, "k must be at least 1"),
        ({"k": -1}, ValueError, "k must be at least 1"),
        ({"k": 2.5}, ValueError, "k must be a whole number"),
        ({"k": "2"}, TypeError, "k must be a number"),
        ({"k": True}, TypeError, "k must be a number"),
        ({"outliers": -1}, ValueError, "outliers must be at least 0"),
        ({"outliers": 1.0}, ValueError, "count, or a share"),
        ({"objective": "mean"}, ValueError, "unknown objective 'mean'"),
        ({"centers": "free"}, ValueError, "unknown centers"),
        ({"method": "fast"}, ValueError, "unknown method"),
        ({"alpha": 0}, ValueError, "alpha must be positive"),
        ({"p": math.nan}, ValueError, "p must be positive"),
        ({"p": 0.5, "centers": "continuous"}, ValueError, "need p >= 1"),
        ({"p": 1e-5}, ValueError, "overflow"),
        ({"normalize": "no"}, TypeError, "normalize must be True or False"),
        ({"maximize": [True]}, ValueError, "maximize has 1 entries"),
        ({"maximize": (-1, 1)}, TypeError, "maximize must be True or False"),
        ({"workers": 0}, ValueError, "workers must be at least 1"),
        ({"memory_limit": 0}, ValueError, "memory_limit must be a positive"),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        cluster([(0, 1), (1, 0)], **({"k": 1} | options))
