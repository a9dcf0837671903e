"""`select`, `survive` and the archivers with three or more objectives."""

import math

import numpy as np
import pytest

import many_oracles as many
import oracles
from many_oracles import SHAPES, wide_front
from pf_archive import Archive, Archiver, KCenterArchiver, SumRadiiArchiver, region, select
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.survival import survive

DEFAULT = KCenterArchiver()


def heavy_corner(F):
    return np.where(F[:, 0] > np.median(F[:, 0]), 5.0, 1.0)


@pytest.mark.parametrize("shape", ["flat", "concave", "blobs"])
@pytest.mark.parametrize("weights", [None, heavy_corner])
def test_covers_within_the_stated_factor_of_the_optimum(shape, weights, rng):
    for _ in range(40):
        front, k = wide_front(shape, 12, rng.integers(3, 5), rng), rng.integers(1, 8)
        slack, p, keep = rng.choice([0, 0.1, 1]), rng.choice([1, 2, np.inf]), rng.random() < 0.7
        archiver = KCenterArchiver(slack=slack, p=p, keep_extremes=keep, weights=weights)
        kept, best = select(front, k, archiver=archiver), set(front.argmin(axis=0))
        pinned = best if keep and len(best) <= k else set()
        table = many.costs(oracles.unit_square(front), p, weights(front) if weights else 1)
        assert len(set(kept)) == k and pinned <= set(kept)
        limit = 2 * (1 + slack) * many.optimum(table, k, pinned=pinned)
        assert many.radius(table, kept) <= limit * (1 + 1e-12)


@pytest.mark.parametrize("shape", ["flat", "concave", "blobs"])
@pytest.mark.parametrize(("n", "k"), [(200, 100), (390, 30), (3000, 40)])
@pytest.mark.parametrize("objectives", [3, 8])
def test_long_fronts_stay_within_the_slack_of_farthest_points(shape, n, k, objectives, rng):
    front = wide_front(shape, n, objectives, rng)
    unit, best = oracles.unit_square(front), list(set(front.argmin(axis=0)))
    nearest = oracles.distances(unit, unit[best]).min(axis=1)
    for _ in range(k - len(best)):
        nearest = np.minimum(nearest, np.linalg.norm(unit - unit[nearest.argmax()], axis=1))
    for slack in (0, 0.1):
        kept = select(front, k, archiver=KCenterArchiver(slack=slack))
        assert len(set(kept)) == k and set(best) <= set(kept)
        assert oracles.covering_radius(unit, unit[kept]) <= (1 + slack + 1e-12) * nearest.max()


@pytest.mark.parametrize("n", [100, 1500])
@pytest.mark.parametrize("slack", [0.1, math.inf])
def test_points_that_lag_behind_the_front_go_first(n, slack, rng):
    F = np.vstack([wide_front("concave", n, 4, rng) * size for size in (1, 1.04)])
    kept = select(F, 100, archiver=KCenterArchiver(slack=slack))
    assert (kept < n).mean() > (np.flatnonzero(many.ranks(F) == 0) < n).mean() + 0.05


def test_of_tied_extremes_one_is_kept(rng):
    front = wide_front("grid", 200, 4, rng)
    assert (front[select(front, 4)].min(axis=0) == 0).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_fills_by_rank_with_repeats_and_failures_last(shape, rng):
    front = wide_front(shape, 12, 4, rng)
    F = np.vstack([many.roughened(front, rng), front + 2, [(0, 0, 0, np.nan), (0, 0, -np.inf, 0)]])
    ranks = np.append(many.ranks(F[:-2]), [99, 99])
    for k in range(len(F) + 2):
        kept = select(F, k)
        assert len(set(kept)) == min(k, len(F))
        assert ranks[kept].tolist() == sorted(ranks)[:k]
        assert len(np.unique(F[kept[: len(front)]], axis=0)) == min(k, len(front))
        assert (select(-F, k, maximize=True) == kept).all()


def test_survivors_carry_what_a_tournament_needs(rng):
    F = np.vstack([wide_front("flat", 30, 3, rng), 2 + rng.random((6, 3))])
    violation = np.r_[3.0, 1.0, np.zeros(34)]
    rows, rank, crowding, isolated = survive(F, 36, DEFAULT, violation)
    assert rows[-2:].tolist() == [1, 0]
    assert rank[:-2].tolist() == many.ranks(F[2:])[rows[:-2] - 2].tolist()
    assert set(rows[np.isinf(crowding)]) == set(F[2:].argmin(axis=0) + 2)
    assert (crowding[rank == 0] > 0).all() and not isolated[rank > 0].any()
    for few in (F[:0], F[:1], F[:2], F[:2] * np.nan):
        assert not np.isnan(survive(few, 2, DEFAULT).crowding).any()


