"""Designs that do not fit the variables have no such children, and are never returned."""

import copy
import pickle
import random
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from deap import creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import Choice, Integer, Real
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, StandardScaler

import discrete
from deap_problems import evaluate, logged, setup
from pf_archive_deap import KCenterState, eaKCenter, varIntensify
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    evaluations,
    intensification_reports,
    intensify,
)
from pymoo_hosts import host
from pymoo_problems import run
from screened import Paid, igd, objectives
from stand_ins import every_loop, our_loops, parts_loop, stock_loop, whole_loop
from telling import intensified

every_entry = pytest.mark.parametrize("make", [KCenterNSGA2, intensified])
screened_or_not = pytest.mark.parametrize("screen", [False, True])
UNFIT = "do not fit the variables"

# The optimum, where all variables after the first are 0.3, lies outside each of these.
NARROWER = {
    "narrower": (np.r_[0, [0.4] * 5], np.ones(6)),
    "pinned": (np.r_[0, 0.5, [0] * 4], np.r_[1, 0.5, [1] * 4]),
}


def make_start(bounds, unfit_count, size=10):
    """Rows within the bounds, and then the best that there are outside."""
    rng = np.random.default_rng(1)
    X = rng.uniform(*bounds, (size, 6))
    X[size - unfit_count :, 1:] = rng.normal(0.3, 0.01, (unfit_count, 5))
    return X


def are_inside(X, bounds):
    return bool(len(X) and ((bounds[0] <= X) & (bounds[1] >= X)).all())


@every_entry
@screened_or_not
@pytest.mark.parametrize("bounds", NARROWER.values(), ids=NARROWER)
@pytest.mark.parametrize("unfit_count", [1, 5, 10])
def test_an_evaluated_start_made_under_other_bounds(make, screen, bounds, unfit_count):
    start = Evaluator().eval(Paid(), Population.new(X=make_start(bounds, unfit_count)))
    problem = Paid(xl=bounds[0], xu=bounds[1])
    with pytest.warns(UserWarning, match=f"{UNFIT}: in one, variable 1 is 0.[23]") as caught:
        result = run(problem, make(10, sampling=start, screen=screen), 5)
    assert len(caught) == 1
    assert problem.calls == (50 if unfit_count == 10 else 40)
    assert are_inside(np.array(problem.X), bounds)
    assert are_inside(result.pop.get("X"), bounds)
    assert make is intensified or are_inside(result.archive.front.get("X"), bounds)
    if screen:
        assert np.array_equal(evaluations(result.algorithm).get("X"), [*start.get("X"), *problem.X])


class Remembered(Sampling):
    def __init__(self, X):
        super().__init__()
        self.X = X

    def _do(self, problem, n_samples, **kwargs):
        return self.X


@pytest.mark.parametrize(
    "make", [KCenterNSGA2, intensified, lambda size, **o: intensify(host("NSDE")[0](size, **o))]
)
@pytest.mark.filterwarnings("ignore:invalid value encountered in power")
@pytest.mark.parametrize("wrap", [np.array, lambda X: Population.new(X=X), Remembered])
def test_an_unevaluated_start_is_moved_inside(make, wrap):
    bounds = NARROWER["narrower"]
    control, problem = (Paid(xl=bounds[0], xu=bounds[1]) for _ in range(2))
    run(control, NSGA2(10, sampling=wrap(make_start(bounds, 4))), 5)
    with pytest.warns(UserWarning, match=UNFIT):
        run(problem, make(10, sampling=wrap(make_start(bounds, 4))), 5)
    assert problem.calls == control.calls
    assert np.array_equal(problem.X[:6], control.X[:6])
    assert are_inside(np.array(problem.X), (bounds[0] + 1e-9, bounds[1]))


@every_entry
@screened_or_not
@pytest.mark.parametrize("route", ["told", "added by a callback"])
def test_a_design_from_outside_that_comes_later(make, screen, route):
    bounds = NARROWER["narrower"]
    problem = Paid(xl=bounds[0], xu=bounds[1])
    algorithm = make(10, screen=screen).setup(problem, termination=("n_gen", 8), seed=1)
    algorithm.next()
    migrants = Evaluator().eval(Paid(), Population.new(X=make_start(bounds, 2, 2)))
    with pytest.warns(UserWarning, match=UNFIT):
        if route == "told":
            algorithm.tell(infills=migrants)
        else:
            algorithm.pop = Population.merge(
                algorithm.pop, migrants.set("rank", 0, "crowding", 1.0)
            )
        result = algorithm.run()
    assert are_inside(np.array(problem.X), bounds)
    assert are_inside(result.X, bounds)


