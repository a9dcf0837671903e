import copy
import dataclasses
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import oracles
from fronts import front_with_lone_point, make_front
from pf_archive import Archive, Archiver, KCenterArchiver, Points


def noisy_points(n, rng):
    x = rng.integers(0, 200, n)
    F = np.column_stack([x, 200 - x + rng.integers(0, 8, n)]).astype(float)
    F[rng.random(n) < 0.03, rng.integers(2)] = rng.choice([np.nan, np.inf, -np.inf])
    return F


@pytest.mark.parametrize("maximize", [False, True, (True, False)])
def test_equals_the_front_of_all_it_was_given(maximize, rng):
    signs = np.where(maximize, -1, 1)
    for _ in range(8):
        F = noisy_points(int(rng.integers(1, 700)), rng)
        parts = [Archive(5, maximize=maximize) for _ in range(3)]
        for rows in np.split(np.arange(len(F)), np.sort(rng.integers(len(F), size=25))):
            i, action = rng.integers(3), rng.integers(5)
            if action == 0:
                for row in rows:
                    parts[i].add(F[row] * signs, row)
            else:
                parts[i].add(F[rows] * signs, rows)
            if action == 1:
                parts[i] = pickle.loads(pickle.dumps(parts[i]))
            elif action == 2:
                parts[i].merge(parts[rng.integers(3)])
            elif action == 3:
                assert len(parts[i].representatives) == min(5, len(parts[i]))
        whole = parts[0].merge(parts[1]).merge(parts[2])
        expected = oracles.nondominated(F)
        assert np.array_equal(whole.front.F * signs, expected)
        assert np.array_equal(F[whole.front.payloads], expected)
        assert np.array_equal(F[whole.representatives.payloads], whole.representatives.F * signs)


def test_representatives_are_optimal_over_the_whole_history(rng):
    F, archive = make_front("blobs", 12, rng), Archive(4)
    for row in rng.permutation(12):
        archive.add(F[row], row)
        rows = archive.representatives.payloads
    allowed, area = oracles.best_subset(F, 4, 0.1, True, 2, True)
    unit = oracles.unit_square(F)
    assert archive.radius == pytest.approx(oracles.covering_radius(unit, unit[rows]))
    assert archive.radius <= allowed
    assert oracles.hypervolume(unit[rows]) == pytest.approx(area)


def test_a_point_that_is_no_representative_still_rejects():
    archive = Archive(2)
    archive.add([(0, 4), (1, 1), (4, 0)])
    assert archive.representatives.F.tolist() == [[0, 4], [4, 0]]
    archive.add((2, 2))
    assert archive.front.F.tolist() == [[0, 4], [1, 1], [4, 0]]


def test_of_equal_points_the_first_stays():
    archive = Archive(2)
    archive.add([(1, 1), (1, 1)], ["first", "second"])
    archive.add((1, 1), "third")
    assert archive.front.payloads == ["first"]


def test_isolated_points_come_with_their_payloads():
    archive = Archive(5)
    archive.add(front_with_lone_point(), range(81))
    assert 40 in archive.isolated.payloads


def test_an_empty_archive_reads_as_empty():
    archive = Archive(3)
    archive.add([])
    archive.add((np.nan, 1))
    assert (len(archive), archive.radius, len(archive.isolated)) == (0, 0, 0)
    assert archive.representatives.F.shape == (0, 2)


def test_representatives_are_computed_on_read_and_cached(rng):
    calls = []

    class Counting(Archiver):
        def choose(self, front, k):
            calls.append(len(front))
            return range(k)

    archive, F = Archive(3, archiver=Counting()), make_front("random", 20, rng)
    for batch in (F[:5], F[5:10]):
        archive.add(batch)
    for batch in (F[:5], F[:5] + 1, F[10:]):
        archive.add(batch)
        assert len(archive.representatives) == 3
    assert calls == [10, 20]


def test_nothing_outside_can_change_it():
    F, X, archive = np.array([[0.0, 1], [1, 0]]), np.ones((2, 3)), Archive(2)
    archive.add(F, X)
    F[:], X[:], archive.front.F[:] = 9, 9, 9
    copy.copy(archive).add((-1, -1))
    assert archive.front.F.tolist() == [[0, 1], [1, 0]]
    assert np.array_equal(archive.front.payloads, np.ones((2, 3)))