def test_a_far_point_that_barely_leads_breeds_only_once_the_front_has_settled(rng):
    front = wide_front("flat", 40, 3, rng)
    front[0, 0] = 0
    far = np.array([front[:, 0].clip(1e-9).min(), front[0, 1] - 1e-9, 3])
    F = np.vstack([far, front])
    for behind, preferred in ((F[:0], True), (F + 5, False)):
        rows, _, crowding, _ = survive(np.vstack([F, behind]), len(F), DEFAULT)
        assert (crowding[rows == 0] > np.quantile(crowding, 0.85)) == preferred


def test_isolated_points():
    lattice = np.array([(a, b, 24 - a - b) for a in range(25) for b in range(25 - a)], dtype=float)
    assert not len(DEFAULT.select(lattice, 10).isolated)
    away = np.linalg.norm(lattice - 8, axis=1)
    holed = lattice[(away == 0) | (away > 6)]
    assert holed[DEFAULT.select(holed, 10).isolated].tolist() == [[8, 8, 8]]
    assert not len(KCenterArchiver(outliers=0).select(holed, 10).isolated)
    rows, _, _, isolated = survive(holed, 60, DEFAULT)
    assert holed[rows[isolated]].tolist() == [[8, 8, 8]]


def test_a_region_is_in_the_users_senses(rng):
    F = -wide_front("flat", 600, 3, rng)
    archiver = KCenterArchiver(weights=region(None, (-0.6, None, None)))
    plain, aimed = (F[select(F, 40, archiver=a, maximize=True), 0] for a in (None, archiver))
    assert (aimed <= -0.6).sum() >= 2 * (plain <= -0.6).sum() > 0


def test_scales(rng):
    front = wide_front("concave", 200, 3, rng)
    logged = select(10 ** (5 * front), 20, archiver=KCenterArchiver(log=True))
    assert (logged == select(front, 20)).all()
    F, unit = np.vstack([front, (-0.01, 5000, 0.5)]), oracles.unit_square(front)
    radii = []
    for normalize in ("robust", True):
        kept = select(F, 21, archiver=KCenterArchiver(normalize=normalize))
        assert 200 in kept
        radii.append(oracles.covering_radius(unit, unit[kept[kept < 200]]))
    assert radii[0] < min(1.25 * oracles.covering_radius(unit, unit[select(front, 20)]), radii[1])


class Leading(Archiver):
    def choose(self, front, k):
        return range(k)


class WideLeading(Leading):
    many_objectives = True


class Adjusted(KCenterArchiver):
    def choose(self, front, k):
        return super().choose(front, k)


class Renamed(KCenterArchiver):
    pass


def test_an_archiver_that_opts_in_gets_a_clean_front_in_order(rng):
    F = many.roughened(wide_front("grid", 50, 4, rng), rng)
    assert (F[select(F, 5, archiver=WideLeading())] == many.front_of(F)[:5]).all()
    assert (WideLeading().select(F, 5).isolated == DEFAULT.select(F, 5).isolated).all()
    assert (select(F, 5, archiver=Renamed()) == select(F, 5)).all()


@pytest.mark.parametrize(
    ("archiver", "message"),
    [
        (Leading(), "Leading is written for two objectives.*many_objectives = True"),
        (Adjusted(), "Adjusted is written for two objectives"),
        (SumRadiiArchiver(), "SumRadiiArchiver exists only for two objectives"),
        (KCenterArchiver(p=0.5), "p=0.5 exists only for two objectives"),
        (KCenterArchiver(log=(True, False)), "log has 2 entries for 3 objectives"),
        (KCenterArchiver(weights=region((0, 0), None)), "region bounds 2 objectives"),
    ],
)
def test_an_archiver_that_cannot_work_is_refused_before_it_is_needed(archiver, message, rng):
    F = wide_front("flat", 5, 3, rng)
    CheckedArchiver(archiver).require_objectives(2)
    for call in (
        lambda: CheckedArchiver(archiver).require_objectives(3),
        lambda: select(F, 5, archiver=archiver),
        lambda: survive(F, 5, archiver),
        lambda: archiver.select(F, 5),
        lambda: Archive(5, archiver=archiver).add(F),
    ):
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("objectives", [1, 16])
def test_numbers_of_objectives_that_are_refused(objectives):
    with pytest.raises(ValueError, match=f"the problem has {objectives} obj.*2 to 15"):
        CheckedArchiver(DEFAULT).require_objectives(objectives, "the problem")


def test_guards_catch_slips_but_end_no_run(rng):
    pair = wide_front("flat", 12, 2, rng)
    counted = np.column_stack([np.arange(12), pair])
    for F, k, message in [(pair.T, 1, "transposed"), (pair[:6].T, 3, "transposed")]:
        with pytest.raises(ValueError, match=message):
            select(F, k)
    with pytest.raises(ValueError, match="row counter"):
        select(counted, 3)
    assert len(survive(counted, 3, DEFAULT).rows) == 3
    assert len(survive(pair.T, 1, DEFAULT).rows) == 1
    for rows in (2, 3, 4, 5) * 50:
        assert len(select(rng.random((rows, 15)), rows - 1)) == rows - 1
