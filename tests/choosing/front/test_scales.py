"""Robust ranges, divisors and logarithms."""

import pickle
import warnings

import numpy as np
import pytest

import oracles
from fronts import KINDS, hyperbola, make_front, roughen
from pf_archive import (
    Archive,
    Clustering,
    KCenterArchiver,
    SumRadiiArchiver,
    cluster,
    cost_table,
    select,
)
from pf_archive.survival import survive

pytestmark = pytest.mark.filterwarnings("error")
both_archivers = pytest.mark.parametrize("kind", [KCenterArchiver, SumRadiiArchiver])
DIVERGED = np.vstack([hyperbola(), (0.009, 5000)])
ROBUST = KCenterArchiver(normalize="robust")


def with_wild_rows(front, count, rng):
    """A front on the unit square, then rows far out at either end, in one objective or both."""
    far = np.sort(10.0 ** rng.uniform(1.5, rng.choice([3, 30, 300]), count))
    gain = far if rng.random() < 0.3 else 0.001 * np.arange(1, count + 1)
    wild = np.column_stack([-gain, far])
    return np.vstack([front, np.where(rng.random((count, 1)) < 0.5, wild, wild[:, ::-1])])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [1, 2, 3])
def test_wild_rows_hardly_change_a_robust_selection(kind, count, rng):
    for _ in range(10):
        front = oracles.unit_square(make_front(kind, rng.choice([30, 300]), rng))
        F, k = with_wild_rows(front, count, rng), rng.integers(3, 20)
        rows = select(F, k + count, archiver=ROBUST)
        clean = oracles.covering_radius(front, front[select(front, k)])
        assert oracles.covering_radius(front, front[rows[rows < len(front)]]) <= 1.15 * clean
        result = cluster(F, k, outliers=count, normalize="robust")
        assert (result.scale, result.wild) == ((1, 1), tuple(range(len(front), len(F))))
        assert result.cost <= cluster(front, k).cost * (1 + 1e-12)


def test_a_wild_row_does_not_take_a_lone_end_with_it():
    front = np.vstack([hyperbola(), (0.009, 2.5)])
    result = cluster(np.vstack([front, (0.008, 1e4)]), 5, normalize="robust")
    assert (result.wild, result.scale) == ((301,), cluster(front, 5).scale)
    stairs = np.vstack([front, (0.008, 20), (0.007, 200)])
    assert cluster(stairs, 5, normalize="robust").wild == (300, 301, 302)


def test_a_sparse_arm_is_not_wild():
    arm = np.column_stack([-np.arange(1, 9) / 4, 1e4 * np.arange(1, 9) ** 2])
    assert cluster(np.vstack([hyperbola(1000), arm]), 5, normalize="robust").wild == ()


def steep_fronts():
    even = np.linspace(0, 1, 1000)
    yield from (np.column_stack([even, 1 - even**power]) for power in (0.05, 0.1, 0.5, 20))
    for x in (even[1:], even[2::3], np.geomspace(1e-12, 1, 60), np.geomspace(1e-6, 1, 5000)):
        yield from (np.column_stack([x, x**-power]) for power in (1, 2))
    yield np.column_stack([even, np.exp(-200 * even)])
    pieces = np.r_[0, 0.25 + even / 4, 0.75 + even / 4]
    yield np.column_stack([pieces, 1 - pieces])


def test_a_clean_front_gets_the_plain_scale_and_no_warning(rng):
    drawn = [make_front(kind, n, rng) for kind in KINDS for n in (1, 2, 4, 40, 1000)]
    for F in (*steep_fronts(), *drawn):
        plain, robust = cluster(F, 5), cluster(F, 5, normalize="robust")
        assert (robust.scale, robust.cost, robust.wild) == (plain.scale, plain.cost, ())
        assert np.array_equal(select(F, 9, archiver=ROBUST), select(F, 9))


