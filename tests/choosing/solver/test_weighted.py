"""Weights in `cluster` and `cost_table`."""

import math

import numpy as np
import pandas as pd
import pytest

import oracles
from fronts import KINDS, make_front, make_weights, roughen
from pf_archive import cluster, cost_table, region
from pf_archive._choosing.solver import stabbing

# Some of the small random fronts have a wild end.
pytestmark = pytest.mark.filterwarnings("ignore:rows? .* far beyond")
ORDERS = [0.5, 1, 2, 2, 3, math.inf]


@pytest.fixture(params=[0, math.inf], ids=["blocks", "listing"])
def each_way(request, monkeypatch):
    monkeypatch.setattr(stabbing, "_SHORT", request.param)


def assert_consistent(points, weights, result, k, p):
    """Each member is at its nearest centre, and the radii are what the members pay."""
    labels, served = result.labels, result.labels >= 0
    paid = weights[:, None] * oracles.distances(points, points[result.representatives], p)
    assert labels[result.representatives].tolist() == list(range(min(k, len(points))))
    assert (np.diff(result.representatives) > 0).all()
    assert paid[served, labels[served]].max() == pytest.approx(result.cost, rel=1e-12)
    assert result.radii == pytest.approx([paid[labels == t, t].max() for t in range(len(paid.T))])
    assert result.outliers.tolist() == np.flatnonzero(~served).tolist()
    if np.ptp(weights):
        assert paid[served, labels[served]] == pytest.approx(paid[served].min(axis=1))


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_brute_force(kind, rng, each_way):
    for _ in range(150):
        front = make_front(kind, n := rng.integers(1, 12), rng)
        weights, p, normalize = make_weights(n, rng), rng.choice(ORDERS), rng.random() < 0.5
        k, outliers = rng.integers(1, 6), rng.integers(5)
        points = oracles.unit_square(front) if normalize else front
        optima = oracles.weighted_brute_force(points, weights, k, p)[: outliers + 1]
        result = cluster(front, k, outliers=outliers, weights=weights, p=p, normalize=normalize)
        assert result.cost == pytest.approx(optima[-1], rel=1e-12)
        assert len(result.outliers) == np.argmax(optima <= optima[-1] * (1 + 1e-13))
        assert_consistent(points, weights, result, k, p)


@pytest.mark.parametrize("kind", KINDS)
def test_larger_fronts_are_optimal_with_the_fewest_outliers(kind, rng, each_way):
    for _ in range(12):
        points = oracles.unit_square(make_front(kind, n := rng.integers(30, 200), rng))
        weights, p = make_weights(n, rng), rng.choice(ORDERS)
        k, outliers = rng.choice([1, 3, 8, n // 2]), rng.choice([0, 2, 12])
        result = cluster(points, k, outliers=outliers, weights=weights, p=p)
        below, above = (
            oracles.fewest_unserved(points, weights, k, result.cost * factor, p)
            for factor in (1 - 1e-11, 1 + 2e-13)
        )
        assert below > outliers >= above == len(result.outliers)
        assert_consistent(points, weights, result, k, p)


@pytest.mark.parametrize("kind", KINDS)
def test_the_table_agrees_with_brute_force(kind, rng, each_way):
    for _ in range(15):
        front = make_front(kind, n := rng.integers(1, 11), rng)
        weights, p = make_weights(n, rng), rng.choice(ORDERS)
        costs = cost_table(front, 5, 4, weights=weights, p=p, alpha=2).costs
        for k, row in enumerate(costs, 1):
            optima = oracles.weighted_brute_force(oracles.unit_square(front), weights, k, p)
            assert row == pytest.approx(np.r_[optima, np.zeros(4)][:5] ** 2, rel=1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_equal_weights_give_the_unweighted_result(kind, rng):
    F = roughen(make_front(kind, 200, rng), rng)
    plain, ones = cluster(F, 7, outliers=3), np.ones(len(F))
    tripled = cluster(F, 7, outliers=3, weights=3 * ones)
    assert (tripled.cost, tripled.labels.tolist()) == (3 * plain.cost, plain.labels.tolist())
    assert np.array_equal(cost_table(F, 7, 3, weights=ones), cost_table(F, 7, 3))


def test_a_heavy_outlier_can_lie_inside_a_cluster():
    F = [(x, -x) for x in range(7)]
    result = cluster(F, 1, outliers=1, weights=[1, 50, 1, 1, 90, 80, 1], p=1, normalize=False)
    assert (result.cost, result.labels.tolist()) == (160, [0, -1, 0, 0, 0, 0, 0])


def test_rows_in_any_order_and_the_heaviest_of_equal_rows(rng):
    for _ in range(30):
        front = make_front("grid", 8, rng)
        F = roughen(front, rng)
        weights = rng.lognormal(size=len(F))
        heaviest = np.array([weights[(point == F).all(axis=1)].max() for point in front])
        expected = oracles.weighted_brute_force(oracles.unit_square(front), heaviest, 2, 2)[1]
        series = pd.Series(weights.copy(), index=rng.permutation(len(F)))
        result = cluster(-F, 2, outliers=1, weights=series, maximize=True, alpha=3)
        assert result.cost == pytest.approx(expected**3)
        assert np.array_equal(result.centers, -F[result.representatives])
        assert np.count_nonzero(result.labels == -2) == 3
        assert np.array_equal(series, weights)


def test_a_function_sees_the_rows_as_given(rng):
    F = rng.permutation(make_front("even", 99, rng)) * [1, -1]
    results = [
        cluster(F, 9, weights=weights, maximize=(False, True), log=True)
        for weights in (region((None, 70), None), np.where(F[:, 1] >= 70, 4, 1))
    ]
    assert results[0].cost == results[1].cost > cluster(F, 9, maximize=(False, True), log=True).cost


def test_extreme_weights_and_merged_points(rng, each_way):
    F, weights = make_front("random", 9, rng), 10.0 ** rng.integers(-200, 200, 9)
    for k in range(1, 9):
        expected = oracles.weighted_brute_force(oracles.unit_square(F), weights, k, 2)[0]
        assert cluster(F, k, weights=weights).cost == pytest.approx(expected, rel=1e-12, abs=0)
    F = [(-1e20, 1e20), (1, 4), (2, 3), (3, 2), (4, 1), (1e20, -1e20)]
    merged = cluster(F, 5, weights=range(1, 7), normalize=(1e300, 1e300))
    assert len(set(merged.labels)) == 5


@pytest.mark.parametrize("call", [cluster, cost_table])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(
            ({"weights": [1, 1, bad]}, "row 2 of F has the weight .*positive and finite")
            for bad in (0, -1, np.nan, np.inf, None, pd.NA)
        ),
        ({"weights": [1, 1]}, "2 weights for the 3 rows of F: row 2 has none"),
        ({"weights": [1] * 4}, "4 weights for the 3 rows"),
        ({"weights": 2}, "one weight for each of the 3 rows"),
        ({"weights": list("abc")}, "weights must be real numbers"),
        ({"weights": [1, 1e308, 1]}, "overflows"),
        ({"objective": "sum"}, "objective='sum' takes no weights; they need objective='max'"),
        ({"centers": "continuous"}, "'continuous' takes no weights.*centers='discrete'"),
        ({"method": "dp"}, "'dp' takes no weights.*method='auto'"),
        ({"memory_limit": 20}, "memory_limit"),
    ],
)
def test_bad_weights_are_named(call, options, message):
    with pytest.raises((TypeError, ValueError, MemoryError), match=message):
        call([(2, 0), (1, 1), (0, 2)], 1, **{"weights": [1, 2, 3]} | options)