@every_entry
@screened_or_not
@pytest.mark.parametrize("bounds", NARROWER.values(), ids=NARROWER)
def test_a_checkpoint_that_goes_on_under_narrower_bounds(make, screen, bounds):
    algorithm = make(10, screen=screen).setup(Paid(), termination=("n_gen", 10), seed=1)
    for _ in range(6):
        algorithm.next()
    algorithm = pickle.loads(pickle.dumps(algorithm))
    algorithm.problem.xl, algorithm.problem.xu = bounds
    with pytest.warns(UserWarning, match=UNFIT) as caught:
        result = algorithm.run()
    assert len(caught) == 1
    assert are_inside(np.array(algorithm.problem.X[60:]), bounds)
    assert are_inside(result.X, bounds)
    assert make is intensified or are_inside(result.archive.front.get("X"), bounds)
    assert not screen or len(evaluations(algorithm)) == 100


@pytest.mark.filterwarnings("error::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
def test_where_the_users_repair_leads_is_not_outside(make):
    class SwitchingOff(Repair):
        def _do(self, problem, X, **kwargs):
            return np.where(X < 0.45, 0, X)

    start = np.random.default_rng(1).uniform(0.5, 1, (10, 6))
    result = run(Paid(xl=0.4), make(10, sampling=start, repair=SwitchingOff()), 30)
    assert (result.X == 0).any()


class Tuning(ElementwiseProblem):
    """Five choices, each of which is best at its second option. `cost` reads an option."""

    def __init__(self, options, cost):
        choices = {f"c{i}": Choice(options=options) for i in range(5)}
        reals = {"x": Real(bounds=(0, 1)), "y": Real(bounds=(0, 1))}
        super().__init__(vars=reals | choices, n_obj=2)
        self.cost, self.X, self.F = cost, [], []

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = objectives([X["x"], X["y"], *(self.cost(X[f"c{i}"]) for i in range(5))])
        self.X.append(dict(X))
        self.F.append(out["F"])


def run_mixed(problem, make=KCenterNSGA2, generations=6, **options):
    unique = {"eliminate_duplicates": mixed.MixedVariableDuplicateElimination()}
    options = {"sampling": mixed.MixedVariableSampling(), **unique, **options}
    return run(
        problem, make(10, mating=mixed.MixedVariableMating(**unique), **options), generations
    )


def by_text(*options):
    costs = dict(zip(map(str, options), (0.0, 0.3, 0.7, 0.31), strict=False))
    return lambda option: costs[str(option)]


@every_entry
@screened_or_not
def test_a_start_with_an_option_since_removed(make, screen):
    cost = by_text("a", "b", "c", "gone")
    start = run_mixed(Tuning(["a", "b", "c", "gone"], cost), NSGA2, 3).pop
    problem = Tuning(["a", "b", "c"], cost)
    with pytest.warns(UserWarning, match="is gone, which is none of its options") as caught:
        result = run_mixed(problem, make, sampling=start, screen=screen)
    assert len(caught) == 1
    assert not any("gone" in x.values() for x in [*problem.X, *result.pop.get("X")])
    assert len({tuple(x.values()) for x in problem.X}) == len(problem.X) >= 50


@pytest.mark.filterwarnings("error")
@screened_or_not
def test_options_that_pymoo_draws_as_strings_run_as_strings_do(screen):
    odd, plain = (Tuning(o, by_text(*o)) for o in (["auto", 0.1, 0.5], ["auto", "0.1", "0.5"]))
    for problem in (odd, plain):
        run_mixed(problem, screen=screen)
    assert odd.X == plain.X


def through_pandas(X):
    return pd.DataFrame(list(X)).astype({"c0": float, "c1": float}).to_dict("records")


def last_digit_off(X):
    return [{k: np.nextafter(v, 9) if k[0] == "c" and v else v for k, v in x.items()} for x in X]


@pytest.mark.filterwarnings("error")
@every_entry
@pytest.mark.parametrize("spoil", [through_pandas, last_digit_off])
def test_options_that_a_table_has_changed_are_recognised(make, spoil):
    options = [None, 0.1, 0.5]
    X, F = run_mixed(Tuning(options, by_text(*options)), NSGA2, 1).pop.get("X", "F")
    clean, spoilt = (Tuning(options, by_text(*options)) for _ in range(2))
    assert str(spoil(X)) != str(list(X))
    run_mixed(clean, make, sampling=Population.new(X=X, F=F), screen=True)
    run_mixed(spoilt, make, sampling=Population.new(X=spoil(X), F=F), screen=True)
    assert spoilt.X == clean.X


@pytest.mark.filterwarnings("error")
def test_a_start_whose_options_are_copies_of_objects():
    scalers = [StandardScaler(), MinMaxScaler(), MaxAbsScaler()]
    costs = dict(zip(map(id, scalers), (0.0, 0.3, 0.7), strict=True))
    first, second = (Tuning(scalers, lambda scaler: costs[id(scaler)]) for _ in range(2))
    start = evaluations(run_mixed(first, generations=2, screen=True).algorithm)
    result = run_mixed(second, sampling=start, screen=True)
    assert len(second.X) == 50
    assert "model" in intensification_reports(result.algorithm)[-1].children
    assert igd(second.F) < igd(first.F)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("make", [KCenterNSGA2, intensified])
@screened_or_not
@pytest.mark.parametrize("top", [2**62 - 1, sys.maxsize - 1])
def test_huge_integers_in_pymoo(make, screen, top):
    class Seeded(ElementwiseProblem):
        def _evaluate(self, X, out, *args, **kwargs):
            seen.append(X["n"])
            out["F"] = X["x"] - X["n"] / top, 1 - X["x"] - X["n"] / top

    seen, problem = (
        [],
        Seeded(vars={"x": Real(bounds=(0, 1)), "n": Integer(bounds=(0, top))}, n_obj=2),
    )
    run_mixed(problem, make, 15, screen=screen)
    assert 0 <= min(map(int, seen)) <= max(map(int, seen)) <= top
    assert max(seen) > 0.99 * top


@pytest.mark.filterwarnings("error")
@every_loop
@pytest.mark.parametrize("top", [2**62 - 1, sys.maxsize, 2**64 - 1, 2**80])
def test_huge_integers_in_deap(loop, top):
    _, toolbox, _ = discrete.deap_run()
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=top, indpb=0.5)
    toolbox.register(
        "evaluate", lambda x: (x[0] / top - x[1] / top, -x[0] / top - x[1] / top + x[2] / top)
    )
    seen = logged(toolbox)
    loop(
        [creator.TestList(random.randint(0, top) for _ in range(3)) for _ in range(20)], toolbox, 15
    )
    genes = [gene for one in seen for gene in one]
    assert set(map(type, genes)) == {int}
    assert 0 <= min(genes) <= max(genes) <= top


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.bool_])
def test_a_start_in_a_type_that_cannot_hold_the_bounds(make, dtype, rng):
    problem, options = discrete.integers(6, 1000)
    problem.xl[:] = 0
    start = (rng.integers(0, 2, (20, 6)) * rng.integers(100, 128, (20, 6))).astype(dtype)
    run(problem, make(20, **options | {"sampling": start}))
    assert 0 <= np.min(problem.seen) <= np.max(problem.seen) <= 1000


