"""What a run remembers, and what may not change it. Stock is the control."""

import pickle

import cloudpickle
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import oracles
from deap_problems import having, logged, setup
from pf_archive import KCenterArchiver, region
from pf_archive_deap import KCenterHallOfFame, KCenterState, eaKCenter
from pf_archive_pymoo import KCenterArchive, KCenterNSGA2, intensification_reports
from pymoo_problems import Holed, evaluated, run
from stand_ins import every_loop, parts


def bounded(size):
    return KCenterNSGA2(size, capacity=size + 5)


class Saving:
    """A callback that pickles the algorithm in each generation."""

    def __init__(self):
        self.saved = []

    def __call__(self, algorithm):
        self.saved.append(pickle.dumps(algorithm))

    def __reduce__(self):
        return Saving, ()


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, bounded, parts])
def test_a_checkpoint_from_a_callback_resumes_exactly_from_any_generation(make):
    whole = minimize(Holed("constrained"), make(10), ("n_eval", 80), seed=1, callback=Saving())
    for saved in whole.algorithm.callback.saved[:5]:
        resumed = pickle.loads(saved).run()
        assert np.array_equal(resumed.pop.get("X"), whole.pop.get("X"))


@pytest.mark.parametrize("make", [KCenterNSGA2, parts])
@pytest.mark.parametrize("generations", [1, 2, 5])
def test_a_used_algorithm_begins_with_nothing(make, generations):
    used = run(get_problem("bnh"), make(10), generations).algorithm
    used.is_initialized, used.problem = False, None
    used.archive = used.archive if make is KCenterNSGA2 else None
    again, fresh = run(Holed(), used), run(Holed(), make(10))
    assert np.array_equal(again.pop.get("X"), fresh.pop.get("X"))
    assert intensification_reports(again.algorithm) == intensification_reports(fresh.algorithm)


def test_a_new_time_limit_begins_no_new_run():
    algorithm = KCenterNSGA2(10).setup(Holed(), termination=("n_gen", 12), seed=1)
    for _ in range(5):
        algorithm.next()
    algorithm.start_time += 1000
    assert np.array_equal(algorithm.run().F, run(Holed(), KCenterNSGA2(10)).F)


@pytest.mark.parametrize("objectives", [2, 3])
def test_an_archive_only_watches(objectives):
    watched, alone = (
        run(Holed(n_obj=objectives), KCenterNSGA2(20, capacity=60, archive=archive), 30).algorithm
        for archive in (KCenterArchive(5), None)
    )
    assert np.array_equal(watched.pop.get("X"), alone.pop.get("X"))
    assert np.array_equal(watched.whole_front.front.get("X"), alone.archive.front.get("X"))


def test_a_bounded_wide_deap_run_resumes_exactly():
    def finish(*lengths):
        (population, toolbox), state = setup(size=10), KCenterState()
        toolbox.register("evaluate", lambda x: (x[0], x[1], 2 - x[0] - x[1] + x[2] ** 2))
        for one in population:
            one.fitness = having([None], (-1,) * 3)[0].fitness
        for ngen in lengths:
            eaKCenter(
                population,
                toolbox,
                10,
                10,
                0.6,
                0.4,
                ngen,
                None,
                None,
                False,
                capacity=14,
                state=state,
            )
        return population, state.memory.front.payloads

    assert finish(20) == finish(*[1] * 20)


def test_what_a_run_tolerates_for_now_is_feasible_in_no_memory():
    problem = get_problem("welded_beam")
    for generations in (8, 40):
        algorithm = AdaptiveEpsilonConstraintHandling(KCenterNSGA2(40))
        algorithm.setup(problem, termination=("n_gen", 40), seed=1)
        for _ in range(generations):
            algorithm.next()
        for held in algorithm.mating.connection.run.experience.elites:
            G = problem.evaluate(np.array([one.X for one in held.individuals]))[1]
            assert held.violation == pytest.approx(np.maximum(G, 0).sum(axis=1))
        assert not algorithm.mating.connection.run.experience.elites.pooled.violation.any()
        assert (algorithm.archive.front.get("G") <= 0).all()


