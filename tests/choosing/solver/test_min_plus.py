"""The pruned sums, on fronts long enough for the pruning to act."""

import math

import numpy as np
import pytest

import oracles
from fronts import KINDS, make_front
from pf_archive import cluster, cost_table
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.minorant import split_bound


def interval_radii(points, p, discrete):
    """radii[j, i] for the points j..i, by trying every centre; infinite where j > i."""
    pairs = oracles.distances(points, points, p)
    radii = np.full(pairs.shape, np.inf)
    for j in range(len(points)):
        reach = np.maximum(pairs[j, j:, None], pairs[j:, j:])
        radii[j, j:] = reach.min(axis=0) if discrete else pairs[j, j:] / 2
    return radii


def plain_recurrence(costs, k, outliers):
    n = len(costs)
    layer = np.where(np.arange(n + 1) <= np.arange(outliers + 1)[:, None], 0, np.inf)
    optima = []
    for _ in range(k):
        layer[:, 1:] = np.minimum(layer[:, 1:], (layer[:, :-1, None] + costs).min(axis=1))
        for m in range(1, outliers + 1):
            layer[m, 1:] = np.minimum(layer[m, 1:], layer[m - 1, :-1])
        optima.append(layer[:, -1].copy())
    return np.array(optima)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("p", [0.6, 1, 1.5, 2, math.inf])
def test_every_cell_agrees_with_a_plain_recurrence(kind, p, rng):
    F = make_front(kind, rng.integers(200, 330), rng)
    for centers in ("discrete", "continuous")[: 1 + (p >= 1)]:
        radii = interval_radii(oracles.unit_square(F), p, centers == "discrete")
        for alpha in (0.3, 1, 1.3, 2, 12):
            expected = plain_recurrence(radii**alpha, 7, 2)
            options = {"objective": "sum", "centers": centers, "alpha": alpha, "p": p}
            assert cost_table(F, 7, 2, **options).costs == pytest.approx(expected, 1e-10, 0)
            assert cluster(F, 5, **options).cost == pytest.approx(expected[4, 0], 1e-10, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_is_below_every_cost_of_its_block_and_close_to_them(kind, rng):
    points = make_front(kind, 300, rng) + 1e6
    x, y = np.ascontiguousarray(points.T)
    by_start, by_end, tightness = np.empty(300), np.empty(10), []
    for p, discrete in [(1, True), (2, True), (2, False), (3, True), (math.inf, True)]:
        radii = interval_radii(points, p, discrete)
        for alpha in rng.choice([0.5, 1, 2], 20):
            low = rng.integers(280)
            first = rng.integers(low + 9, 290)
            block = (low, low + 9), (first, first + 9)
            if split_bound(x, y, Variant(p, discrete, True, alpha), *block, by_start, by_end):
                bound = by_start[low : low + 10, None] + by_end
                costs = radii[low : low + 10, first : first + 10] ** alpha
                assert (bound <= costs).all()
                tightness.append(bound.sum() / costs.sum())
    assert np.median(tightness) > 0.9