@pytest.mark.parametrize("call", [cluster, cost_table])
def test_a_wild_row_that_sets_the_scale_is_a_warning(call):
    with pytest.warns(UserWarning, match='row 300 of F .*normalize="robust"') as caught:
        call(DIVERGED, 5)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="row 300 of F"):
        call(np.vstack([hyperbola(), (0.009, 1e300)]), 5, log=True)
    for quiet in ({"normalize": "robust"}, {"normalize": False}, {"normalize": (1, 1)}):
        call(DIVERGED, 5, **quiet)


def test_a_loop_is_warned_once_wherever_the_wild_row_lies(rng):
    cluster(hyperbola(), 5)  # Compiling resets Python's record of what it has shown.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(9):
            cluster(rng.permutation(DIVERGED), 5)
    assert len(caught) == 1


def test_far_rows_that_change_no_cluster_are_no_warning():
    x = np.r_[np.linspace(0, 1, 30), 10]
    F = np.column_stack([x, -x])
    robust = cluster(F, 3, normalize="robust")
    assert robust.wild == (30,)
    assert np.array_equal(cluster(F, 3).labels, robust.labels)


def test_the_diverged_row_is_left_out_of_a_clean_result():
    result, clean = cluster(DIVERGED, 5, outliers=1, normalize="robust"), cluster(hyperbola(), 5)
    assert (result.cost, result.outliers.tolist()) == (clean.cost, [300])
    assert np.array_equal(result.centers, clean.centers)
    assert len(survive(DIVERGED, 20, KCenterArchiver()).rows) == 20  # And a run is not warned.


@both_archivers
def test_the_largest_float_as_a_penalty(kind):
    F = np.vstack([hyperbola() / 1000, (0, np.finfo(float).max)])
    selection = kind(normalize="robust").select(F, 12)
    assert selection.representatives[0] == 300
    unit = oracles.unit_square(F[:300])
    assert oracles.covering_radius(unit, unit[selection.representatives[1:]]) < 0.2


@pytest.mark.parametrize("log", [True, (False, True), [True, False]])
@pytest.mark.parametrize("normalize", [True, False, "robust", (2, 0.1)])
def test_log_equals_transforming_by_hand(log, normalize, rng):
    for signs, maximize in [(1, False), (1, (False, True)), ([1, -1], False), (-1, True)]:
        shape = np.where(maximize, -1, 1) * signs
        F = np.exp(roughen(make_front("random", 50, rng), rng) * shape / 10) * signs
        by_hand = np.where(log, np.sign(F) * np.log(np.abs(F)), F)
        options = {"normalize": normalize, "maximize": maximize}
        ours, theirs = cluster(F, 4, log=log, **options), cluster(by_hand, 4, **options)
        assert (ours.cost, *ours.scale) == pytest.approx((theirs.cost, *theirs.scale))
        assert np.array_equal(ours.labels, theirs.labels)
        assert np.array_equal(ours.centers, F[theirs.representatives])
        free = cluster(F, 4, log=log, centers="continuous", **options).centers
        assert np.where(log, np.sign(free) * np.log(np.abs(free)), free) == pytest.approx(
            cluster(by_hand, 4, centers="continuous", **options).centers
        )
        assert cost_table(F, 3, 1, log=log, **options).costs == pytest.approx(
            cost_table(by_hand, 3, 1, **options).costs
        )
        for kind in (KCenterArchiver, SumRadiiArchiver):
            ours = kind(log=log, normalize=normalize).select(F, 9, maximize=maximize)
            theirs = kind(normalize=normalize).select(by_hand, 9, maximize=maximize)
            assert np.array_equal(ours.representatives, theirs.representatives)
            assert np.array_equal(ours.isolated, theirs.isolated)


@both_archivers
def test_divisors_equal_dividing_by_hand(kind, rng):
    F, divisors = make_front("random", 60, rng), np.array([8, 0.5])
    ours, theirs = cluster(F, 4, normalize=divisors), cluster(F / divisors, 4, normalize=False)
    assert (ours.cost, ours.scale) == (theirs.cost, (8, 0.5))
    assert np.array_equal(ours.centers, theirs.centers * divisors)
    rows = select(F, 9, archiver=kind(normalize=divisors))
    assert np.array_equal(rows, select(F / divisors, 9, archiver=kind(normalize=False)))
    assert {kind(normalize=divisors, log=[True, False])} == {
        kind(normalize=(8, 0.5), log=(True, False))
    }


