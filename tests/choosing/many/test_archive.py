"""`Archive` with three or more objectives."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import many_oracles as many
import oracles
from many_oracles import wide_front
from pf_archive import Archive, KCenterArchiver, region, select


def history(n, objectives, rng):
    """Rows that approach a front, with ties, repeats and failures."""
    F = wide_front("concave", n, objectives, rng) * rng.uniform(1, np.linspace(1.5, 1, n))[:, None]
    F = (F * 25).round()
    F[rng.integers(n, size=5), -1] = np.nan
    return F


def assert_holds_the_front_of(archive, F):
    front = archive.front
    assert front.F.tolist() == many.front_of(F).tolist()
    assert front.payloads == [(point == F).all(axis=1).argmax() for point in front.F]


@pytest.mark.parametrize("objectives", [3, 5, 15])
@pytest.mark.parametrize("reads", [0, 0.5])
def test_keeps_the_whole_front_and_the_first_of_equal_points(objectives, reads, rng):
    F, archive = history(2500, objectives, rng), Archive(20)
    for rows in np.split(np.arange(len(F)), np.sort(rng.integers(len(F), size=40))):
        archive.add(F[rows], rows)
        if rng.random() < reads:
            assert len(archive) <= len(F)
    assert_holds_the_front_of(archive, F)
    front, kept = archive.front.F, archive.representatives.F
    assert (kept == front[select(front, 20)]).all()
    unit = oracles.unit_square(front)
    radius = oracles.covering_radius(unit, oracles.unit_square(kept, front))
    assert archive.radius == pytest.approx(radius)


@pytest.mark.parametrize(("offset", "unit"), [(1e9, 1), (0, 1e300), (0, 1e-300)])
def test_values_that_single_precision_cannot_tell_apart(offset, unit, rng):
    F, archive = offset + unit * history(400, 4, rng), Archive(5)
    for rows in np.split(np.arange(400), 8):
        archive.add(F[rows], rows)
        assert_holds_the_front_of(archive, F[: rows[-1] + 1])


def test_long_batches_give_the_same_front(rng):
    F = np.vstack([wide_front("flat", 4500, 3, rng) * size for size in (1, 1.002)])[::-1]
    F[-50:] = F[:50]
    archive = Archive(5)
    for rows in np.split(np.arange(len(F)), [4500]):
        archive.add(F[rows], rows)
    assert_holds_the_front_of(archive, F)


def test_merging_equals_adding(rng):
    F, parts = history(900, 4, rng), [Archive(9) for _ in range(4)]
    for part, rows in zip(parts[1:], np.split(np.arange(900), 3), strict=True):
        part.add(F[rows], rows)
    for part in (*parts[1:], parts[1], Archive(9), parts[0]):
        parts[0].merge(part)
    assert_holds_the_front_of(parts[0], F)
    assert_holds_the_front_of(parts[1], F[:300])


@pytest.mark.parametrize("maximize", [True, (True, False, True)])
def test_senses_pickles_and_copies(maximize, rng):
    F, signs = history(400, 3, rng), np.where(maximize, -1, np.ones(3))
    archiver = KCenterArchiver(weights=region((-9, None, None), None))
    archive = pickle.loads(pickle.dumps(Archive(7, maximize=maximize, archiver=archiver)))
    archive.add(F[:300] * signs, range(300))
    assert archive.maximize == tuple(signs < 0)
    for twin in (pickle.loads(pickle.dumps(archive)), copy.copy(archive), copy.deepcopy(archive)):
        assert twin.representatives.payloads == archive.representatives.payloads
        twin.add(F[300:] * signs, range(300, 400))
        assert (twin.front.F * signs).tolist() == many.front_of(F).tolist()
    assert (archive.front.F * signs).tolist() == many.front_of(F[:300]).tolist()


@pytest.mark.parametrize("capacity", [2, 4, 120])
def test_a_capacity_keeps_the_best_of_each_objective(capacity, rng):
    F, archive = wide_front("concave", 1500, 4, rng), Archive(2, capacity=capacity)
    for start in range(0, 1500, 50):
        archive.add(F[start : start + 50], range(start, start + 50))
        assert len(archive) <= capacity
    front = archive.front
    assert (F[front.payloads] == front.F).all()
    assert capacity < 4 or (front.F.min(axis=0) == F.min(axis=0)).all()
    assert oracles.covering_radius(F, front.F) < 2 * many.farthest_point_radius(F, len(front), 0)


def test_a_failed_call_changes_nothing(rng):
    def refuse(payload):
        raise RuntimeError("cannot copy")

    archive, pair, F = Archive(3), Archive(3), wide_front("flat", 20, 3, rng)
    pair.add((0, 0))
    with pytest.raises(RuntimeError):
        archive.add(np.ones((1, 4)), ["a"], copy=refuse)
    with pytest.raises(ValueError, match="row counter"):
        archive.add(pd.DataFrame(F).reset_index())
    archive.add([])
    archive.add(F, range(20))
    for call, message in [
        (lambda: archive.add((0, 0)), "F has 2 columns, but this archive has 3 objectives"),
        (lambda: archive.add(np.zeros((2, 16))), "2 to 15 objectives"),
        (lambda: archive.merge(pair), "other archive has 2 columns"),
        (lambda: pair.merge(archive), "other archive has 3 columns"),
        (lambda: archive.merge(Archive(3, maximize=True)), "different senses"),
        (lambda: Archive(3, maximize=(False, False)).merge(archive), "has 2 objectives"),
        (lambda: Archive(3, maximize=[True] * 16), "2 to 15 objectives"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert_holds_the_front_of(archive, F)


def test_first_rows_with_payloads_are_not_taken_for_a_slip(rng):
    counted = np.column_stack([np.arange(12), wide_front("flat", 12, 2, rng)])
    for F, message in [(counted, "row counter"), (wide_front("flat", 2, 9, rng), "transposed")]:
        archive = Archive(3)
        with pytest.raises(ValueError, match=message):
            archive.add(F)
        archive.add(F, range(len(F)))
        archive.add(F)
        assert_holds_the_front_of(archive, F)


def test_a_failed_thinning_changes_nothing(rng):
    archiver = KCenterArchiver(weights=lambda F: F[:, 0] + 1)
    archive, F = Archive(3, archiver=archiver, capacity=20), wide_front("flat", 20, 3, rng)
    archive.add(F, range(20))
    with pytest.raises(ValueError, match="weight function gave"):
        archive.add((-5, 9, 9))
    assert_holds_the_front_of(archive, F)
