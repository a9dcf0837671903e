import numpy as np
import pytest

import oracles
from fronts import front_with_lone_point, make_front
from pf_archive import KCenterArchiver, select
from pf_archive.survival import survive

NAN, INF = np.nan, np.inf
ARCHIVER = KCenterArchiver()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("F", "k", "expected"),
    [
        ([(2, 2)] * 3, 2, [0, 1]),
        ([(0, INF), (1, 3), (2, 2), (3, 1)], 3, [1, 2, 3]),
        ([(NAN, 1), (0, 4), (2, 2)], 2, [1, 2]),
        ([(-INF, 0), (5, 5), (6, 6)], 2, [1, 2]),
        ([(0, 4), (0, 4), (2, 2), (4, 0), (4, 0)], 3, [0, 2, 3]),
        ([(NAN, NAN), (1, 1), (INF, 0)], 5, [1, 0, 2]),
        ([(1, 1)], 0, []),
        ([], 3, []),
    ],
)
def test_small_cases(F, k, expected):
    assert select(F, k).tolist() == expected


def test_fronts_fill_in_order_with_distinct_points_first(rng):
    for _ in range(60):
        F = rng.integers(0, 7, (rng.integers(1, 30), 2)).astype(float)
        k, before = int(rng.integers(0, len(F) + 3)), F.copy()
        rows, rank, _, _ = survive(F, k, ARCHIVER)
        expected = oracles.ranks(F)
        assert np.array_equal(F, before)
        assert select(F, k).tolist() == rows.tolist()
        assert len(set(rows.tolist())) == len(rows) == min(k, len(F))
        assert rank.tolist() == expected[rows].tolist() == sorted(expected)[:k]
        if len(rows):
            kept, offered = F[rows[rank == rank[-1]]], F[expected == rank[-1]]
            assert len(np.unique(kept, axis=0)) == min(len(kept), len(np.unique(offered, axis=0)))


def test_a_later_front_is_cut_with_the_archivers_guarantee(rng):
    second = make_front("blobs", 10, rng)
    F = np.vstack([second.min(axis=0) - 1, second])
    rows = select(F, 5)
    allowed, area = oracles.best_subset(second, 4, 0.1, True, 2, True)
    unit = oracles.unit_square(second)
    assert rows[0] == 0
    assert oracles.covering_radius(unit, unit[rows[1:] - 1]) <= allowed
    assert oracles.hypervolume(unit[rows[1:] - 1]) == pytest.approx(area)


def test_invariant_under_order_translation_scaling_and_sense(rng):
    for _ in range(20):
        F = np.vstack([make_front("random", 30, rng) + shift for shift in (0, 3)])
        k, order = int(rng.integers(1, 60)), rng.permutation(60)
        expected = set(select(F, k))
        assert set(order[select(F[order], k)]) == expected
        assert set(select(F * [1e6, 0.003] + [-7, 2], k)) == expected
        assert set(select(F * [-1, 1], k, maximize=(True, False))) == expected


def test_violators_follow_the_feasible_and_precede_failures():
    F = np.array([(0, 0), (0, 0), (0, 0), (NAN, 0), (9, 9), (0, 0)], dtype=float)
    rows, rank, _, _ = survive(F, 6, ARCHIVER, np.array([3, 1, 2, 0, 0, NAN]))
    assert rows.tolist() == [4, 1, 2, 0, 5, 3]
    assert rank.tolist() == [0, 1, 2, 3, 4, 5]


def test_isolated_points_and_extremes_win_ties():
    rows, _, crowding, isolated = survive(front_with_lone_point(), 40, ARCHIVER)
    assert 40 in rows[isolated]
    assert set(rows[crowding == INF]) == {0, 80, *rows[isolated]}


def test_crowding_is_the_usual_one_on_a_line_and_favours_a_knee():
    F = np.column_stack([np.arange(7.0), -np.arange(7.0)])
    assert survive(F, 7, ARCHIVER).crowding == pytest.approx([INF, *[2 / 6] * 5, INF])
    F[3] -= 0.3
    assert survive(F, 7, ARCHIVER).crowding[1:-1].argmax() == 2


@pytest.mark.parametrize(
    ("k", "error", "message"),
    [(-1, ValueError, "at least 0"), (2.5, ValueError, "whole"), ("3", TypeError, "a number")],
)
def test_a_bad_k_is_named(k, error, message):
    with pytest.raises(error, match=f"k must be.*{message}"):
        select([(0, 1), (1, 0)], k)
