"""Every design that a real run evaluates keeps every rule."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

from pf_archive.rules import OnlyIf, Require, Step, Sum
from pf_archive_deap import KCenterState, eaKCenter, selKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensify, minimize_async
from ruled import PLACES, RULES, Cosmetic, Placed, check, check_places, make_deap

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def count_distinct(log):
    return len(set(map(repr, log)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"screen": True},
        {"intensify": False},
        {"screen": True, "log_variables": ["purity", "passes"]},
        {"n_offsprings": 1},
    ],
    ids=str,
)
def test_named_variables(options):
    problem = Cosmetic()
    minimize(problem, KCenterNSGA2(12, rules=RULES, **options), ("n_eval", 96), seed=1)
    assert count_distinct(problem.log) == len(problem.log) == 96
    assert {x["kind"] for x in problem.log} == {"cream", "gel", "foam"}


def test_without_the_rules_those_designs_break_them():
    with pytest.raises(AssertionError):
        minimize(Cosmetic(), KCenterNSGA2(12), ("n_gen", 1), seed=1)


@pytest.mark.parametrize("screen", [False, True])
def test_noise(screen):
    algorithm = KCenterNSGA2(12, rules=RULES, noise=True, screen=screen)
    result = minimize(Cosmetic(noise=0.05), algorithm, ("n_eval", 120), seed=1)
    assert len(result.problem.log) == 120 > count_distinct(result.problem.log)
    list(map(check, result.X))


@pytest.mark.parametrize("screen", [False, True])
def test_workers(screen):
    algorithm = KCenterNSGA2(6, rules=RULES, screen=screen)
    with ThreadPoolExecutor(8) as pool:
        options = {"executor": pool, "workers": 8, "progress": False, "seed": 1}
        result = minimize_async(Cosmetic(), algorithm, ("n_eval", 40), **options)
    done = evaluations(result.algorithm)
    assert np.isfinite(done.get("F")).all()
    assert count_distinct(done.get("X")) == 40


@pytest.mark.parametrize("make", [NSGA2, SMSEMOA])
@pytest.mark.parametrize(
    "options", [{}, {"share": 0}, {"vectors": False}, {"operator": lambda p, a, b, rng: b.X * 0.9}]
)
def test_other_algorithms_and_other_ways_to_breed(make, options):
    problem = Placed()
    minimize(problem, intensify(make(12), rules=PLACES, **options), ("n_gen", 6), seed=1)
    assert count_distinct(problem.log) == len(problem.log) > 60
    list(map(check_places, problem.log))


class Capped(Repair):
    """It agrees with the rules in the end, but each use of it breaks the sum."""

    def _do(self, problem, X, **kwargs):
        X[:, 3] = np.minimum(X[:, 3], 0.0)
        return X


class Contrary(Repair):
    def _do(self, problem, X, **kwargs):
        return X * 0.93


@pytest.mark.parametrize("repair", [Capped(), Contrary()])
def test_the_rules_have_the_last_word_over_a_repair(repair):
    problem = Placed()
    minimize(problem, KCenterNSGA2(12, rules=PLACES, repair=repair), ("n_gen", 6), seed=1)
    assert len(problem.log) == 72
    list(map(check_places, problem.log))
    if isinstance(repair, Capped):
        assert max(x[3] for x in problem.log) < 1e-3


@pytest.mark.parametrize("options", [{}, {"screen": True}, {"noise": True}, {"intensify": False}])
def test_deap(options):
    population, toolbox, log = make_deap()
    toolbox.register("repair", lambda x: x.__setitem__(4, round(x[4], 2)))
    eaKCenter(population, toolbox, 12, 12, 0.6, 0.4, 6, verbose=False, rules=PLACES, **options)
    assert len(log) == 84
    list(map(check_places, log + population))


def test_a_loop_of_ones_own_in_deap():
    population, toolbox, log = make_deap()
    options = {"rules": PLACES, "state": KCenterState()}
    offspring, population = varIntensify(population, toolbox, 12, 0.6, 0.4, **options), []
    for _ in range(6):
        for child in offspring:
            child.fitness.values = toolbox.evaluate(child)
        population = selKCenter(population + offspring, 12)
        offspring = varIntensify(population, toolbox, 12, 0.6, 0.4, **options)
    assert count_distinct(log) == len(log) == 72
    list(map(check_places, log))


def test_an_evaluated_population_that_breaks_the_rules_has_children_that_keep_them():
    population, toolbox, _ = make_deap()
    for one in population:
        one.fitness.values = toolbox.evaluate(one)
    with pytest.warns(UserWarning, match="do not fit"):
        offspring = varIntensify(population, toolbox, 12, 0.6, 0.4, rules=PLACES)
    assert len(offspring) == 12
    list(map(check_places, offspring))


def test_the_test_gets_deaps_individual():
    population, toolbox, _ = make_deap()
    kinds = set()
    rule = Require(lambda x: kinds.add(type(x)) or x[0] < x[1])
    eaKCenter(population, toolbox, 12, 12, 0.6, 0.4, 3, verbose=False, rules=rule, screen=True)
    assert kinds == {creator.Ruled}


def starts_rising(x):
    return list(x[:4]) == sorted(x[:4]) and x[0] == 0


class Tour(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=12, n_obj=2, xl=0, xu=11, vtype=int)
        self.log = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.log.append(x.tolist())
        out["F"] = [np.abs(np.diff(x)).sum(), x @ np.arange(12)]


def test_require_on_permutations():
    operators = PermutationRandomSampling(), NSGA2().mating.selection, OrderCrossover()
    algorithm = KCenterNSGA2(10, *operators, InversionMutation(), rules=[Require(starts_rising)])
    problem = minimize(Tour(), algorithm, ("n_gen", 5), seed=1).problem

    _, toolbox, log = make_deap()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.2)
    population = [creator.Ruled(random.sample(range(12), 12)) for _ in range(10)]
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 4, verbose=False, rules=Require(starts_rising))
    for designs in (problem.log, log):
        assert count_distinct(designs) == len(designs) == 50
        assert all(starts_rising(x) and sorted(x) == list(range(12)) for x in designs)


@pytest.mark.parametrize("screen", [False, True])
def test_a_rule_that_one_design_in_a_thousand_meets(screen):
    problem, rule = Placed(), Require(lambda x: max(x[:3]) < 0.1)
    minimize(problem, KCenterNSGA2(20, rules=[rule], screen=screen), ("n_gen", 4), seed=1)
    assert count_distinct(problem.log) == 80
    assert np.max(problem.log, axis=0)[:3].max() < 0.1
    assert np.ptp(problem.log[:20], axis=0)[:3].min() > 0.06


def test_one_allowed_design_is_enough_to_start_from():
    problem, rule = Placed(), Require(lambda x: np.abs(x - 0.5).max() < 0.01)
    start = np.vstack([np.full(6, 0.5), np.random.default_rng(1).random((9, 6))])
    minimize(problem, KCenterNSGA2(10, rules=[rule], sampling=start), ("n_gen", 3), seed=1)
    assert count_distinct(problem.log) == 30
    assert np.abs(np.array(problem.log) - 0.5).max() < 0.01


def test_the_front_comes_to_lie_on_the_edge_of_a_requirement():
    rule = Require(lambda x: x[4] <= x[1] ** 2)
    X = minimize(Placed(), KCenterNSGA2(20, rules=[rule]), ("n_gen", 30), seed=1).X
    assert np.median(X[:, 1] ** 2 - X[:, 4]) < 1e-3


def test_a_small_space_is_nearly_used_up_before_any_design_is_repeated():
    rules = [Step(range(6), 0.5), Sum(range(1, 6), 1), OnlyIf(0, 1, 0.5)]
    problem = Placed()
    minimize(problem, KCenterNSGA2(4, rules=rules), ("n_gen", 12), seed=1)
    # Of 15 mixtures, 4 have a half in the switch, and so three values of the first variable.
    assert count_distinct(problem.log) == 11 + 4 * 3
    assert count_distinct(problem.log[:20]) == 20


def test_a_checkpoint_keeps_the_rules_and_goes_on_alike():
    algorithm = KCenterNSGA2(8, rules=RULES, screen=True).setup(Cosmetic(), seed=1)
    for _ in range(3):
        algorithm.next()
    twin = pickle.loads(pickle.dumps(algorithm))
    for one in (algorithm, twin, algorithm, twin):
        one.next()
    assert twin.problem.log == algorithm.problem.log


def test_a_run_without_rules_is_one_with_an_empty_list():
    first, second = (
        minimize(Placed(), KCenterNSGA2(8, rules=rules), ("n_gen", 4), seed=1).problem.log
        for rules in (None, [])
    )
    assert first == second


@pytest.mark.parametrize("step", [0.1, 1 / 3])
def test_a_part_that_makes_up_the_rest_does_not_make_a_design_new_by_its_last_digits(step):
    problem, rules = Placed(), [Step([0, 1], step), Step([3, 4, 5], 1), Sum([0, 1, 2], 1)]
    minimize(problem, KCenterNSGA2(10, rules=rules), ("n_gen", 5), seed=1)
    assert count_distinct(np.round(problem.log, 6).tolist()) == 50
    assert step != 0.1 or all(len(repr(x[2])) == 3 for x in problem.log)