def test_small_additions_to_a_large_front_and_to_its_copies(rng):
    x = rng.integers(0, 4000, 9000)
    F = np.column_stack([x, 4000 - x + rng.integers(0, 3, len(x))]).astype(float)
    archives = [(Archive(5), list(range(3000)))]
    archives[0][0].add(F[:3000], range(3000))
    for rows in np.split(np.arange(3000, 9000), 300):
        archive, given = archives[rng.integers(len(archives))]
        archive.add(F[rows], rows)
        given += rows.tolist()
        if rng.random() < 0.7:
            best = archive.representatives
            assert np.array_equal(F[best.payloads], best.F)
        if rng.random() < 0.02:
            archives.append((copy.copy(archive), given.copy()))
    assert len(archives) > 2
    for archive, given in archives:
        expected = []
        for row in sorted(given, key=lambda row: F[row].tolist()):
            if not expected or F[row, 1] < F[expected[-1], 1]:
                expected.append(row)
        assert archive.front.payloads == expected
        assert np.array_equal(archive.front.F, F[expected])


def test_payloads_of_beaten_points_are_let_go(rng):
    F, archive, alive = make_front("even", 1600, rng), Archive(2), weakref.WeakSet()

    def tracked(_):
        alive.add(payload := Archive(1))
        return payload

    archive.add(F, F, copy=tracked)
    for rows in np.split(np.arange(1600), 80):
        archive.add(F[rows] - 0.25, rows, copy=tracked)
        assert len(archive) == 1600
        assert 1600 <= len(alive) <= 1700


def test_the_front_is_a_snapshot_like_any_points():
    archive = Archive(2)
    archive.add([(0, 1), (1, 0)], ["a", "b"])
    front = archive.front
    archive.add((-1, -1), "c")
    assert archive.front.payloads == ["c"]
    assert isinstance(front, Points)
    for same in (pickle.loads(pickle.dumps(front)), dataclasses.replace(front), front):
        assert (same.F.tolist(), same.payloads) == ([[0, 1], [1, 0]], ["a", "b"])


def test_pandas_payloads_go_by_position():
    frame = pd.DataFrame({"a": [0, 1], "b": [1, 0], "name": ["x", "y"]}, index=[1, 0])
    archive = Archive(2)
    archive.add(frame[["a", "b"]], frame["name"])
    assert archive.front.payloads == ["x", "y"]


def test_a_failed_call_leaves_it_as_it_was():
    archive = Archive(2, capacity=4)
    archive.add([(0, 1), (1, 0)], ["a", "b"])
    before = pickle.dumps(archive)
    for call, message in (
        (lambda: archive.add([(-1, -1)], ["a", "b"]), "2 payloads for 1 rows"),
        (lambda: archive.add([(-1, -1, -1)]), "3 columns"),
        (lambda: archive.add([(-1, -1)], 7), "one entry a row"),
        (lambda: archive.add([(-1, 0), (0, -1)], ["1", "x"], copy=int), "invalid literal"),
        (lambda: archive.merge(Archive(2, maximize=True)), "different senses"),
        (lambda: archive.merge([(-1, -1)]), "another Archive"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()
        assert pickle.dumps(archive) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k must be at least 1"),
        ({"k": 5, "capacity": 4}, "capacity must be at least 5"),
        ({"k": 2, "archiver": KCenterArchiver}, "instance of pf_archive.Archiver"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Archive(**options)


@pytest.mark.parametrize("order", ["random", "sweeping"])
def test_a_capacity_bounds_memory_and_keeps_the_cover(order, rng):
    F = make_front("wavy", 20_000, rng)
    whole, bounded = Archive(5), Archive(5, capacity=250)
    whole.add(F)
    for batch in np.split(F if order == "sweeping" else rng.permutation(F), 200):
        bounded.add(batch)
        assert len(bounded) <= 250
    assert np.array_equal(bounded.front.F[[0, -1]], F[[0, -1]])
    unit, kept = oracles.unit_square(F), oracles.unit_square(bounded.representatives.F, F)
    assert oracles.covering_radius(unit, kept) <= 1.15 * whole.radius


@pytest.mark.parametrize("capacity", [3, 4, 5])
def test_the_smallest_capacities_still_give_k_points(capacity, rng):
    archive, F = Archive(3, capacity=capacity), make_front("random", 30, rng)
    for point in rng.permutation(F):
        archive.add(point)
    assert 3 <= len(archive) <= capacity
    assert np.array_equal(archive.representatives.F[[0, 2]], F[[0, -1]])


def test_threads_may_share_one(rng):
    F, archive = noisy_points(4000, rng), Archive(5)

    def feed(batch):
        archive.add(batch)
        return len(archive.representatives)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(feed, np.split(F, 100))) == {5}
    assert np.array_equal(archive.front.F, oracles.nondominated(F))


def test_a_later_format_is_refused():
    state = Archive(2).__getstate__() | {"format": 99}
    with pytest.raises(ValueError, match=r"format 99.*upgrade"):
        Archive.__new__(Archive).__setstate__(state)
