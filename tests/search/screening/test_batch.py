"""Whom an archiver adds to the evaluated points, against brute force."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from pf_archive import Archiver, KCenterArchiver, SumRadiiArchiver, region
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.screening.batch import Covered, choose_batch, fill_front


def chosen(F, known, n, archiver=None, violation=None):
    F = np.array(F, dtype=float)
    candidates = Solutions.build([None] * len(F), F, violation)
    known = np.reshape(known, (-1, F.shape[1])).astype(float)
    return sorted(fill_front(candidates, known, n, archiver or KCenterArchiver()).tolist())


def radius(points, weights, centers, p):
    return max(
        weight * min(np.linalg.norm(point - center, p) for center in centers)
        for point, weight in zip(points, weights, strict=True)
    )


def case(rng, width):
    """Candidates on a front, and known points on it or behind it that dominate none of them."""
    n, fixed = rng.integers(3, 10), rng.integers(5)
    if width == 2:
        steps = (
            rng.integers(1, 4, (n + fixed, 2))
            if rng.random() < 0.5
            else rng.random((n + fixed, 2)) ** 3 + 1e-3
        )
        points = 1 + np.column_stack([steps[:, 0].cumsum(), 50 * steps[::-1, 1].cumsum()[::-1]])
    else:
        points = 1 + rng.dirichlet(np.ones(width), n + fixed)
    points = rng.permutation(points).astype(float)
    F, known = points[:n], points[n:]
    if fixed and rng.random() < 0.5:
        known[0] = F[0] * rng.uniform(1.001, 1.5, width)
    on_front = [z for z in known if not (z >= F).all(axis=1).any()]
    return F, known, np.vstack([F, *on_front])


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("seed", range(150))
def test_the_batch_has_the_least_radius_beside_the_known_points(seed, width):
    rng = np.random.default_rng(seed)
    F, known, front = case(rng, width)
    k, p = rng.integers(1, len(F)), rng.choice([2, 2, 1, 3, math.inf])
    pinned, log, normalize, weighted = (rng.random(4) < [0.5, 0.3, 0.7, 0.5]).tolist()
    weigh = (lambda F: 1 + 9 * np.sin(37 * F[:, 0]) ** 2) if weighted else None
    archiver = KCenterArchiver(
        keep_extremes=pinned, p=p, log=log, normalize=normalize, weights=weigh
    )
    rows = chosen(F, known, k, archiver)

    weights = weigh(F) if weighted else np.ones(len(F))
    ends = {row for row in front.argmin(axis=0).tolist() if row < len(F)}
    ends = ends if pinned and len(ends) < k else set()
    scaled = np.log if log else np.array
    divisors = np.ptp(scaled(front), axis=0) if normalize else 1
    points, fixed = scaled(F) / divisors, scaled(known) / divisors
    least = min(
        radius(points, weights, [*points[list(some)], *fixed], p)
        for some in itertools.combinations(range(len(F)), k)
        if ends <= set(some)
    )
    found = radius(points, weights, [*points[rows], *fixed], p)
    assert (len(set(rows)), ends <= set(rows)) == (k, True)
    assert found <= least * (1 if width == 2 else 2) * (1 + 1e-9)


LINE = np.column_stack([np.arange(101), 100 - np.arange(101)])


def test_a_hole_is_filled_at_even_steps():
    known = LINE[(LINE[:, 0] <= 20) | (LINE[:, 0] >= 80)]
    assert chosen(LINE, known, 2) == pytest.approx([40, 60], abs=1)


def test_a_region_draws_the_batch():
    archiver = KCenterArchiver(weights=region(None, (30, None), weight=10))
    inside = [np.sum(np.array(chosen(LINE, LINE[::50], 10, a)) <= 30) for a in (None, archiver)]
    assert inside[1] >= 2 * inside[0]


def test_the_dominated_follow_and_then_the_least_violating():
    F, violation = [(0, 0), (9, 9), (1, 5), (6, 6), (0, 1)], np.array([2, 0, 0, 0, 1.0])
    batches = [chosen(F, [(5, 5)], n, violation=violation) for n in range(1, 7)]
    assert batches == [[2], [2, 3], [1, 2, 3], [1, 2, 3, 4], [0, 1, 2, 3, 4], [0, 1, 2, 3, 4]]


def test_other_archivers_choose_by_their_own_rule():
    def first(self, front, k):
        return list(range(k))

    for base in (Archiver, KCenterArchiver):
        assert chosen(LINE, [], 3, type("First", (base,), {"choose": first})()) == [0, 1, 2]
    assert chosen(LINE, [], 3, SumRadiiArchiver()) == [0, 50, 100]


class Unsure:
    """It is unsure of the designs at 50."""

    scale = SimpleNamespace(transform=np.array)

    def predict(self, X, caution):
        return 200 + 50 * caution * (X == 50) + np.zeros(2), None


def test_a_batch_has_the_best_then_remote_ones_then_one_that_the_model_is_unsure_of():
    X = np.array([*(poor := np.arange(101) % 10 > 0), 60, 61, 62, 50.0])[:, None]
    F = np.array([*LINE, (101, 110), (110, 101), (150, 150), (200, 200)], dtype=float)
    F[:101] += 1000 * poor[:, None]
    candidates, rng = Solutions.build([None] * len(F), F, None), np.random.default_rng(1)
    covered = Covered(F[:0], np.zeros((1, 1)))
    for n in (0, 1, 2, 104, 105, 200):
        rows = choose_batch(candidates, X, Unsure(), covered, n, KCenterArchiver(), rng)
        assert len(set(rows)) == len(rows) == min(n, 105)
    rows = choose_batch(candidates, X, Unsure(), covered, 9, KCenterArchiver(), rng).tolist()
    assert (set(rows[:6]) < set(range(0, 101, 10)), rows[6:]) == (True, [101, 102, 104])
