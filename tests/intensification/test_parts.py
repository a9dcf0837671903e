import numpy as np
import pytest

from fronts import front_with_lone_point, make_front
from pf_archive import KCenterArchiver
from pf_archive._host import Solutions, Standing
from pf_archive.intensification import credit, moves, pools
from pf_archive.intensification.targets import Population
from toy_host import ToyHost, individual, members, stock


def population(held, host=None):
    span = np.ones(held.values.shape[1])
    return Population(stock(held, host), Standing.of(held, KCenterArchiver()), span)


@pytest.mark.parametrize(("objectives", "outer", "inner"), [(2, min, max), (4, max, min)])
def test_the_lead_is_the_additive_epsilon_or_the_margin_of_dominance(objectives, outer, inner, rng):
    front, values, span = (rng.random((n, objectives)) for n in (30, 9, 1))
    expected = [outer(inner((held - point) / span[0]) for held in front) for point in values]
    assert credit.beyond(front, values, span[0], epsilon=outer is min) == pytest.approx(expected)


@pytest.mark.parametrize(("dominated", "share"), [(0, 0.1), (1, 0.5)])
def test_the_targets_are_the_isolated_points_and_the_extremes(dominated, share):
    group = population(members([*front_with_lone_point(), *[(2, 2)] * dominated]))
    assert {0, 40, 80} <= set(group.targets.tolist()) <= {0, 39, 40, 41, 80}
    assert share - 0.05 < np.isin(group.parents(4000), group.targets).mean() < share + 0.15


def test_an_edge_child_goes_on_into_a_hole_from_either_side(rng):
    x = rng.permutation(np.r_[np.linspace(0, 0.3, 31), np.linspace(0.7, 1, 31)])
    children = moves.steps.edge(population(members(np.column_stack([x, 1 - x]))), 1000)[1]
    assert np.allclose(children.sum(axis=1), 1)
    for low in (0.3, 0.694):
        assert 430 < ((low < children[:, 0]) & (children[:, 0] < low + 0.006)).sum() < 540


def test_centroid_children_keep_the_variance_and_leave_the_members_subspace(rng):
    X = rng.normal(size=(81, 300))
    held = Solutions.build([individual(x) for x in X], front_with_lone_point(), None)
    children = moves.steps.centroid(population(held), 400)[1]
    assert 0.8 < children.var() < 1
    assert np.linalg.matrix_rank(children) == 300


def test_slope_children_gain_and_do_not_drift_along_a_steep_front(rng):
    X = np.column_stack([rng.random(100), rng.normal(1, 0.02, (100, 30))])
    F = np.column_stack([X[:, 0], 3 - 3 * X[:, 0] + X[:, 1:].mean(axis=1)])
    group = population(Solutions.build([individual(x) for x in X], F, None))
    parents, children = moves.steps.slope(group, 2000)
    steps = children - X[parents]
    assert (steps[:, 1:].mean(axis=1) < 0).mean() > 0.8
    assert 0.35 < (steps[:, 0] > 0).mean() < 0.65
    assert children[:, 1:].var() > X[:, 1:].var()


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
    F, host = front_with_lone_point(), ToyHost([0, 0, dtype(0.3)], [1, 1, dtype(0.3)])
    X = np.column_stack([rng.random(81) ** 9, 1 - 1e-7 - rng.random(81) ** 9 / 2, np.full(81, 0.3)])
    held = Solutions.build([individual(x) for x in X.astype(dtype)], F, None)
    move, every, rows = moves.ON_VECTORS[name], stock(held, host), np.arange(81)
    group = {
        "pools": pools.Pools(every, rows, np.eye(2)),
        "stones": pools.SteppingStones(every, rows, np.ones(2)),
    }.get(move.group, population(held, host))
    parents, steps = move.make(group, 500)
    before = every.X[group.rows[parents]]
    children = every.gate.inside(steps, before)
    assert (children != before).any(axis=1).sum() > 250
    assert children.dtype == dtype
    assert 0 < children[:, :2].min() < children[:, :2].max() < 1
    assert set(children[:, 2]) == {dtype(0.3)}


def test_relatives_are_neighbours_along_the_front(rng):
    F = make_front("even", 100, rng)
    F[51] += 30
    relatives = population(members(F)).relatives(np.array([0, 50]))
    assert np.sort(relatives).tolist() == [list(range(17)), list(range(42, 59))]
