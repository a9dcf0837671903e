"""log_variables in all four entry points, with the same run on linear variables as the control."""

import random

import numpy as np
import pytest
from deap import base, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from scipy.spatial.distance import cdist

import deap_problems
from pf_archive import read_journal
from pf_archive_deap import KCenterState, eaKCenter, selKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, intensify
from pymoo_problems import run

pytestmark = pytest.mark.filterwarnings("error")
LOW, HIGH = [0, 1e-8, 1e-8, 1e-8], [1.0] * 4


def rates(x):
    """Each variable after the first is best at 1e-6."""
    distance = sum((np.log10(one) + 6) ** 2 for one in x[1:])
    return x[0] + distance, 1 - x[0] + distance


def miss(F):
    """Return the mean distance from the true front to the nearest of F."""
    t = np.linspace(0, 1, 50)
    return cdist(np.column_stack([t, 1 - t]), F).min(axis=1).mean()


class Rates(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=4, n_obj=2, xl=np.array(LOW), xu=np.array(HIGH))

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = rates(x)


class Network(ElementwiseProblem):
    def __init__(self):
        variables = {
            "dropout": Real(bounds=(0, 1)),
            "rate": Real(bounds=(1e-6, 1)),
            "width": Integer(bounds=(1, 100_000)),
            "bias": Binary(),
            "kind": Choice(options=["a", "b"]),
        }
        super().__init__(vars=variables, n_obj=2)

    def _evaluate(self, x, out, *args, **kwargs):
        assert isinstance(x["width"], int | np.integer)
        assert 1 <= x["width"] <= 100_000
        assert 1e-6 <= x["rate"] <= 1
        distance = (np.log10(x["rate"]) + 5) ** 2 + np.log10(x["width"] / 7) ** 2
        out["F"] = [x["dropout"] + distance, 1 - x["dropout"] + distance]


def set_up_deap():
    random.seed(1)
    population = [deap_problems.creator.TestList(map(random.uniform, LOW, HIGH)) for _ in range(20)]
    toolbox = base.Toolbox()
    toolbox.register("evaluate", rates)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=LOW, up=HIGH, eta=20)
    toolbox.register("mutate", tools.mutPolynomialBounded, low=LOW, up=HIGH, eta=20, indpb=0.3)
    return population, toolbox


def solve_with_nsga2(generations, **options):
    return run(Rates(), KCenterNSGA2(20, **options), generations).F


def solve_intensified(generations, **options):
    return run(Rates(), intensify(NSGA2(20), **options), generations).F


def solve_with_eakcenter(generations, **options):
    population, toolbox = set_up_deap()
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, generations, verbose=False, **options)
    return deap_problems.values(population)


def solve_in_a_loop(generations, **options):
    (population, toolbox), state = set_up_deap(), KCenterState()
    deap_problems.evaluate(population, toolbox)
    for _ in range(generations):
        children = varIntensify(population, toolbox, 20, 0.6, 0.4, state=state, **options)
        population = selKCenter(population + deap_problems.evaluate(children, toolbox), 20)
    return deap_problems.values(population)


everywhere = pytest.mark.parametrize(
    "solve", [solve_with_nsga2, solve_intensified, solve_with_eakcenter, solve_in_a_loop]
)


@everywhere
@pytest.mark.parametrize(("screen", "generations"), [(False, 20), (True, 6)])
def test_it_comes_far_closer_than_a_linear_run(solve, screen, generations):
    ours = solve(generations, screen=screen, log_variables=[1, 2, 3])
    assert miss(ours) < 0.25 * miss(solve(generations, screen=screen))


@pytest.mark.parametrize("screen", [False, True])
def test_named_reals_and_integers_stay_plain_for_the_user(tmp_path, screen):
    path = tmp_path / "run.jsonl"
    algorithm = KCenterNSGA2(20, log_variables=["rate", 2], screen=screen, journal=path)
    result = run(Network(), algorithm, 10 if screen else 90)
    assert miss(result.F) < 0.1
    table = read_journal(path)
    assert table["rate"].tolist() == [one.X["rate"] for one in result.algorithm.callback.seen]
    assert table["width"][:20].median() < 5000
    assert not table.duplicated(["dropout", "rate", "width", "bias", "kind"]).any()


def test_a_latin_hypercube_stays_one():
    X = run(Rates(), KCenterNSGA2(16, sampling=LHS(), log_variables=1), 1).pop.get("X")
    assert sorted(np.floor(2 * np.log10(X[:, 1]))) == list(range(-16, 0))
    assert sorted(np.floor(16 * X[:, 2])) == list(range(16))


def test_a_first_population_that_the_user_gives_stays_as_it_is(rng):
    X = rng.uniform(0.1, 1, (10, 4))
    result = run(Rates(), KCenterNSGA2(10, sampling=X, log_variables=[1]), 1)
    assert np.array_equal(result.algorithm.callback.seen.get("X"), X)


def test_an_array_of_integers_is_used_up_to_its_bounds_without_a_repeat():
    class Grid(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = X * (1.0, -1.0)

    rounded = {"vtype": float, "repair": RoundingRepair()}
    operators = {"crossover": SBX(**rounded), "mutation": PM(**rounded)}
    algorithm = KCenterNSGA2(10, IntegerRandomSampling(), log_variables=[0, 1], **operators)
    seen = run(Grid(2, 2, xl=1, xu=12), algorithm, 13).algorithm.callback.seen.get("X")
    assert seen.dtype.kind == "i"
    assert len(np.unique(seen, axis=0)) == len(seen) > 120
    assert (seen.min(), seen.max()) == (1, 12)


def test_a_noisy_run_models_the_logarithms():
    assert miss(solve_with_nsga2(30, noise=True, log_variables=[1, 2, 3])) < 0.3


@everywhere
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([0], "0, whose lower bound must be positive, not 0"),
        ([4], "unknown variable 4; give a position from 0 to 3"),
        (["rate"], "unknown variable 'rate'"),
        ([1.5], "unknown variable 1.5"),
        ([False, True], "names or positions"),
        (True, "names or positions"),
    ],
)
def test_a_wrong_entry_is_refused(solve, given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(2, log_variables=given)


@pytest.mark.parametrize(
    ("given", "message"),
    [("rat", "one of 'dropout', 'rate'"), ("kind", "a bit or a choice"), ("dropout", "positive")],
)
def test_a_wrong_name_is_refused_before_any_evaluation(given, message):
    problem = Network()
    problem.callback = lambda *args: pytest.fail("a design was evaluated")
    with pytest.raises(ValueError, match=message):
        run(problem, KCenterNSGA2(10, log_variables=given))


def test_it_is_refused_where_it_could_do_nothing():
    with pytest.raises(ValueError, match="has neither"):
        solve_with_eakcenter(1, intensify=False, log_variables=[1])
    population, toolbox = set_up_deap()
    toolbox.register("mutate", lambda genes: (genes,))
    with pytest.raises(ValueError, match="vectors="):
        eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 1, log_variables=[1])
    assert not any(one.fitness.valid for one in population)
