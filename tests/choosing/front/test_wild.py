"""A wild value decides no scale, no progress and no option."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import oracles
from journalled import make_deap
from pf_archive import (
    Archive,
    Archiver,
    KCenterArchiver,
    SumRadiiArchiver,
    cluster,
    plot,
    select,
    shortlist,
)
from pf_archive._choosing.solutions import measure_ranges
from pf_archive._search.screening.outputs import find_penalties
from pf_archive.survival import survive
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2, KCenterTermination

pytestmark = pytest.mark.filterwarnings("error")
X = np.linspace(0.02, 1, 60)
FRONT = np.column_stack([X, 1 - np.sqrt(X)])
NEAR_ZERO = np.linspace(0, 0.019, 80)
WILD = {
    "one penalty": [(0.01, 1e9)],
    "the largest float": [(0.01, np.finfo(float).max)],
    "a small penalty": [(0.01, 100)],
    "one at each end": [(0.01, 1e9), (1e9, -0.01)],
    "three sizes": [(0.01, 1e6), (0.005, 1e9), (0.001, 1e12)],
    "a dozen": [(x, 1e9 * (1 - 49 * x)) for x in NEAR_ZERO[::7]],
    "more than the front has": [(x, 1e6 + 1 - np.sqrt(x)) for x in NEAR_ZERO],
}
every_kind = pytest.mark.parametrize("kind", WILD)


def measure_radius(rows):
    unit = oracles.unit_square(FRONT)
    return oracles.covering_radius(unit, unit[[row for row in rows if row < len(FRONT)]])


@every_kind
@pytest.mark.parametrize("archiver", [None, SumRadiiArchiver()])
def test_only_the_wild_extremes_take_a_place(kind, archiver):
    F = np.vstack([FRONT, WILD[kind]])
    extremes = {row for row in F.argmin(axis=0).tolist() if row >= len(FRONT)}
    rows = select(F, 8, archiver=archiver)
    assert {row for row in rows.tolist() if row >= len(FRONT)} == extremes
    assert measure_radius(rows) <= 1.25 * measure_radius(select(FRONT, 8 - len(extremes)))

    archive = Archive(8, archiver=archiver)
    archive.add(F, range(len(F)))
    assert sorted(archive.representatives.payloads) == sorted(rows)
    assert archive.radius == pytest.approx(measure_radius(rows))


@pytest.mark.parametrize("k", [3, 4, 6])
def test_the_rest_is_covered_as_closely_as_any_subset_can(k, rng):
    front = FRONT[np.sort(rng.choice(len(FRONT), 12, replace=False))]
    unit = oracles.unit_square(front)
    rows = select(np.vstack([front, WILD["three sizes"]]), k, archiver=KCenterArchiver(slack=0))
    subsets = itertools.combinations(range(11), k - 2)
    least = min(oracles.covering_radius(unit, unit[[*subset, 11]]) for subset in subsets)
    assert oracles.covering_radius(unit, unit[rows[rows < 12]]) == pytest.approx(least)


@every_kind
def test_wild_rows_fill_up_once_the_others_have_run_out(kind):
    F = np.vstack([FRONT, WILD[kind]])
    for k in (len(FRONT) + 1, len(F) - 1):
        assert len(set(select(F, k).tolist())) == k


@every_kind
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shortlist_is_that_of_the_table_without_them(kind, sign):
    table = pd.DataFrame(sign * np.vstack([FRONT, WILD[kind]]), columns=["f1", "f2"])
    five, clean = (shortlist(one, 5, maximize=sign < 0) for one in (table, table[: len(FRONT)]))
    pd.testing.assert_frame_equal(five.options, clean.options)
    assert five.clustering.cost == clean.clustering.cost
    assert sorted(five.F.index[list(five.clustering.wild)]) == list(table.index[len(FRONT) :])
    assert "Left out" in repr(five)
    assert "Left out" not in repr(clean)


def test_a_small_table_offers_no_penalty_even_if_it_has_room():
    table = pd.DataFrame({"f1": [1, 2, 3, 0.5, 0.7], "f2": [9, 5, 4, 1e9, 1e9]})
    assert shortlist(table[:4], 5).options.index.tolist() == [0, 1, 2]
    with pytest.warns(UserWarning, match="fewer than 5"):
        assert shortlist(table, 5).options.index.tolist() == [0, 1, 2]
    with pytest.warns(UserWarning, match="far beyond"):
        assert shortlist(table, 4, normalize=True).options.index.tolist() == [3, 0, 1, 2]


@pytest.mark.parametrize("piece", [[(0.01, 6)], [(-30, 25), (-31, 27), (-32, 29)]])
def test_a_lone_piece_that_may_be_true_is_still_offered_and_covered(piece):
    F = np.vstack([FRONT, piece])
    beyond = set(range(len(FRONT), len(F)))
    assert set(cluster(F, 8, normalize="robust").wild) == beyond
    eight = shortlist(pd.DataFrame(F, columns=["f1", "f2"]), 8)
    assert beyond <= set(eight.options.index) & set(select(F, 8).tolist())
    assert "Left out" not in repr(eight)


def test_a_wild_row_dominates_no_option():
    table = pd.DataFrame(np.vstack([FRONT, (0.5, -1e9)]), columns=["f1", "f2"])
    pd.testing.assert_frame_equal(shortlist(table, 5).options, shortlist(table[:-1], 5).options)


def test_many_penalties_among_three_objectives(rng):
    F = rng.dirichlet(np.ones(3), 200)
    is_penalised = F[:, 0] + F[:, 1] < 0.4
    F[is_penalised, 2] = 1e9
    table = pd.DataFrame(F, columns=["f1", "f2", "f3"])
    assert is_penalised.sum() > 20
    pd.testing.assert_frame_equal(
        shortlist(table, 6).options, shortlist(table[~is_penalised], 6).options
    )
    assert is_penalised[select(F, 20)].sum() <= 2


def test_cluster_solves_the_problem_as_stated():
    with pytest.warns(UserWarning, match="far beyond"):
        result = cluster(np.vstack([FRONT, (0.01, 1e9)]), 5)
    assert result.scale == pytest.approx((0.99, 1e9))
    assert len(FRONT) in result.representatives


@every_kind
def test_they_set_no_range_of_the_search(kind):
    F = np.vstack([FRONT, WILD[kind]])
    assert measure_ranges(F, F).tolist() == np.ptp(FRONT, axis=0).tolist()
    survivors, clean = (survive(one, len(one), KCenterArchiver(outliers=0)) for one in (F, FRONT))
    assert survivors.crowding[survivors.rows < len(FRONT)].tolist() == clean.crowding.tolist()
    assert np.isinf(survivors.crowding[np.isin(survivors.rows, F.argmin(axis=0))]).all()


def test_a_model_does_not_learn_a_penalty_on_the_front():
    assert np.flatnonzero(find_penalties(np.vstack([FRONT, (0.01, 1e9)]))).tolist() == [len(FRONT)]


def test_a_users_archiver_and_a_picture_of_gaps_have_the_robust_scale():
    class Ends(Archiver):
        def choose(self, front, k):
            return [0, len(front) - 1]

    F, archive = np.vstack([FRONT, (0.01, 1e9)]), Archive(2, archiver=Ends())
    archive.add(F)
    assert archive.radius == pytest.approx(2**0.5)
    wild, clean = (plot.gaps([one]).lines[0].get_ydata().tolist() for one in (F, FRONT))
    pyplot.close("all")
    assert wild == clean


PENALTIES = {
    "constant": lambda x, f: 1e9,
    "added": lambda x, f: f + 1e6,
    "growing from zero": lambda x, f: f + 1e6 * (0.02 - x),
}


def evaluate_zdt1(x, penalize):
    distance = 1 + 9 * np.mean(x[1:])
    second = distance * (1 - np.sqrt(x[0] / distance))
    return x[0], penalize(x[0], second) if x[0] < 0.02 else second


class Penalised(Problem):
    def __init__(self, penalize):
        super().__init__(n_var=6, n_obj=2, xl=0, xu=1)
        self.penalize = penalize

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.array([evaluate_zdt1(x, self.penalize) for x in X])


def measure_lag(F):
    F = F[F[:, 0] >= 0.02]
    return np.median(F[:, 1] - 1 + np.sqrt(F[:, 0]))


@pytest.mark.parametrize("build", [KCenterNSGA2, NSGA2])
@pytest.mark.parametrize("kind", PENALTIES)
def test_a_penalty_ends_no_pymoo_run_early(kind, build):
    termination = KCenterTermination(n_max_evals=20_000)
    result = minimize(Penalised(PENALTIES[kind]), build(20), termination, seed=1)
    assert result.algorithm.evaluator.n_eval < 20_000
    assert measure_lag(result.F) < 0.03


def test_nor_one_of_deap():
    population, toolbox = make_deap(lambda x: evaluate_zdt1(x, PENALTIES["constant"]), n_var=6)
    random.seed(1)
    _, logbook = eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 1000, verbose=False, tol=0.01)
    assert len(logbook) < 1000
    assert measure_lag(np.array([one.fitness.values for one in population])) < 0.01
