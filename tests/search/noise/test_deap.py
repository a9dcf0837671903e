import pickle
import random
from collections import defaultdict

import numpy as np
import pytest
from deap import base, creator, tools

import deap_problems
from deap_problems import setup, values
from noisy_problems import Simulator, normal
from pf_archive_deap import KCenterHallOfFame, KCenterState, eaKCenter, varIntensify
from screened import objectives

pytestmark = pytest.mark.filterwarnings("error")


def start(evaluate=None, kind="list", fitness=None):
    population, toolbox = setup(kind, size=20)
    toolbox.register("evaluate", evaluate or Simulator())
    for one in population if fitness else ():
        one.fitness = fitness()
    return population, toolbox, KCenterState()


def run(population, toolbox, state, ngen=20, **options):
    options = {"verbose": False, "noise": True} | options
    return eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, ngen, state=state, **options)[1]


def test_weights_give_the_sense_and_errors_are_in_the_users_units():
    creator.create("TestNoisyWeights", base.Fitness, weights=(-4.0, 0.5))
    simulator = Simulator()
    population, *rest = start(
        lambda x: np.multiply(simulator(x), (1, -100)), fitness=creator.TestNoisyWeights
    )
    logbook = run(population, *rest)
    truth = np.array(list(map(objectives, population))) * (1, -100)
    errors = np.array([one.fitness.errors for one in population])
    assert np.mean(np.abs(values(population) - truth) < 3 * errors) > 0.9
    assert (errors.mean(axis=0) < (0.05, 5)).all()
    assert logbook[-1]["noise"] == pytest.approx((0.1, 10), rel=0.25)


@pytest.mark.parametrize("kind", ["tree", "ragged", "unhashable"])
def test_a_design_that_cannot_be_modelled_has_its_own_mean(kind):
    def evaluate(one):
        truth = deap_problems.formula(one) if kind == "tree" else objectives(one)
        measured[str(one)].append(truth + normal(rng, one))
        return tuple(measured[str(one)][-1])

    rng, measured = np.random.default_rng(1), defaultdict(list)
    population, toolbox, state = start(evaluate, "tree" if kind == "tree" else "list")
    if kind != "tree":
        toolbox.register("mate", tools.cxOnePoint)
        for place, one in enumerate(population):
            one += [0.3] * (place % 2)
            one.handle = (lambda: None) if kind == "unhashable" else None
    run(population, toolbox, state, 30)
    assert len(state.evaluations) == sum(map(len, measured.values())) == 620
    assert max(one.fitness.samples for one in population) > 1
    for one in population:
        if kind != "unhashable":
            assert one.fitness.samples == len(measured[str(one)])
            assert one.fitness.values == pytest.approx(np.mean(measured[str(one)], axis=0))
    deviations = [one.fitness.errors[0] * one.fitness.samples**0.5 for one in population]
    assert 0.08 < np.median(deviations) < 0.18
    assert 0.04 < min(deviations) <= max(deviations) < 0.3


@pytest.mark.parametrize("is_signed", [True, False])
def test_a_constrained_fitness_with_noisy_amounts(is_signed):
    def evaluate(one):
        amount = 0.5 - one[0] + 0.05 * simulator.rng.normal()
        if is_signed or amount > 0:
            one.fitness.constraint_violation = (amount, -1.0)
        return () if amount > 0 else simulator(one)

    simulator = Simulator()
    fitness = type("Fitness", (base.ConstrainedFitness,), {"weights": (-1.0, -1.0)})
    population, toolbox, state = start(evaluate, fitness=fitness)
    run(population, toolbox, state, 30)
    assert len(state.evaluations) == 620
    assert (0.48 if is_signed else 0.35) < min(one[0] for one in state.memory.front.payloads) < 0.6
    errors = np.array([one.fitness.constraint_errors for one in state.memory.front.payloads])
    assert (errors[:, 0] > 0).all()
    # An individual without amounts counts as 0 in each, so there the second one varies too.
    assert errors[:, 1].any() != is_signed


@pytest.mark.parametrize("make", [tools.ParetoFront, lambda: KCenterHallOfFame(5)])
def test_the_hall_of_fame_holds_estimates(make):
    hall = make()
    run(*start(), halloffame=hall)
    assert len(hall) >= 5
    assert np.abs(values(hall) - list(map(objectives, hall))).mean() < 0.04


@pytest.mark.parametrize("screen", [False, True])
@pytest.mark.parametrize("cut", [0, 1, 5])
def test_a_checkpoint_resumes_exactly(screen, cut):
    endings = []
    for lengths in ((8,), (cut, 8 - cut)):
        population, toolbox, state = start()
        for ngen in lengths:
            run(population, toolbox, state, ngen, screen=screen)
            population, state = pickle.loads(pickle.dumps((population, state)))
        fitnesses = [(one.fitness.values, one.fitness.errors) for one in population]
        endings.append((population, fitnesses, len(state.evaluations), random.getstate()))
    assert endings[0] == endings[1]


def test_results_before_an_exception_count_when_the_run_goes_on():
    def evaluate(x):
        if len(simulator.X) == 110 and not failures:
            failures.append(x)
            raise OSError("the licence server is down")
        return simulator(x)

    simulator, failures = Simulator(), []
    population, toolbox, state = start(evaluate)
    with pytest.raises(OSError, match="licence"):
        run(population, toolbox, state)
    run(population, toolbox, state, 5)
    assert np.array_equal(values(state.evaluations), simulator.F)


@pytest.mark.parametrize("screen", [False, True])
def test_a_run_that_began_without_noise_may_go_on_with_it(screen):
    population, toolbox, state = start()
    run(population, toolbox, state, 10, noise=False, screen=screen)
    run(population, toolbox, state, 20, screen=screen)
    front = state.memory.front.payloads
    assert np.abs(values(front) - list(map(objectives, front))).mean() < 0.05


def test_estimates_may_not_pass_for_measurements():
    population, toolbox, state = start()
    run(population, toolbox, state, 2)
    with pytest.raises(ValueError, match="estimates of a noisy run"):
        run(population, toolbox, state, noise=False)
    with pytest.raises(ValueError, match="estimates of a noisy run"):
        varIntensify(population, toolbox, 5, 0.6, 0.4, state=state)
    assert len(state.evaluations) == 60


def test_a_dominance_of_ones_own_is_refused():
    fitness = type(
        "Fitness", (base.Fitness,), {"weights": (-1, -1), "dominates": lambda *both: False}
    )
    with pytest.raises(TypeError, match="dominates of its own"):
        run(*start(fitness=fitness))


def test_repeats_are_known_although_the_evaluation_writes_on_the_individual():
    def evaluate(one):
        one.last_result = simulator(one)
        return one.last_result

    simulator = Simulator()
    population, toolbox, state = start(evaluate)
    toolbox.register("mutate", lambda one: tools.mutPolynomialBounded(one, 20, 0, 1, 0.5))
    assert run(population, toolbox, state)[-1]["noise"] == pytest.approx((0.1, 0.1), rel=0.25)
    assert np.abs(values(population) - list(map(objectives, population))).mean() < 0.04