def start_deap(unfit_count):
    """The optimum, at 0.3 for all genes after the first, lies outside the operators' bounds."""
    population, toolbox = setup(size=10)
    bounds = {"low": [0, 0.4, 0.4], "up": 1, "eta": 20}
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounds)
    toolbox.register("mutate", tools.mutPolynomialBounded, **bounds, indpb=0.5)
    for place, one in enumerate(population):
        one[1:] = [0.3, 0.3] if place < unfit_count else [0.4 + gene / 2 for gene in one[1:]]
    return population, toolbox, (np.array(bounds["low"]), 1)


@our_loops
@screened_or_not
@pytest.mark.parametrize("unfit_count", [1, 10])
def test_a_deap_start_made_under_wider_bounds(loop, screen, unfit_count):
    (population, toolbox, bounds), state = start_deap(unfit_count), KCenterState()
    given = copy.deepcopy(evaluate(population, toolbox))
    seen = logged(toolbox)
    with pytest.warns(UserWarning, match=UNFIT) as caught:
        loop(population, toolbox, 5, state=state, screen=screen)
    assert len(caught) == 1
    assert are_inside(np.array(seen), bounds)
    if loop is whole_loop:
        assert are_inside(np.array(population + state.memory.front.payloads), bounds)
    if screen:
        assert state.evaluations == given + seen


def test_an_unevaluated_deap_start_is_moved_inside():
    population, toolbox, bounds = start_deap(4)
    seen = logged(toolbox)
    with pytest.warns(UserWarning, match=UNFIT):
        eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 3, verbose=False)
    assert len(seen) == 40
    assert are_inside(np.array(seen), bounds)