@every_loop
@pytest.mark.parametrize("lambda_", [1, 3])
def test_few_offspring_cost_as_many_evaluations_as_in_stock(loop, lambda_):
    population, toolbox = setup(size=4)
    seen, generations = logged(toolbox), 900 // lambda_
    loop(population, toolbox, generations, 0.3, 0.2, lambda_)
    # Three standard deviations.
    assert len(seen) - 4 == pytest.approx(450, abs=45)


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("make", [KCenterNSGA2, parts])
def test_a_weight_function_gets_fronts_only(make, objectives):
    def weights(F):
        fronts.append(F)
        return 1 + F[:, 0] ** 2

    fronts, algorithm = [], make(20)
    algorithm.survival = KCenterNSGA2(archiver=KCenterArchiver(weights=weights)).survival
    run(Holed("constrained", objectives), algorithm, 15, verbose=True)
    assert len(fronts) > 15
    for F in fronts:
        assert (F[:, None] <= F).all(axis=2).sum() == len(F)
        assert (np.diff(F[:, 0]) >= 0).all()


class Wild(Holed):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        out["F"][X[:, 0] < 0.05] = -0.01, 1e9


@pytest.mark.parametrize(
    "option",
    [
        {"weights": lambda F: np.full(len(F), 2.0)},
        {"memory_limit": 1e9},
        {"normalize": "robust"},
        {"slack": 0.1},
        {"keep_extremes": True},
        {"weights": None},
    ],
)
def test_an_option_changes_only_what_it_names(option):
    archiver = KCenterArchiver(**option)
    default, ours = (run(Wild(), KCenterNSGA2(20, archiver=a), 30) for a in (None, archiver))
    assert np.array_equal(ours.F, default.F)
    runs = [
        eaKCenter(*setup(), 20, 20, 0.6, 0.4, 9, verbose=False, archiver=a)
        for a in (None, archiver)
    ]
    assert runs[0][0] == runs[1][0]


def test_a_scale_that_is_named_holds():
    box = region((0.4, None), (0.6, None))
    unnamed, named = (
        KCenterNSGA2(archiver=KCenterArchiver(weights=box, **option)).survival.archiver
        for option in ({}, {"normalize": True})
    )
    assert (unnamed.normalize, named.normalize, named.weights) == ("robust", True, box)


def test_two_wide_individuals_are_never_taken_for_a_transposed_array():
    x = np.linspace(0, 1, 10)
    hall, archive = KCenterHallOfFame(3), KCenterArchive(3).add(evaluated([x, 1 - x]))
    hall.update(having([x, 1 - x, x * x + 0.1], (-1.0,) * 10))
    hall.remove(1)
    assert (len(hall), len(archive)) == (2, 2)


def test_verbose_chooses_nothing_from_a_wide_memory(capsys):
    result = run(get_problem("dtlz2", n_var=9, n_obj=5), KCenterNSGA2(30), 25, verbose=True)
    assert "chosen" not in vars(result.archive.memory._store)
    front, shown = result.archive.front.get("F"), capsys.readouterr().out.split("|")[-3]
    unit, kept = oracles.unit_square(front), oracles.unit_square(result.F, front)
    assert float(shown) == pytest.approx(oracles.covering_radius(unit, kept), rel=0.01)


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, parts])
def test_a_wrapped_algorithm_resumes_from_cloudpickle(make):
    algorithm = AdaptiveEpsilonConstraintHandling(make(10))
    algorithm.setup(Holed("constrained"), termination=("n_gen", 8), seed=1)
    for _ in range(4):
        algorithm.next()
    resumed = pickle.loads(cloudpickle.dumps(algorithm))
    assert np.array_equal(resumed.run().pop.get("X"), algorithm.run().pop.get("X"))
