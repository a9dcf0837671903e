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


@pytest.mark.parametrize(
    ("n", "progress", "most"), [(1, 1, 1), (9, 0, 1), (80, 0, 3), (80, 0.5, 5)]
)
def test_a_batch_goes_to_a_few_moves_and_each_gets_its_share_in_the_long_run(
    n, progress, most, rng
):
    shares = {"a": 0.4, "b": 0.1, "c": 0.05, "d": 0.25, "e": 0.2}
    dealt = [credit.deal_portions(shares, n, progress, rng) for _ in range(4000)]
    assert {sum(one.values()) for one in dealt} == {n}
    assert max(np.count_nonzero(list(one.values())) for one in dealt) == most
    found = {move: np.mean([one[move] for one in dealt]) / n for move in shares}
    assert found == pytest.approx(shares, abs=0.03)


def test_an_edge_child_goes_on_into_a_hole_from_either_side(rng):
    x = rng.permutation(np.r_[np.linspace(0, 0.3, 31), np.linspace(0.7, 1, 31)])
    children = steps.step_past_edge(population(members(np.column_stack([x, 1 - x]))), 1000, None).X
    assert np.allclose(children.sum(axis=1), 1)
    for low in (0.3, 0.69):
        assert 430 < ((low < children[:, 0]) & (children[:, 0] < low + 0.01)).sum() < 540


def test_centroid_children_keep_the_variance_and_leave_the_members_subspace(rng):
    X = rng.normal(size=(81, 300))
    held = Solutions.build([individual(x) for x in X], front_with_lone_point(), None)
    children = steps.step_to_centroid(population(held), 400, None).X
    assert 0.65 < children.var() < 1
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
    assert np.sort(relatives).tolist() == [list(range(21)), list(range(40, 61))]


@pytest.mark.parametrize(("size", "neighbors"), [(3, 2), (6, 5), (20, 9), (100, 20)])
def test_the_neighbours_grow_with_the_root_of_the_population(size, neighbors, rng):
    relatives = population(members(make_front("even", size, rng))).find_relatives(np.array([0]))
    assert relatives.shape == (1, 1 + neighbors)