@pytest.mark.parametrize("loop", [stock_loop, whole_loop, parts_loop])
def test_where_deaps_own_operators_lead_is_not_outside(loop):
    population, toolbox = setup(size=20)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=19, indpb=1e-9)
    toolbox.register("evaluate", lambda x: (x[0] + x[1], x[1] - x[0]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert min(one[1] for one in loop(population, toolbox, 30)) < 0


@pytest.mark.filterwarnings("error::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
def test_what_pymoos_sampler_draws_and_the_repair_makes_of_it_is_kept(make):
    class Doubling(Repair):
        def _do(self, problem, X, **kwargs):
            return 4 * X / X.sum(axis=1, keepdims=True)

    result = run(Paid(), make(10, repair=Doubling()), 1)
    assert len(result.pop) == 10
    assert result.pop.get("X").max() > 1


def test_an_archive_of_ones_own_follows_narrower_bounds_too():
    algorithm = intensified(10, archive=KCenterArchive(5))
    run(Paid(), algorithm, 6, copy_algorithm=False)
    algorithm.problem.xl, algorithm.problem.xu = bounds = NARROWER["narrower"]
    with pytest.warns(UserWarning, match=UNFIT):
        algorithm.next()
    assert are_inside(algorithm.archive.front.get("X"), bounds)


@pytest.mark.filterwarnings(f"ignore:some designs {UNFIT}")
@pytest.mark.parametrize("options", [[7, None], [7, None, "oak"]])
def test_a_screened_run_whose_options_move_repeats_nothing(options):
    problem, operators = discrete.named(m=Integer(bounds=(0, 3)))
    algorithm = KCenterNSGA2(10, screen=True, **operators).setup(problem, seed=1)
    for generation in range(12):
        if generation == 6:
            problem.vars["wood"] = Choice(options=options)
        algorithm.next()
    assert len(set(problem.seen)) == len(problem.seen) == 120


def test_a_deap_memory_gets_its_front_back_when_the_bounds_widen_again():
    (population, toolbox, _), state = discrete.deap_run(), KCenterState()
    whole_loop(population, toolbox, 10, state=state)
    front = state.memory.front.F
    toolbox.register("mutate", tools.mutUniformInt, low=3, up=9, indpb=0.25)
    with pytest.warns(UserWarning, match=UNFIT):
        whole_loop(population, toolbox, 1, state=state)
    assert np.min(state.memory.front.payloads) >= 3
    toolbox.register("mutate", tools.mutUniformInt, low=-2, up=9, indpb=0.25)
    whole_loop(population, toolbox, 0, state=state)
    assert np.array_equal(state.memory.front.F, front)


def test_no_unchanged_copy_among_deaps_offspring_is_unfit():
    population, toolbox, bounds = start_deap(5)
    with pytest.warns(UserWarning, match=UNFIT):
        offspring = varIntensify(evaluate(population, toolbox), toolbox, 40, 0.2, 0.2)
    assert are_inside(np.array(offspring), bounds)


def test_a_design_of_another_shape_does_not_hide_an_unfit_one():
    population, toolbox, _ = start_deap(1)
    population[-1].pop()
    with pytest.warns(UserWarning, match=UNFIT):
        whole_loop(evaluate(population, toolbox), toolbox, 5)
    assert min(one[1] for one in population) >= 0.4


@pytest.mark.filterwarnings(f"ignore:some designs {UNFIT}")
def test_a_moved_deap_start_that_is_interrupted_is_not_paid_for_twice():
    def score(one):
        calls.append(one)
        if len(calls) == 10:
            raise KeyboardInterrupt
        return objectives(one)

    (population, toolbox, _), state, calls = start_deap(10), KCenterState(), []
    toolbox.register("evaluate", score)
    with pytest.raises(KeyboardInterrupt):
        whole_loop(population, toolbox, 0, state=state)
    whole_loop(population, toolbox, 0, state=state)
    assert len(calls) == 11


def test_a_selection_of_ones_own_that_keeps_only_unfit_designs():
    (population, toolbox, bounds), state = start_deap(5), KCenterState()
    evaluate(population, toolbox)
    with pytest.warns(UserWarning, match=UNFIT):
        for size in (10, 5, 5):
            offspring = varIntensify(population[:size], toolbox, 10, 0.6, 0.4, state=state)
            assert are_inside(np.array(evaluate(offspring, toolbox)), bounds)
    assert len(state.reports) == 2
