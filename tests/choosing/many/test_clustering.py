"""`cluster` and `cost_table` with three or more objectives."""

import math
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import many_oracles as many
import oracles
from many_oracles import SHAPES, wide_front
from pf_archive import Clustering, CostTable, cluster, cost_table, region
from pf_archive._choosing.many.certificate import certified
from pf_archive._choosing.many.farthest import grouped_bound
from pf_archive._choosing.many.space import NO_POINTS, Space

ROUNDING = 1 + 1e-12


def assert_true_to_its_centers(F, result, k, outliers, p=2, weights=None, scale=None):
    on_front = result.labels != -2
    front = np.unique(F[on_front], axis=0)
    unit = F / (np.ptp(front, axis=0) if scale is None else scale).clip(1e-300)
    assert (result.centers == F[result.representatives]).all()
    assert len(np.unique(result.centers, axis=0)) == min(k, len(front))
    assert (np.diff(result.centers[:, 0]) >= 0).all()
    table = oracles.distances(unit, unit[result.representatives], p)
    table *= 1 if weights is None else weights[:, None]
    served = result.labels >= 0
    own = table[served, result.labels[served]]
    assert own == pytest.approx(table[served].min(axis=1))
    assert result.cost == pytest.approx(own.max()) == result.radii.max()
    for number, radius in enumerate(result.radii):
        assert radius == pytest.approx(own[result.labels[served] == number].max())
    assert len(result.outliers) <= outliers
    assert (result.labels[result.outliers] == -1).all()
    assert (table[result.labels == -1].min(axis=1) * ROUNDING > result.cost).all()


def factor(outliers, weights):
    return 3 * weights.max() / weights.min() if outliers else 2


@pytest.mark.filterwarnings("ignore:.*far beyond the rest")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("weighted", [False, True])
def test_the_optimum_lies_between_the_bound_and_the_cost(shape, weighted, rng):
    optimal = 0
    for _ in range(60):
        front = wide_front(shape, rng.integers(3, 12), rng.integers(3, 6), rng)
        k, outliers, p = rng.integers(1, 5), rng.choice([0, 0, 1, 3]), rng.choice([1, 2, 3, np.inf])
        weights = rng.choice([1.0, 2.0, 30.0], len(front)) if weighted else np.ones(len(front))
        result = cluster(front, k, outliers=outliers, p=p, weights=weights if weighted else None)
        best = many.optimum(many.costs(oracles.unit_square(front), p, weights), k, outliers)
        assert result.lower_bound / ROUNDING <= best <= result.cost * ROUNDING
        assert result.lower_bound <= result.cost
        assert result.cost <= factor(outliers, weights) * result.lower_bound * ROUNDING
        assert_true_to_its_centers(front, result, k, outliers, p, weights)
        optimal += result.cost <= best * ROUNDING
    assert optimal >= 57


@pytest.mark.parametrize(
    ("shape", "objectives", "k", "outliers"),
    [("flat", 3, 10, 0), ("concave", 5, 6, 0), ("blobs", 3, 5, 8), ("concave", 4, 4, 15)],
)
def test_against_an_integer_program(shape, objectives, k, outliers, rng):
    front = wide_front(shape, 100, objectives, rng)
    table, result = many.costs(oracles.unit_square(front)), cluster(front, k, outliers=outliers)
    assert many.coverable(table, k, outliers, result.cost * ROUNDING)
    assert not many.coverable(table, k, outliers, result.lower_bound / ROUNDING)
    assert not many.coverable(table, k, outliers, result.cost / 1.05)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_poor_cover_with_no_bound_is_brought_within_the_factor(shape, rng):
    for _ in range(40):
        front = np.unique(wide_front(shape, 11, 3, rng), axis=0)
        k, outliers, p = rng.integers(1, 4), rng.choice([0, 2]), rng.choice([1.0, 2.0])
        weights = rng.choice([1.0, rng.choice([1.0, 9.0])], len(front))
        space = Space(np.ascontiguousarray(front.T), weights, p)
        cover, bound = certified(space, space.cover(np.arange(k), outliers), 0.0, NO_POINTS)
        table = many.costs(front, p, weights)
        assert bound / ROUNDING <= many.optimum(table, k, outliers)
        assert cover.radius == pytest.approx(many.radius(table, cover.centers, outliers))
        assert cover.radius <= factor(outliers, weights) * bound * ROUNDING


