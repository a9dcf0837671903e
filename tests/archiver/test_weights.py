"""Weight functions in archivers and archives, and `region`."""

import copy
import math
import pickle

import numpy as np
import pytest

import oracles
from fronts import KINDS, make_front, make_weights, roughen
from pf_archive import Archive, Archiver, KCenterArchiver, SumRadiiArchiver, region, select
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive.survival import survive

LINE = np.column_stack([np.arange(1001.0), 1000 - np.arange(1001.0)])
MIDDLE = region((400, None), (600, None))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("slack", [0, 0.1, 0.6, math.inf])
def test_guarantee_against_all_subsets(kind, slack, rng):
    for _ in range(25):
        front = make_front(kind, n := rng.integers(2, 11), rng)
        k, F, weights = rng.integers(1, n + 1), roughen(front, rng), make_weights(n, rng)
        (keep, normalize), p = rng.random(2) < 0.6, rng.choice([0.5, 1, 2, 3, math.inf])
        archiver = KCenterArchiver(
            slack=slack,
            keep_extremes=keep,
            p=p,
            normalize=normalize,
            weights=lambda _, w=weights: w,
        )
        kept = F[archiver.select(F, k).representatives]
        allowed, area = oracles.best_subset(front, k, slack, keep, p, normalize, weights)
        unit = oracles.unit_square(kept, front)
        points, centers = (oracles.unit_square(front), unit) if normalize else (front, kept)
        assert len(np.unique(kept, axis=0)) == k
        assert oracles.weighted_radius(points, weights, centers, p) <= allowed
        assert oracles.hypervolume(unit) == pytest.approx(area, rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_no_slack_is_optimal_on_larger_fronts(kind, rng):
    for k in (2, 9, 60):
        front, weights = oracles.unit_square(make_front(kind, 150, rng)), make_weights(150, rng)
        archiver = KCenterArchiver(slack=0, keep_extremes=False, weights=lambda _, w=weights: w)
        radius = oracles.weighted_radius(front, weights, front[archiver.choose(front, k)])
        assert oracles.fewest_unserved(front, weights, k, radius * (1 - 1e-11)) > 0


@pytest.mark.parametrize("maximize", [False, True, (True, False), (False, True)])
def test_a_region_is_in_the_users_units_and_senses(maximize):
    F = LINE * np.where(maximize, -1, 1)
    archiver = KCenterArchiver(weights=region(*np.sort(F[[400, 600]], axis=0)))
    archive = Archive(33, archiver=archiver, maximize=maximize)
    archive.add(F, range(len(F)))
    restored = pickle.loads(pickle.dumps(archive))
    rows = select(F, 33, archiver=archiver, maximize=maximize)
    assert 15 <= np.count_nonzero((rows >= 400) & (rows <= 600)) <= 18
    assert rows.tolist() == archiver.select(F, 33, maximize=maximize).representatives.tolist()
    assert rows.tolist() == archive.representatives.payloads == restored.representatives.payloads
    assert rows.tolist() == select(LINE, 33, archiver=adapt_to_senses(archiver, maximize)).tolist()
    assert archive.archiver is archiver
    assert restored.archiver == archiver
    weights = MIDDLE(LINE) / 1000
    assert archive.radius == pytest.approx(oracles.weighted_radius(LINE, weights, LINE[rows]))


def test_adapting_to_senses_changes_only_what_it_must():
    plain, weighted = KCenterArchiver(), KCenterArchiver(weights=np.copy)
    assert adapt_to_senses(plain, True) is plain
    assert adapt_to_senses(weighted, (False, False)) is weighted
    adapted = adapt_to_senses(weighted, True)
    assert adapt_to_senses(adapted, (True, True)) is adapt_to_senses(adapted, False) is adapted
    assert pickle.loads(pickle.dumps(adapted)) == adapted
    turned = adapt_to_senses(adapted, (False, True, False))
    assert turned.weights(np.ones((1, 3))).tolist() == [[1, -1, 1]]
    assert weighted.weights is np.copy


def test_each_archiver_places_a_front_on_its_own_scale():
    class Own(Archiver):
        def choose(self, front, k):
            return range(k)

    placed = CheckedArchiver(Own()).place(LINE)
    assert (placed.columns[0, -1], placed.columns[1, 0], placed.weights) == (1, 1, None)
    placed = CheckedArchiver(KCenterArchiver(normalize=(10, 2), weights=MIDDLE)).place(LINE)
    assert np.array_equal(placed.columns.T, LINE / [10, 2])
    assert np.array_equal(placed.weights, MIDDLE(LINE))


def test_isolated_points_follow_the_weights():
    even = np.r_[0:400:20, 400:600:5, 600:1001:20]
    holed = LINE[even[(abs(even - 500) >= 20) | (even == 500)]]
    weighted = KCenterArchiver(weights=MIDDLE)
    assert not len(weighted.isolated(LINE[even]))
    found = holed[weighted.isolated(holed), 0]
    assert 500 in found
    assert set(found) <= {480, 500, 520}
    assert not len(KCenterArchiver().isolated(holed))


def test_a_capacity_keeps_more_where_the_weights_are(rng):
    archive = Archive(5, archiver=KCenterArchiver(weights=MIDDLE), capacity=200)
    archive.add(rng.permutation(LINE))
    held = archive.front.F
    assert len(held) == 150
    assert 0.4 < np.mean(MIDDLE(held) > 1) < 0.6
    assert np.array_equal(held[[0, -1]], LINE[[0, -1]])


def test_a_bad_weight_names_the_users_row():
    F = np.array([(9.0, 0), (2, 6), (0, 1), (1, 5), (3, 7)])
    archiver = KCenterArchiver(weights=lambda F: np.where(F[:, 1] == 5, 0, 1))
    for call in (
        lambda: select(F, 2, archiver=archiver, maximize=(False, True)),
        lambda: archiver.select(F, 2, maximize=(False, True)),
        lambda: survive(F * [1, -1], 2, adapt_to_senses(archiver, (False, True))),
    ):
        with pytest.raises(ValueError, match=r"row 3 of F: .* 0.0 for the point \(1.0, 5.0\)"):
            call()
    with pytest.raises(ValueError, match="1 weights for the 1001 rows given to the function"):
        select(LINE, 2, archiver=KCenterArchiver(weights=lambda F: [1]))
    with pytest.raises(TypeError, match=r"must be a function.*use cluster"):
        KCenterArchiver(weights=[1, 2])
    with pytest.raises(TypeError, match="weights"):
        SumRadiiArchiver(weights=MIDDLE)


def test_a_weight_function_cannot_harm_an_archive():
    def vandal(F):
        weights, F[:] = F[:, 0] + 1, 0
        return weights

    archive = Archive(3, archiver=KCenterArchiver(weights=vandal), capacity=20)
    archive.add(LINE[:30])
    before = copy.copy(archive)
    with pytest.raises(ValueError, match=r"the point \(-1.0, 1001.0\)"):
        archive.add(np.vstack([LINE, (-1, 1001)]))
    assert archive.radius == before.radius > 0
    assert np.array_equal(archive.front.F, before.front.F)
    assert (archive.front.F.sum(axis=1) == 1000).all()


def test_a_region_of_any_number_of_objectives():
    box = region([0, None, 1], np.array([1, 5, np.inf]), weight=0.5)
    assert box([(0, -9, 1), (1, 5, 9), (2, 0, 2), (0, 0, np.nan)]).tolist() == [0.5, 0.5, 1, 1]
    assert pickle.loads(pickle.dumps(box)) == eval(repr(box)) == box
    assert region(None, (1, 2)) == region((None, None), (1, 2))
    with pytest.raises(ValueError, match="bounds 3 objectives"):
        box(LINE)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, 2), (1, 1)), "empty in column 1"),
        (((0, 0), (1, 1, 1)), "2 bounds and high 3"),
        (((0, np.nan), None), "NaN"),
        ((0, 1), "one bound per objective"),
        (((0, "a"), None), "must be a number"),
        ((None, None), "needs low or high"),
        (((0, 0), None, 0), "weight must be positive"),
    ],
)
def test_a_bad_region_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        region(*arguments)
