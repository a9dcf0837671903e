import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.population import Population
from pymoo.problems import get_problem

import oracles
from fronts import front_with_lone_point
from pf_archive import Archiver, SumRadiiArchiver, select
from pf_archive_pymoo import KCenterSurvival
from pymoo_problems import Holed, evaluated, run


class Leftmost(Archiver):
    def choose(self, front, k):
        return range(k)


@pytest.mark.parametrize("k", [0, 1, 17, 40, None])
def test_returns_the_same_individuals_marked(k, rng):
    F = rng.random((40, 2))
    pop = evaluated(F)
    rows = KCenterSurvival().do(Holed(), pop, n_survive=k, return_indices=True)
    assert list(rows) == select(F, 40 if k is None else k).tolist()
    assert [pop[row].get("rank") for row in rows] == oracles.ranks(F)[rows].tolist()
    assert all(pop[row].get("crowding") >= 0 for row in rows)
    assert np.array_equal(pop.get("F"), F)


def test_an_isolated_survivor_wins_its_tournaments():
    pop = KCenterSurvival().do(Holed(), evaluated(front_with_lone_point()), n_survive=81)
    assert pop[40].get("isolated") is True
    pairs = np.array([[40, 10], [60, 40]])
    winners = binary_tournament(pop, pairs, NSGA2(), random_state=np.random.default_rng(1))
    assert winners.ravel().tolist() == [40, 40]


@pytest.mark.parametrize(
    ("violations", "expected"), [([3, 1, 2], [1, 2]), ([3, 1, -1], [2, 1]), ([0, 5, 0], [0, 2])]
)
def test_the_least_violation_survives(violations, expected):
    pop = evaluated([(0, 0), (1, 1), (2, 2)], G=np.array(violations, dtype=float)[:, None])
    kept = KCenterSurvival().do(Holed("constrained"), pop, n_survive=2)
    assert kept.get("X").ravel().tolist() == expected
    assert kept.get("rank").tolist() == [0, 1]


def test_a_run_is_better_spread_than_stock_and_repeatable():
    problem, t = get_problem("zdt1", n_var=4), np.linspace(0, 1, 500)
    ours, again, stock = (
        run(problem, NSGA2(40, **options), 80).F
        for options in ({"survival": KCenterSurvival()}, {"survival": KCenterSurvival()}, {})
    )
    truth = np.column_stack([t**2, 1 - t])
    assert len(ours) == 40
    assert np.array_equal(ours, again)
    assert oracles.covering_radius(truth, ours) < 0.85 * oracles.covering_radius(truth, stock)


def test_other_archivers_steer_a_run():
    left, spread = (
        run(Holed(), NSGA2(20, survival=KCenterSurvival(archiver=archiver)), 30).F
        for archiver in (Leftmost(), SumRadiiArchiver())
    )
    assert left[:, 0].max() < 0.1
    assert spread[:, 0].max() > 0.9


def test_bad_input_is_named():
    survival = KCenterSurvival()
    with pytest.raises(ValueError, match="individual 0 is not evaluated"):
        survival.do(Holed(), Population.new(X=np.zeros((3, 3))), n_survive=2)
    with pytest.raises(ValueError, match="n_survive must be a whole number"):
        survival.do(Holed(), evaluated(front_with_lone_point()), n_survive=2.5)
    with pytest.raises(ValueError, match="1 objective"):
        run(Holed(n_obj=1), NSGA2(10, survival=survival), 1)
