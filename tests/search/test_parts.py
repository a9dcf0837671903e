import numpy as np
import pytest

from fronts import front_with_lone_point, make_front
from pf_archive import KCenterArchiver
from pf_archive._choosing.solutions import Solutions
from pf_archive._search import credit, elites, leads, moves
from pf_archive._search.moves import Source, steps
from pf_archive._search.ranking import Ranking
from pf_archive._search.targets import Population
from toy_host import box, individual, make_placer, members, parents_of


def population(held):
    ranking, ranges = Ranking.compute(held, KCenterArchiver()), np.ones(held.values.shape[1])
    return Population(parents_of(held), ranking, ranges, np.random.default_rng(1))


@pytest.mark.parametrize(("objectives", "outer", "inner"), [(2, min, max), (4, max, min)])
def test_the_lead_is_the_additive_epsilon_or_the_margin_of_dominance(objectives, outer, inner, rng):
    front, values, span = (rng.random((n, objectives)) for n in (30, 9, 1))
    expected = [outer(inner((held - point) / span[0]) for held in front) for point in values]
    assert leads.measure_beyond(front, values, span[0], epsilon=outer is min) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(("dominated", "share"), [(0, 0.1), (1, 0.5)])
def test_the_targets_are_the_isolated_points_and_the_extremes(dominated, share):
    group = population(members([*front_with_lone_point(), *[(2, 2)] * dominated]))
    assert {0, 40, 80} <= set(group.targets.tolist()) <= {0, 39, 40, 41, 80}
    assert share - 0.05 < np.isin(group.draw_parents(4000), group.targets).mean() < share + 0.15


def test_the_pools_keep_their_children_when_chords_take_half_of_the_others(rng):
    least = credit.find_least_shares(moves.BY_STEPS, np.zeros(10))
    whole = credit.limit_moves(1000, 0.8, 2, 0)
    before, after = (
        credit.allot_children(credit.Accounts(), least, 1000, limit, False, rng)
        for limit in (whole, whole.subtract(400))
    )
    assert sum(after.values()) == 400
    assert after["pool"] > 0.85 * before["pool"]
    assert after["near"] < 0.5 * before["near"]


def test_an_edge_child_goes_on_into_a_hole_from_either_side(rng):
    x = rng.permutation(np.r_[np.linspace(0, 0.3, 31), np.linspace(0.7, 1, 31)])
    children = steps.step_past_edge(population(members(np.column_stack([x, 1 - x]))), 1000, None).X
    assert np.allclose(children.sum(axis=1), 1)
    for low in (0.3, 0.694):
        assert 430 < ((low < children[:, 0]) & (children[:, 0] < low + 0.006)).sum() < 540


def test_centroid_children_keep_the_variance_and_leave_the_members_subspace(rng):
    X = rng.normal(size=(81, 300))
    held = Solutions.build([individual(x) for x in X], front_with_lone_point(), None)
    children = steps.step_to_centroid(population(held), 400, None).X
    assert 0.8 < children.var() < 1
    assert np.linalg.matrix_rank(children) == 300


def test_slope_children_gain_and_do_not_drift_along_a_steep_front(rng):
    X = np.column_stack([rng.random(100), rng.normal(1, 0.02, (100, 30))])
    F = np.column_stack([X[:, 0], 3 - 3 * X[:, 0] + X[:, 1:].mean(axis=1)])
    group = population(Solutions.build([individual(x) for x in X], F, None))
    parents, children = steps.step_down_slope(group, 2000, None)
    offsets = children - X[parents]
    assert (offsets[:, 1:].mean(axis=1) < 0).mean() > 0.8
    assert 0.35 < (offsets[:, 0] > 0).mean() < 0.65
    assert children[:, 1:].var() > X[:, 1:].var()


def test_the_wider_gap_gets_more_children():
    x = np.r_[np.linspace(0, 0.3, 40), 0.4, np.linspace(0.7, 1, 40)]
    parents, mates = population(members(np.column_stack([x, 1 - x]))).draw_gaps(
        np.array([40]), 2000
    )
    assert (set(parents), set(mates)) == ({40}, {39, 41})
    assert (mates == 41).mean() == pytest.approx(0.75, abs=0.04)


def test_a_tournament_goes_by_violation_then_dominance(rng):
    held = members([(0, 0), (1, 1), (-1, -1), (np.nan, 0)], [0, 0, 2, 0])
    wins = np.bincount(Ranking.compute(held, KCenterArchiver()).hold_tournaments(16_000, rng))
    assert wins / 1000 == pytest.approx([7, 5, 3, 1], abs=0.3)


@pytest.mark.parametrize("name", moves.BY_STEPS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_move_stays_off_the_bounds_and_leaves_a_fixed_variable(name, dtype, rng):
    F, space = front_with_lone_point(), box(3, [0, 0, dtype(0.3)], [1, 1, dtype(0.3)], dtype=dtype)
    X = np.column_stack([rng.random(81) ** 9, 1 - 1e-7 - rng.random(81) ** 9 / 2, np.full(81, 0.3)])
    held = Solutions.build([individual(x) for x in X.astype(dtype)], F, None)
    move, everyone, rows = moves.BY_STEPS[name], parents_of(held), np.arange(81)
    group = {
        Source.POOLS: elites.Pools(everyone, rows, np.eye(2), rng),
        Source.STONES: elites.SteppingStones(everyone, rows, np.ones(2), rng),
    }.get(move.source, population(held))
    placer = make_placer(space)
    made = move.make(group, 500, placer)
    before = everyone.X[group.rows[made.parents]]
    children = space.decode(placer.place(made.X, before), before)
    assert (children != before).any(axis=1).sum() > 250
    assert children.dtype == dtype
    assert 0 < children[:, :2].min() < children[:, :2].max() < 1
    assert set(children[:, 2]) == {dtype(0.3)}


def test_relatives_are_neighbours_along_the_front(rng):
    F = make_front("even", 100, rng)
    F[51] += 30
    relatives = population(members(F)).find_relatives(np.array([0, 50]))
    assert np.sort(relatives).tolist() == [list(range(17)), list(range(42, 59))]


@pytest.mark.parametrize(("size", "neighbors"), [(6, 4), (20, 6), (48, 16), (100, 16)])
def test_the_neighbours_are_the_nearest_third_but_4_to_16(size, neighbors, rng):
    relatives = population(members(make_front("even", size, rng))).find_relatives(np.array([0]))
    assert relatives.shape == (1, 1 + neighbors)
