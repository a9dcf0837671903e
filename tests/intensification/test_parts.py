import numpy as np
import pytest

from fronts import front_with_lone_point, make_front
from pf_archive import KCenterArchiver
from pf_archive._host import Box, Members, Standing
from pf_archive.intensification import credit, moves, pools
from pf_archive.intensification.stepping_stones import SteppingStones
from pf_archive.intensification.targets import Population
from toy_host import ToyHost, individual, members


def population(held, host=None):
    host, span = host or ToyHost(), np.ones(held.values.shape[1])
    return Population(Standing.of(held, KCenterArchiver()), held.front(), span, host, host.rng)


@pytest.mark.parametrize(("objectives", "outer", "inner"), [(2, min, max), (4, max, min)])
def test_the_lead_is_the_additive_epsilon_or_the_margin_of_dominance(objectives, outer, inner, rng):
    front, values, span = (rng.random((n, objectives)) for n in (30, 9, 1))
    expected = [outer(inner((held - point) / span[0]) for held in front) for point in values]
    assert credit.beyond(front, values, span[0]) == pytest.approx(expected)


def test_the_targets_are_the_isolated_points_and_the_extremes():
    group = population(members(front_with_lone_point()))
    assert {0, 40, 80} <= set(group.targets.tolist()) <= {0, 39, 40, 41, 80}
    assert 0.45 < np.isin(group.parents(4000), group.targets).mean() < 0.65


def test_the_wider_gap_gets_more_children():
    x = np.r_[np.linspace(0, 0.3, 40), 0.4, np.linspace(0.7, 1, 40)]
    parents, mates = population(members(np.column_stack([x, 1 - x]))).gaps(np.array([40]), 2000)
    assert (set(parents), set(mates)) == ({40}, {39, 41})
    assert (mates == 41).mean() == pytest.approx(0.75, abs=0.04)


def test_a_tournament_goes_by_violation_then_dominance(rng):
    held = members([(0, 0), (1, 1), (-1, -1), (np.nan, 0)], [0, 0, 2, 0])
    wins = np.bincount(Standing.of(held, KCenterArchiver()).winners(16_000, rng))
    assert wins / 1000 == pytest.approx([7, 5, 3, 1], abs=0.3)


@pytest.mark.parametrize("name", moves.ON_VECTORS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_move_stays_off_the_bounds_and_leaves_a_fixed_variable(name, dtype, rng):
    F, host = front_with_lone_point(), ToyHost(3)
    host.box.low[2] = host.box.high[2] = dtype(0.3)
    X = np.column_stack([rng.random(81) ** 9, 1 - 1e-7 - rng.random(81) ** 9 / 2, np.full(81, 0.3)])
    held = Members.of([individual(x) for x in X.astype(dtype)], F, None)
    move = moves.ON_VECTORS[name]
    group = {
        "ends": pools.Pools(held, pools.ends(2), host, rng),
        "stones": SteppingStones(held, np.ones(2), host, rng),
    }.get(move.group, population(held, host))
    children = host.vectors(move.make(group, 500))
    assert len(children) > 250
    assert children.dtype == dtype
    assert 0 < children[:, :2].min() < children[:, :2].max() < 1
    assert set(children[:, 2]) == {dtype(0.3)}


def test_children_close_in_on_a_bound_without_arriving(rng):
    box, X = Box(np.zeros(1), np.ones(1)), np.full((50, 1), 0.5)
    for _ in range(300):
        X = box.inside(X - 1, X, rng)
    assert 0 < X.min() <= X.max() < 1e-25


def test_a_frameworks_child_is_taken_only_off_a_bound_that_was_approached():
    box, near = Box(np.zeros(3), np.ones(3)), np.array([[1e-20, 0.5, 0.0], [0.5, 0.7, 1e-20]])
    ((row, x),) = box.off_bounds(np.array([[0.3, 0, 0], [0, 0, 0]]), near)
    assert (row, x.tolist()) == (1, [1e-20, 0, 0])


def test_relatives_are_neighbours_along_the_front(rng):
    F = make_front("even", 100, rng)
    F[51] += 30
    relatives = population(members(F)).relatives(np.array([0, 50]))
    assert np.sort(relatives).tolist() == [list(range(17)), list(range(42, 59))]
