"""A run that has converged searches afresh, keeps its front, and merges what it finds."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from deap import gp
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.problems import get_problem

import deap_problems
import oracles
from pf_archive._search.chords import Chords, _draw_gaps
from pf_archive._search.scouting.distribution import Distribution
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, intensification_reports, intensify, minimize_async
from pymoo_problems import Holed, Mixed, run


def two_valleys(X):
    """A start from anywhere leads to the deep valley, but no change of one variable does."""
    near, far = (((X[..., 1:] - center) ** 2).sum(axis=-1) for center in (0.15, 0.7))
    distance = np.minimum(0.3 + 200 * near, 20 * far)
    return np.stack([X[..., 0] + distance, 1 - X[..., 0] + distance], axis=-1)


class TwoValleys(Problem):
    def __init__(self):
        super().__init__(n_var=6, n_obj=2, xl=0, xu=1)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = two_valleys(X)


def start_in_the_shallow_valley():
    X = np.random.default_rng(1).uniform(0.1, 0.2, (20, 6))
    X[:, 0] = np.linspace(0.01, 0.99, 20)
    return X


def count(reports, move):
    return [report.children.get(move, 0) for report in reports]


def is_in_the_deep_valley(F):
    return F.sum(axis=1).max() < 1.1 and np.ptp(F[:, 0]) > 0.9


@pytest.mark.parametrize("make", [KCenterNSGA2, lambda *a, **k: intensify(NSGA2(*a, **k))])
def test_a_pymoo_run_leaves_a_local_front_on_which_stock_stays(make):
    ours, stock = (
        one(20, sampling=start_in_the_shallow_valley()).setup(
            TwoValleys(), termination=NoTermination(), seed=1
        )
        for one in (make, NSGA2)
    )
    for algorithm in (ours, stock) * 500:
        algorithm.next()
    assert is_in_the_deep_valley(ours.opt.get("F"))
    assert stock.opt.get("F").sum(axis=1).min() > 1.59


def test_a_deap_run_leaves_it_too_and_ends_evenly_spread():
    population = list(map(deap_problems.creator.TestList, start_in_the_shallow_valley().tolist()))
    toolbox, state = deap_problems.setup()[1], KCenterState()
    toolbox.register("evaluate", lambda genes: tuple(two_valleys(np.array(genes))))
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 700, verbose=False, state=state)
    F = deap_problems.values(population)
    assert is_in_the_deep_valley(F)
    assert np.diff(np.sort(F[:, 0])).max() < 1.2 / 19


def test_scouts_learn_from_workers():
    algorithm = KCenterNSGA2(20, sampling=start_in_the_shallow_valley())
    with ThreadPoolExecutor(1) as executor:
        result = minimize_async(
            TwoValleys(), algorithm, ("n_eval", 3000), executor=executor, seed=1
        )
    assert sum(count(intensification_reports(result.algorithm), "scout")) > 100
    assert result.algorithm.mating.connection.run.experience.scout.rounds > 3


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_scouts_wait_for_convergence_keep_to_the_share_and_lose_nothing(share):
    algorithm = intensify(KCenterNSGA2(20), share=share)
    result = run(get_problem("zdt1", n_var=8), algorithm, 200)
    reports = intensification_reports(result.algorithm)
    first = np.flatnonzero(count(reports, "scout"))[0]
    assert reports[first - 1].progress < 0.01
    assert max(sum(report.children.values()) for report in reports) <= share * 20
    seen = result.algorithm.callback.seen
    assert np.array_equal(result.archive.front.get("F"), oracles.nondominated(seen.get("F")))
    assert len(np.unique(seen.get("X"), axis=0)) == 4000


def test_without_moves_there_are_no_scouts():
    result = run(Holed(), KCenterNSGA2(50, intensify=False), 40)
    assert result.algorithm.mating.connection.run.progress.share < 0.01
    assert not result.algorithm.callback.children


def test_a_users_operator_replaces_scouts_too():
    def scatter(problem, parent, neighbor, random_state):
        return parent.X + 0.01 * random_state.normal(size=3)

    algorithm = run(Holed(), intensify(KCenterNSGA2(50), operator=scatter), 60).algorithm
    assert algorithm.mating.connection.run.progress.share < 0.01
    assert {one.get("intensified") for one in algorithm.callback.children} == {"custom"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "problem",
    [
        *map(Holed, ["constrained", "nan", "fixed variable", "equal values"]),
        Holed(top=1e200),
        Holed(n_obj=3),
        Mixed(),
    ],
)
def test_scouts_stay_within_the_bounds_of_awkward_problems(problem):
    result = run(problem, KCenterNSGA2(50), 120 if problem.n_obj == 3 else 60)
    scouts = [one for one in result.algorithm.callback.seen if one.get("intensified") == "scout"]
    space = result.algorithm.mating.connection.build_host_for(result.algorithm, scouts).reader.space
    assert len(scouts) > 100
    assert space.find_fitting(space.encode([one.X for one in scouts])).all()


@pytest.mark.parametrize("kind", ["bits", "permutation", "tree"])
def test_other_individuals_are_scouted_with_their_own_operators(kind):
    (population, toolbox), state = deap_problems.setup(kind), KCenterState()
    toolbox.register("evaluate", lambda genes: (len(genes) % 3, -(len(genes) % 3)))
    if kind == "tree":
        grow = partial(gp.genGrow, min_=1, max_=2)
        toolbox.register("mutate", gp.mutUniform, expr=grow, pset=deap_problems.PRIMITIVES)
    seen = deap_problems.logged(toolbox)
    eaKCenter(population, toolbox, 40, 40, 0.6, 0.4, 45, verbose=False, state=state)
    assert sum(count(state.reports, "scout")) > 20
    if kind == "permutation":
        assert all(sorted(genes) == list(range(12)) for genes in seen)


def test_a_screened_run_scouts_in_every_other_batch():
    algorithm = KCenterNSGA2(10, n_offsprings=125, screen=True)
    reports = intensification_reports(run(Holed("equal values"), algorithm, 25).algorithm)
    plain, screened = reports[-12::2], reports[-11::2]
    assert not any(report.screened for report in plain)
    assert all(report.screened for report in screened)
    assert any(count(plain, "scout"))
    assert not any(count(screened, "scout"))


def test_a_checkpoint_goes_on_as_the_run_itself_does():
    algorithm = run(Holed(), KCenterNSGA2(50), 40).algorithm
    twin = pickle.loads(pickle.dumps(algorithm))
    for one in (algorithm, twin) * 5:
        one.next()
    assert "scout" in algorithm.off.get("intensified")
    assert np.array_equal(algorithm.off.get("X"), twin.off.get("X"))


def test_a_distribution_learns_a_narrow_oblique_valley(rng):
    rotation = np.linalg.qr(rng.normal(size=(6, 6)))[0]
    steepness = np.logspace(0, 3, 6)
    distribution = Distribution.make_round(np.ones(6), 0.3)
    for _ in range(200):
        X = distribution.draw(16, rng)
        heights = np.square(X @ rotation * steepness).sum(axis=1)
        distribution = distribution.learn(X[heights.argsort()])
    assert np.abs(distribution.mean).max() < 1e-6
    assert 300 < distribution.lengths.max() / distribution.lengths.min() < 3000


def test_a_chord_spans_its_gap_and_stays_on_a_straight_set_of_designs(rng):
    t = np.sort(rng.random(300))
    chords = Chords.draw(np.column_stack([t, 1 - t]), np.ones(2), 200, rng)
    assert (chords.places[0] < 0).all()
    assert (chords.places[1] > 0).all()
    steps = chords.step(np.column_stack([t, np.full(300, 0.25)])[chords.rows], rng)
    assert (steps[:, 1] == 0.25).all()
    assert len(np.unique(steps[:, 0])) == 200


def test_chords_begin_once_the_front_has_outgrown_the_population_and_slowed():
    sizes = []
    options = {"callback": lambda algorithm: sizes.append(len(algorithm.archive.front))}
    result = run(get_problem("zdt1", n_var=5), KCenterNSGA2(20), 130, **options)
    reports = intensification_reports(result.algorithm)
    chords = np.array(count(reports, "chord"))
    assert not chords[1:][[report.progress > 0.04 for report in reports[:-1]]].any()
    assert chords[-20:].sum() > 40
    assert not chords[np.array(sizes[:-1]) <= 20].any()


def test_gaps_are_drawn_by_the_root_of_their_areas(rng):
    """The last gap is the widest, but hardly any area lies in it."""
    front = np.cumsum([(0, 10), (1, -1), (4, -1), (1, -4), (3, -3), (9, -0.01)], axis=0)
    gaps = _draw_gaps(front, np.ptp(front, axis=0), 20_000, rng)
    assert np.bincount(gaps) / 20_000 == pytest.approx(np.array([1, 2, 2, 3, 0.3]) / 8.3, abs=0.015)