@pytest.mark.parametrize("call", [cluster, cost_table])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("value", "fault"), [(0, "0.0, is zero"), (-3, "-3.0, differs in sign")])
def test_a_row_without_a_logarithm_is_named(call, maximize, value, fault):
    F = [(3, 1), (1, 3), (4, value), (2, 2)]
    with pytest.raises(ValueError, match=f"row 2 of F has no logarithm.*column 1, {fault}"):
        call(F, 2, log=True, maximize=maximize)
    call(F, 2, log=(True, False), maximize=maximize)


@both_archivers
@pytest.mark.parametrize("value", [0, -5])
def test_in_a_run_it_is_measured_as_the_nearest_value_that_has_one(kind, value):
    front, archiver = hyperbola() + np.array([0, 0.1]), kind(log=True)
    F, nudged = (np.vstack([(first, 2), front]) for first in (value, 0.01 - 1e-15))
    rows = survive(F, 10, archiver).rows
    assert rows[0] == 0
    assert np.array_equal(rows, survive(nudged, 10, archiver).rows)
    archive = Archive(10, archiver=archiver, capacity=50)
    archive.add((0, 0))
    assert archive.radius == 0
    archive.add(F - [0.1, 2])
    assert len(archive.representatives) == 10
    assert 0 < archive.radius < 1


@pytest.mark.parametrize("options", [{"normalize": "robust"}, {"log": True}])
def test_an_archive_measures_and_thins_on_its_archivers_scale(options, rng):
    front = hyperbola(5000) ** 3
    F = front if "log" in options else np.vstack([front, (0, 1e40)])
    archiver = KCenterArchiver(**options)
    whole, bounded = Archive(10, archiver=archiver), Archive(10, archiver=archiver, capacity=400)
    unit = oracles.unit_square(np.log(front) if "log" in options else front)
    radii = []
    for archive in (whole, bounded):
        for rows in np.array_split(rng.permutation(len(F)), 20):
            archive.add(F[rows], rows)
        kept = [row for row in archive.representatives.payloads if row < len(front)]
        radii.append(oracles.covering_radius(unit, unit[kept]))
    assert whole.radius == pytest.approx(radii[0])
    assert radii[1] <= 1.15 * radii[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"normalize": "robus"}, "'robust', or one divisor per objective"),
        ({"normalize": 2}, "one divisor per objective"),
        ({"normalize": {1, 2}}, "one divisor per objective"),
        ({"normalize": (True, False)}, "must be a number"),
        ({"normalize": (1, 0)}, "positive and finite"),
        ({"normalize": (1, np.nan)}, "positive and finite"),
        ({"normalize": (1, 2, 3)}, "3 divisors for 2 objectives"),
        ({"normalize": (1e-320, 1)}, "overflow"),
        ({"log": "yes"}, "one bool per objective"),
        ({"log": (0, 1)}, "True or False"),
        ({"log": (True,)}, "1 entries for 2 objectives"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cluster(hyperbola(), 2, **options)
    with pytest.raises((TypeError, ValueError), match=message):
        select(hyperbola(), 2, archiver=KCenterArchiver(**options))


def test_objects_made_without_the_newer_fields_read_as_plain():
    old = object.__new__(KCenterArchiver)
    vars(old).update(slack=0.1, keep_extremes=True, outliers=None, p=2.0, normalize=True)
    old = pickle.loads(pickle.dumps(old))
    assert old == KCenterArchiver()
    assert np.array_equal(select(DIVERGED, 5, archiver=old), select(DIVERGED, 5))
    result = Clustering(*list(vars(cluster(hyperbola(), 2)).values())[:8])
    assert (result.log, result.weighted, result.wild) == ((False, False), False, ())
