"""Drawn steps and sums, beside an oracle that counts in whole numbers."""

import itertools
from decimal import Decimal

import numpy as np
import pytest

from pf_archive._space.margins import Margins
from pf_archive._space.rule_placement import make_placer
from pf_archive._space.rulebook import RuledSpace
from pf_archive.rules import OnlyIf, Require, Step, Sum
from toy_host import box


@pytest.mark.parametrize("seed", range(40))
def test_a_sum_of_steps_is_found_if_there_is_one(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 5))
    low, sizes = rng.integers(-5, 20, n), rng.choice([1, 2, 5, 10, 3], n)
    high = low + rng.integers(10, 40, n)
    lattice = list(itertools.product(*map(range, low, high + 1, sizes)))
    total = sum(lattice[rng.integers(len(lattice))])
    wanted = {tuple(float(Decimal(v) / 100) for v in one) for one in lattice if sum(one) == total}

    rules = [Sum(range(n), total / 100), *(Step(i, size / 100) for i, size in enumerate(sizes))]
    space = RuledSpace.add_rules(box(n, low / 100, high / 100), rules)
    X = space.conform(rng.uniform(low, high, (50, n)) / 100, rng)
    is_allowed = space.find_allowed(X)
    assert [tuple(row) in wanted for row in X.tolist()] == is_allowed.tolist()
    assert is_allowed.mean() > 0.5
    assert np.array_equal(space.conform(X[is_allowed], rng), X[is_allowed])


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(10))
def test_a_sum_of_real_parts_is_met_within_the_bounds(seed, dtype):
    rng = np.random.default_rng(seed)
    n, scale = int(rng.integers(2, 40)), 10.0 ** rng.integers(-6, 7)
    low = scale * rng.choice([0, 0.25, -1], n)
    high = low + scale * rng.choice([0, 0.125, 1, 64], n)
    total = low.sum() + rng.choice([0, 0.01, 0.5, 0.99, 1]) * (high - low).sum()
    space = RuledSpace.add_rules(box(n, low, high, dtype=dtype), [Sum(range(n), total)])
    X = space.conform(low + (high - low) * rng.random((50, n)).round(seed % 3), rng)
    assert space.find_fitting_designs(X).all()
    tolerance = 300 * np.finfo(dtype).eps * n * 64 * scale
    assert np.abs(X.sum(axis=1) - total).max() <= tolerance


def test_a_part_next_to_its_bound_stays_there():
    space = RuledSpace.add_rules(box(3), [Sum(range(3), 1)])
    X = space.conform(np.array([[1e-6, 0.2, 0.3], [1e-6, 0.8, 0.7]]), np.random.default_rng(1))
    assert ((X[:, 0] > 0) & (X[:, 0] < 1e-5)).all()


def test_a_part_at_its_cap_stays_there_and_no_other_is_put_on_a_bound():
    space = RuledSpace.add_rules(box(4, 0, 0.5), [Sum(range(4), 1)])
    (x,) = space.conform(np.array([[0.4999, 0.45, 0.35, 0.02]]), np.random.default_rng(1))
    assert x[0] == 0.4999
    assert x.sum() == pytest.approx(1)
    assert 0 < x[3] < 1e-4


@pytest.mark.parametrize("pairs", [3, 8])
def test_a_child_that_crosses_several_edges_keeps_what_is_allowed_of_its_step(pairs):
    rule = Require(lambda x: (x[0::2] <= x[1::2]).all())
    space = RuledSpace.add_rules(box(2 * pairs), [rule])
    parents, steps = np.full((5, 2 * pairs), 0.2), np.tile([0.8, 0.5], (5, pairs))
    X = make_placer(space, Margins(), np.random.default_rng(1)).place(steps, parents)
    assert (X[:, 0::2] <= X[:, 1::2]).all()
    assert pytest.approx(0.5, abs=0.01) == X


def test_a_forbidden_child_of_many_variables_needs_few_tests():
    tested = []
    rule = Require(lambda x: tested.append(x) or x.sum() <= 150)
    space = RuledSpace.add_rules(box(500), [rule])
    placer = make_placer(space, Margins(), np.random.default_rng(1))
    (x,) = placer.place(np.full((1, 500), 0.6), np.full((1, 500), 0.2))
    assert 149.9 < x.sum() <= 150
    assert len(tested) < 200


def test_sums_that_share_parts():
    rows, columns = (
        [Sum(range(i, i + 3), 1) for i in (0, 3)],
        [Sum([i, i + 3], 2 / 3) for i in (0, 1)],
    )
    space, rng = RuledSpace.add_rules(box(6), rows + columns), np.random.default_rng(1)
    tables = space.conform(rng.random((50, 6)), rng).reshape(50, 2, 3)
    assert np.allclose(tables.sum(axis=2), 1, atol=1e-9, rtol=0)
    assert np.allclose(tables.sum(axis=1), 2 / 3, atol=1e-9, rtol=0)


def test_an_unused_part_does_not_count_although_it_holds_its_lower_bound():
    rules = [Step(0, 1), OnlyIf(3, 0, 1), Sum([1, 2, 3], 1)]
    space, rng = RuledSpace.add_rules(box(4, [0, 0, 0, 0.2]), rules), np.random.default_rng(1)
    without, with_it = space.conform(np.array([[0, 0.2, 0.2, 0.6], [1, 0.5, 0.5, 0.6]]), rng)
    assert without.tolist() == pytest.approx([0, 0.5, 0.5, 0.2])
    assert with_it[1:].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("low", "high", "size", "texts"),
    [
        (0, 0.3, 0.1, "0.0 0.1 0.2 0.3"),
        (-0.15, 0.5, 0.2, "-0.15 0.05 0.25 0.45"),
        (1e-7, 3.5e-7, 1e-7, "1e-07 2e-07 3e-07"),
        (1e-15, 3.5e-15, 1e-15, "1e-15 2e-15 3e-15"),
        (-0.2, 0.1, 0.1, "-0.2 -0.1 0.0 0.1"),
        (0, 1, 1 / 3, f"0.0 {1 / 3} {2 / 3} 1.0"),
        (1, 2, 5, "1.0"),
    ],
)
def test_steps_print_cleanly(low, high, size, texts):
    space = RuledSpace.add_rules(box(1, low, high), [Step(0, size)])
    X = space.conform(np.linspace(low, high, 99)[:, None], np.random.default_rng(1))
    assert list(dict.fromkeys(map(str, X.ravel().tolist()))) == texts.split()
