"""Weights, scales and wide fronts in real runs of both frameworks."""

import pickle

import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem

from deap_problems import evaluate, setup, values
from pf_archive import Archiver, KCenterArchiver, SumRadiiArchiver, region
from pf_archive_deap import KCenterHallOfFame, KCenterState, eaKCenter, selKCenter, varIntensify
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    KCenterSurvival,
    intensification_reports,
    intensify,
)
from pymoo_problems import Holed, run

SIZE = 30


def deap_setup(objectives, weights):
    population, toolbox = setup(size=SIZE)
    fitness = type("Fitness", (base.Fitness,), {"weights": weights})
    for one in population:
        one.fitness = fitness()
    toolbox.register("evaluate", lambda x: tuple(objectives(np.array(x)) * -np.sign(weights)))
    return evaluate(population, toolbox), toolbox


def in_deap(part, objectives, weights, archiver):
    (population, toolbox), state = deap_setup(objectives, weights), KCenterState()
    hall = KCenterHallOfFame(SIZE, archiver=archiver) if part == "hall" else None
    settings = (toolbox, SIZE, SIZE, 0.6, 0.4, 30, None, hall, False)
    toolbox.register("select", selKCenter, archiver=None if part == "hall" else archiver)
    if part == "stock":
        toolbox.register("select", tools.selNSGA2)
    if part == "eaKCenter":
        eaKCenter(population, *settings, archiver=archiver)
    elif part == "varIntensify":
        for _ in range(30):
            more = varIntensify(population, toolbox, SIZE, 0.6, 0.4, archiver=archiver, state=state)
            population = toolbox.select(population + evaluate(more, toolbox), SIZE)
    else:
        algorithms.eaMuPlusLambda(population, *settings)
    return values(hall or population)


def in_pymoo(part, objectives, weights, archiver):
    class Given(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = np.array([objectives(x) for x in X])

    algorithm = {
        "stock": lambda: NSGA2(SIZE),
        "survival": lambda: NSGA2(SIZE, survival=KCenterSurvival(archiver)),
        "archive": lambda: NSGA2(SIZE, archive=KCenterArchive(SIZE, archiver=archiver)),
        "intensify": lambda: intensify(NSGA2(SIZE, survival=KCenterSurvival(archiver))),
        "KCenterNSGA2": lambda: KCenterNSGA2(SIZE, archiver=archiver),
    }[part]()
    result = run(Given(n_obj=len(weights)), algorithm, 30)
    return result.archive.get("F") if part == "archive" else result.F


PARTS = dict.fromkeys(("survival", "archive", "intensify", "KCenterNSGA2"), in_pymoo)
PARTS |= dict.fromkeys(("selKCenter", "hall", "varIntensify", "eaKCenter"), in_deap)
every_part = pytest.mark.parametrize("part", PARTS)


def line(x):
    return np.array([x[0], 1 - x[0]])


def sphere(x):
    a, b = x[:2] * np.pi / 2
    return (1 + (x[2] - 0.5) ** 2) * np.array(
        [np.cos(a) * np.cos(b), np.cos(a) * np.sin(b), np.sin(a)]
    )


@every_part
def test_a_region_in_the_users_senses_gets_more_points(part):
    # DEAP's run maximises the negated first objective.
    low, high = (-0.3, -0.1) if PARTS[part] is in_deap else (0.1, 0.3)
    archiver = KCenterArchiver(weights=region((low, None), (high, None)))
    first = PARTS[part](part, line, (2.0, -1.0), archiver)[:, 0]
    assert ((low <= first) & (first <= high)).sum() >= 11
    assert np.ptp(first) > 0.97


@every_part
def test_a_value_without_a_logarithm_does_not_end_a_run(part):
    def objectives(x):
        return np.array([max(x[0] - 0.1, 0) ** 3 - (x[0] < 0.02), 1 - x[0]])

    F = PARTS[part](part, objectives, (-1.0, -1.0), KCenterArchiver(log=(True, False)))
    assert len(F) == SIZE
    assert F[:, 0].min() <= 0


@every_part
def test_three_objectives_are_covered_better_than_by_stock(part, rng):
    truth = np.abs(rng.normal(size=(500, 3)))
    truth /= np.linalg.norm(truth, axis=1, keepdims=True)
    runs = [np.abs(PARTS[part](name, sphere, (-1.0, 3.0, -1.0), None)) for name in (part, "stock")]
    ours, stock = (np.linalg.norm(truth[:, None] - F, axis=2).min(axis=1).mean() for F in runs)
    assert len(runs[0]) == SIZE
    assert ours < 0.95 * stock


class ForTwo(Archiver):
    def choose(self, front, k):
        return range(k)


@every_part
@pytest.mark.parametrize("archiver", [ForTwo(), SumRadiiArchiver()])
def test_an_archiver_for_two_objectives_is_refused_with_three(part, archiver):
    with pytest.raises(ValueError, match=r"3 objectives, but \w+ .* for two objectives"):
        PARTS[part](part, sphere, (-1.0,) * 3, archiver)


@every_part
def test_sixteen_objectives_are_refused(part):
    with pytest.raises(ValueError, match="16 objectives"):
        PARTS[part](part, lambda x: np.resize(x, 16), (-1.0,) * 16, None)


@pytest.mark.parametrize("objectives", [3, 15])
def test_a_wide_pymoo_run_keeps_its_whole_front_and_resumes_exactly(objectives):
    problem = get_problem("dtlz2", n_var=objectives + 3, n_obj=objectives)
    whole = run(problem, KCenterNSGA2(20), 30)
    algorithm = KCenterNSGA2(20).setup(problem, termination=("n_gen", 30), seed=1)
    while algorithm.has_next():
        algorithm.next()
        algorithm = pickle.loads(pickle.dumps(algorithm)) if algorithm.n_gen % 9 == 0 else algorithm
    assert np.array_equal(algorithm.pop.get("X"), whole.pop.get("X"))
    assert intensification_reports(algorithm) == intensification_reports(whole.algorithm)
    seen, held = whole.algorithm.callback.seen.get("F"), whole.archive.front.get("F")
    best = {tuple(f) for f in seen if not ((seen <= f).all(axis=1) & (seen < f).any(axis=1)).any()}
    assert set(map(tuple, whole.F)) <= set(map(tuple, held)) == best
    assert np.array_equal(whole.F.min(axis=0), held.min(axis=0))


def test_a_wide_deap_run_resumes_exactly():
    def finish(*lengths):
        (population, toolbox), state = deap_setup(sphere, (-1.0,) * 3), KCenterState()
        for ngen in lengths:
            eaKCenter(population, toolbox, 10, 30, 0.6, 0.4, ngen, verbose=False, state=state)
        return population, state.reports

    assert finish(20) == finish(7, 13)