def test_the_bound_for_many_outliers_holds(rng):
    for shape in SHAPES * 5:
        front = np.unique(wide_front(shape, 40, 3, rng), axis=0)
        weights, outliers = rng.uniform(1, 3, len(front)), rng.integers(1, len(front) // 3)
        bound = grouped_bound(Space(np.ascontiguousarray(front.T), weights, 2.0), 2, outliers, rng)
        assert 0 < bound <= many.optimum(many.costs(front, 2, weights), 2, outliers)


@pytest.mark.parametrize("shape", ["flat", "concave", "blobs"])
@pytest.mark.parametrize(("n", "objectives", "k"), [(700, 3, 60), (6000, 3, 12), (4000, 8, 40)])
def test_long_fronts_beat_farthest_points(shape, n, objectives, k, rng):
    front = wide_front(shape, n, objectives, rng)
    result, unit = cluster(front, k), oracles.unit_square(front)
    assert_true_to_its_centers(front, result, k, 0)
    assert result.cost <= 2 * result.lower_bound
    assert result.cost < 0.95 * min(many.farthest_point_radius(unit, k, row) for row in range(5))


@pytest.mark.parametrize(("outliers", "p"), [(0, 1), (0, 2.5), (6, 2), (400, math.inf)])
def test_long_fronts_with_weights_and_outliers(outliers, p, rng):
    front = wide_front("blobs", 3000, 4, rng)
    for weights in (np.ones(3000), rng.uniform(1, 5, 3000)):
        result = cluster(front, 7, outliers=outliers, p=p, weights=weights)
        assert_true_to_its_centers(front, result, 7, outliers, p, weights)
        assert result.cost <= factor(outliers, weights) * result.lower_bound * ROUNDING


def test_stray_points_are_the_ones_left_out(rng):
    front = np.vstack([wide_front("flat", 5000, 3, rng), 3 * np.eye(3) - 2 / 3])
    assert sorted(cluster(front, 5, outliers=3).outliers) == [5000, 5001, 5002]


def test_memory_is_linear(rng):
    front = wide_front("flat", 30_000, 3, rng)
    cluster(front[:3000], 5)
    tracemalloc.start()
    cluster(front, 50)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


@pytest.mark.parametrize("shape", SHAPES)
def test_raw_rows_senses_and_repeatability(shape, rng):
    front = wide_front(shape, 40, 4, rng)
    F = many.roughened(front, rng)
    before, signs = F.copy(), np.array([1, -1, -1, 1])
    result, flipped = (
        cluster(F, 4, outliers=2),
        cluster(F * signs, 4, outliers=2, maximize=signs < 0),
    )
    assert (before == F).all()
    assert ((result.labels == -2) == (many.ranks(F) > 0)).all()
    assert_true_to_its_centers(F, result, 4, 2)
    assert (flipped.labels == result.labels).all()
    assert (flipped.centers == result.centers * signs).all()
    assert cluster(front, 4, outliers=2).cost == result.cost
    assert cluster(front, 4, outliers=2, alpha=2).lower_bound == pytest.approx(
        result.lower_bound**2
    )


def test_scales_equal_transforming_by_hand(rng):
    F, divisors = 10 ** (4 * wide_front("flat", 60, 3, rng)), np.array([2.0, 64.0, 0.5])
    by_hand = np.column_stack([np.log(F[:, 0]), F[:, 1:]])
    logged = cluster(F, 5, log=(True, False, False))
    assert (logged.labels == cluster(by_hand, 5).labels).all()
    assert (logged.centers == F[logged.representatives]).all()
    divided = cluster(F, 5, normalize=divisors)
    assert divided.cost == cluster(F / divisors, 5, normalize=False).cost
    assert_true_to_its_centers(F, divided, 5, 0, scale=divisors)


@pytest.mark.parametrize("size", [1e-200, 1e200])
@pytest.mark.parametrize("p", [2, 400])
def test_extreme_units(size, p, rng):
    front = wide_front("flat", 12, 3, rng)
    plain, sized = (cluster(F, 3, normalize=False, p=p) for F in (front, front * size))
    assert sized.cost / size == pytest.approx(plain.cost)
    assert sized.lower_bound / size == pytest.approx(plain.lower_bound)


def test_degenerate_fronts(rng):
    pair = wide_front("flat", 30, 2, rng)
    constant = cluster(np.column_stack([np.full(30, 1e300), pair]), 4)
    assert constant.lower_bound <= cluster(pair, 4).cost == pytest.approx(constant.cost)
    huge = (2 * wide_front("flat", 30, 3, rng) - 1) * 1.7e308
    assert cluster(huge, 4).cost == pytest.approx(cluster(huge / 1e300, 4).cost)
    with pytest.raises(ValueError, match="overflow"):
        cluster(huge, 4, normalize=False)
    assert cluster([(1, 2, 3)] * 4, 2).labels.tolist() == [0] * 4
    # These divisors merge all points into one.
    merged = cluster(wide_front("flat", 600, 3, rng) * 1e-300, 300, normalize=[1e300] * 3)
    assert (len(set(merged.representatives)), merged.cost) == (300, 0)


def test_a_wild_row_warns_and_a_robust_scale_ignores_it(rng):
    front = wide_front("concave", 300, 3, rng)
    F = np.vstack([front, (-0.01, 5000, 0.5)])
    with pytest.warns(UserWarning, match='row 300 of F.*normalize="robust"') as caught:
        cluster(F, 6, outliers=1)
    assert caught[0].filename == __file__
    robust, clean = cluster(F, 6, outliers=1, normalize="robust"), cluster(front, 6)
    assert (robust.wild, robust.outliers.tolist(), robust.scale) == ((300,), [300], clean.scale)
    assert robust.cost < 1.15 * clean.cost
    assert cluster(front, 6, normalize="robust").cost == clean.cost


def test_a_region_draws_centres(rng):
    front, box = wide_front("flat", 800, 3, rng), region((0.6, None, None), None)
    inside = [(cluster(front, 20, weights=w).centers[:, 0] >= 0.6).sum() for w in (None, box)]
    assert inside[1] >= 3 * inside[0] > 0


def test_cost_table(rng):
    front, weights = wide_front("concave", 9, 4, rng), rng.uniform(1, 3, 9)
    table = cost_table(front, 10, 2, weights=weights)
    costs = many.costs(oracles.unit_square(front), 2, weights)
    best = np.array([[many.optimum(costs, k, m) for m in range(3)] for k in range(1, 11)])
    assert table.costs == pytest.approx(best)
    assert (table.lower_bounds <= best * ROUNDING).all()
    assert (table.costs[:, 0] <= 2 * table.lower_bounds[:, 0]).all()
    larger = cost_table(wide_front("flat", 150, 3, rng), 12, 2)
    assert (np.diff(larger.costs, axis=0) <= 0).all() and (np.diff(larger.costs) <= 0).all()


def test_with_two_objectives_the_bound_is_the_cost(rng):
    front = wide_front("flat", 30, 2, rng)
    result, table = cluster(front, 3, objective="sum"), cost_table(front, 3)
    assert result.lower_bound == result.cost
    assert (table.lower_bounds == table.costs).all()
    built = Clustering(0.5, *[np.zeros(1)] * 5, 2.0, (1.0, 1.0))
    assert (built.lower_bound, CostTable(np.ones((1, 1))).lower_bounds.item()) == (0.5, 1)
    wide = cluster(wide_front("flat", 30, 15, rng), 3)
    assert pickle.loads(pickle.dumps(wide)).lower_bound == wide.lower_bound < wide.cost
    assert f"lower_bound={wide.lower_bound:.6g}" in repr(wide)


@pytest.mark.parametrize("call", [cluster, cost_table])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "sum"}, "objective='sum' exists only for two objectives"),
        ({"centers": "continuous"}, "centers='continuous' exists only for two objectives"),
        ({"method": "dp"}, "method='dp' exists only for two objectives"),
        ({"p": 0.5}, "p=0.5 exists only for two objectives"),
        ({"maximize": (True, False)}, "maximize has 2 entries for 3 objectives"),
        ({"normalize": (1, 2)}, "2 divisors for 3 objectives"),
        ({"weights": [1] * 9 + [0]}, "row 9 of F has the weight 0"),
    ],
)
def test_refusals(call, options, message, rng):
    with pytest.raises(ValueError, match=message):
        call(wide_front("flat", 10, 3, rng), 2, **options)


def test_slips_that_look_like_more_objectives(rng):
    frame = pd.DataFrame(wide_front("flat", 12, 2, rng), columns=["cost", "risk"])
    for F, message in [
        (frame.reset_index(), "column 'index' looks like a row counter"),
        (frame.iloc[[7, 2, 5]].reset_index(), "column 'index' looks like a row counter"),
        (frame.assign(trial=range(1, 13)), "column 'trial' looks like a row counter"),
        (frame.reset_index().to_numpy(), "column 0 looks like a row counter"),
        (frame.T, r"transposed, pass F\.T"),
        (wide_front("flat", 12, 3, rng).T, r"transposed, pass F\.T"),
        (wide_front("flat", 500, 4, rng).T, r"500 columns.*transposed, pass F\.T"),
        (wide_front("flat", 50, 16, rng), "16 columns; pf_archive clusters 2 to 15 objectives"),
        (frame.assign(third=[0] * 11 + [np.nan]), "row 11 of F is not finite"),
    ]:
        with pytest.raises(ValueError, match=message):
            cluster(F, 2)
    assert len(cluster(frame.assign(layers=rng.permutation(12)), 2).radii) == 2
