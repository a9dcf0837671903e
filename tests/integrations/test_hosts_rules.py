"""The frameworks' own rules hold as in stock, which is the control, and so do our own options."""

import copy
import pickle
import random

import numpy as np
import pytest
from deap import creator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.variable import Real
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.gauss import GM
from pymoo.operators.mutation.pm import PM
from sklearn.ensemble import RandomForestRegressor, StackingRegressor
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

import discrete
from deap_problems import logged, setup
from pf_archive import KCenterArchiver
from pf_archive._search.moves import BY_STEPS
from pf_archive_deap import KCenterHallOfFame
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensification_reports, intensify
from pymoo_problems import Holed, run
from screened import Paid
from stand_ins import every_algorithm, every_loop, our_loops, whole_loop
from telling import intensified


class Tolerant(Evaluator):
    """Gives each individual a tolerance of 0.3 for one kind of constraint."""

    def __init__(self, kind, cache):
        super().__init__()
        self.kind, self.cache = kind, cache

    def _eval(self, problem, pop, *args, **kwargs):
        for one in pop:
            one.config[self.kind]["eps"], one.config["cache"] = 0.3, self.cache
        super()._eval(problem, pop, *args, **kwargs)


@pytest.mark.parametrize("cache", [True, False])
@pytest.mark.parametrize("kind", ["cv_eq", "cv_ieq"])
def test_an_individuals_own_tolerance_holds_everywhere(kind, cache):
    """The best designs, with x[1] at 0.3, are feasible only within the tolerance."""

    def finish(make, **options):
        name, count = ("H", "n_eq_constr") if kind == "cv_eq" else ("G", "n_ieq_constr")
        problem = Paid(lambda x, out: out.update({name: 0.55 - x[1]}), **{count: 1})
        return run(problem, make(10, evaluator=Tolerant(kind, cache), **options), 8)

    control, ours = finish(NSGA2), finish(KCenterNSGA2, screen=True)
    assert control.X[:, 1].min() < 0.5
    front = ours.archive.front.get("X")
    assert len(front) > 20
    assert np.median(front[:, 1]) == pytest.approx(0.3, abs=0.03)


@every_algorithm
def test_each_child_has_a_config_of_its_own(make):
    def loosen(algorithm):
        for child in algorithm.off:
            child.config["cv_eps"] += 0.01
            child.config["cv_eq"]["eps"] += 1
        found.extend((one.config["cv_eps"], one.config["cv_eq"]["eps"]) for one in algorithm.off)

    found = []
    run(Holed("constrained"), make(10), 4, callback=loosen)
    assert set(found) == {(0.01, 1.0001)}


def test_a_violation_that_is_given_without_G_steers_the_model():
    def count_feasible(screen):
        algorithm = KCenterNSGA2(10, screen=screen).setup(Paid(n_ieq_constr=1), seed=1)
        feasible = 0
        for _ in range(10):
            batch = algorithm.ask()
            X = batch.get("X")
            CV = np.maximum(((X[:, 1:] - 0.8) ** 2).sum(axis=1, keepdims=True) - 0.01, 0)
            algorithm.tell(infills=batch.set("F", Paid().evaluate(X), "CV", CV))
            feasible += np.count_nonzero(CV == 0)
        return feasible

    assert count_feasible(screen=True) > count_feasible(screen=False) + 5


def assigned(operator, **settings):
    vars(operator).update(settings)
    return operator


@every_algorithm
@pytest.mark.parametrize(
    ("mutation", "is_on"),
    [
        (assigned(PM(), prob=0.0), False),
        (assigned(PM(), prob_var=0), False),
        (assigned(GM(), sigma=0.0), False),
        (PM(prob=np.zeros(20)), False),
        (PM(prob_var=0.0, at_least_once=True), True),
        (assigned(PM(prob=0.0), prob=0.5), True),
    ],
)
def test_a_mutation_is_on_or_off_as_stock_reads_it(make, mutation, is_on, rng):
    start = rng.random((20, 3))
    options = {"crossover": UX(), "mutation": mutation, "eliminate_duplicates": False}
    algorithm = run(Holed(), make(20, start, **options)).algorithm
    assert np.isin(algorithm.callback.seen.get("X"), start).all() == (not is_on)
    moves = {one.get("intensified") for one in algorithm.callback.children}
    assert bool(moves & BY_STEPS.keys()) == (is_on and make is not NSGA2)


@pytest.mark.parametrize("options", [{}, {"screen": True}, {"vectors": False}])
@pytest.mark.parametrize(
    "operators",
    [
        {"mutation": PM(eta=np.linspace(5, 50, 10))},
        {"mutation": PM(prob_var=np.linspace(0.2, 1, 10), prob=np.ones(10))},
        {
            "crossover": SBX(eta=np.linspace(5, 50, 5), prob=np.ones(5)),
            "mutation": PM(prob_var=1.0),
        },
    ],
)
def test_a_setting_with_one_entry_a_child(operators, options):
    control = run(Holed(), NSGA2(10, eliminate_duplicates=False, **operators), 5).algorithm
    ours = run(Holed(), KCenterNSGA2(10, **operators, **options), 5).algorithm
    assert ours.evaluator.n_eval == control.evaluator.n_eval
    assert ours.callback.children


def test_a_setting_with_one_entry_a_child_in_a_mixed_mating():
    problem, options = discrete.with_a_real()
    options["mating"].mutation[Real] = PM(eta=np.linspace(5, 50, 10))
    run(problem, KCenterNSGA2(10, **options), 5)
    assert len(problem.seen) == 50


class Forgetful(list):
    """Its clones are not evaluated."""

    def __init__(self, genes):
        super().__init__(genes)
        self.fitness = creator.TestMin()

    def __deepcopy__(self, memo):
        return Forgetful(self)


@every_loop
def test_clones_that_are_not_evaluated(loop):
    population, toolbox = setup(size=10)
    seen = logged(toolbox)
    population = loop(list(map(Forgetful, population)), toolbox, 20)
    assert len(seen) == 210
    assert all(one.fitness.values == toolbox.evaluate(one) for one in population)


def test_the_hall_of_fame_keeps_the_values_of_such_clones():
    (population, toolbox), hall = setup(size=10), KCenterHallOfFame(3)
    whole_loop(list(map(Forgetful, population)), toolbox, 3, halloffame=hall)
    assert [one.fitness.values for one in hall] == list(map(toolbox.evaluate, hall))


@every_loop
@pytest.mark.parametrize("lazy", [map, lambda f, children: (f(one) for one in children)])
def test_decorators_that_return_an_iterator(loop, lazy):
    def snap(one):
        one[0] = round(one[0], 3)
        return one

    population, toolbox = setup(size=10)
    for name in ("mate", "mutate"):
        toolbox.decorate(name, lambda plain: lambda *a, **k: lazy(snap, plain(*a, **k)))
    seen = logged(toolbox)
    loop(population, toolbox, 5)
    assert len(seen) == 60
    assert all(one[0] == round(one[0], 3) for one in seen[10:])


def fail_once(one, calls=[]):  # noqa: B006
    calls.append(1)
    if len(calls) % 7 == 0:
        raise TypeError("a slip")


@our_loops
@pytest.mark.parametrize(
    ("repair", "error"),
    [
        (lambda one: one[0] + "a", TypeError),
        (lambda one: round(one[0], "2") if one[0] > 0.5 else one, TypeError),
        (fail_once, TypeError),
        (lambda one: one.missing, AttributeError),
    ],
)
def test_an_error_inside_a_repair_is_raised(loop, repair, error):
    population, toolbox = setup(size=20)
    toolbox.register("repair", repair)
    seen = logged(toolbox)
    with pytest.raises(error):
        loop(population, toolbox, 3)
    assert len(seen) == 20


def test_sets_are_refused_as_sets():
    toolbox = setup()[1]
    population = [creator.TestSet(random.sample(range(9), 3)) for _ in range(4)]
    with pytest.raises(TypeError, match="each of these is a set"):
        whole_loop(population, toolbox, 1, screen=True)


@pytest.mark.filterwarnings("error:screening")
@pytest.mark.parametrize("wrap", [lambda model: model, make_pipeline])
def test_a_regressor_that_hides_predict_until_it_is_fitted(wrap):
    stack = StackingRegressor([("a", Ridge(1e-3)), ("b", Ridge(1))], cv=2)
    algorithm = run(Paid(), KCenterNSGA2(10, screen=wrap(stack)), 3).algorithm
    assert intensification_reports(algorithm)[0].screened > 0


@pytest.mark.filterwarnings("error")
def test_a_fitted_regressor_gives_the_run_of_an_unfitted_one(rng):
    unfitted = RandomForestRegressor(3, warm_start=True)
    fitted = copy.deepcopy(unfitted).fit(rng.random((9, 6)), rng.random((9, 2)))
    problems = Paid(), Paid()
    for problem, model in zip(problems, (unfitted, fitted), strict=True):
        run(problem, KCenterNSGA2(10, screen=model), 3)
    assert np.array_equal(problems[0].X, problems[1].X)


def halfway(problem, parent, neighbor, random_state):
    return parent.X + random_state.random() * (neighbor.X - parent.X)


@pytest.mark.parametrize(
    "option",
    [
        {"operator": halfway},
        {"archiver": KCenterArchiver(outliers=0)},
        {"share": 0.2},
        {"vectors": False},
        {"screen": True},
    ],
)
def test_a_second_intensify_changes_only_what_it_names(option):
    once, twice = intensify(NSGA2(20), **option), intensify(intensify(NSGA2(20), **option))
    first, second = (run(Holed(), one, 5, verbose=True).algorithm for one in (once, twice))
    assert intensification_reports(first) == intensification_reports(second)
    assert len(first.output.columns) == len(second.output.columns)


def test_a_second_intensify_turns_moves_on_that_were_off():
    algorithm = intensify(KCenterNSGA2(10, intensify=False, screen=True))
    assert intensification_reports(run(Holed(), algorithm, 3).algorithm)[-1].children


class OwnNSGA2(NSGA2):
    def _advance(self, infills=None, **kwargs):
        self.data["advanced"] = self.data.get("advanced", 0) + 1
        return super()._advance(infills=infills, **kwargs)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))]
)
def test_an_intensified_algorithm_stays_one_of_its_class(duplicate):
    original = OwnNSGA2(10)
    assert intensify(original) is original
    algorithm = run(Holed(), duplicate(original), 4).algorithm
    assert isinstance(algorithm, OwnNSGA2)
    assert type(algorithm).__name__ == "OwnNSGA2"
    assert algorithm.data["advanced"] == len(intensification_reports(algorithm)) == 3


def test_an_algorithm_whose_intensified_mating_is_replaced_is_stock_again():
    algorithm = intensified(10)
    algorithm.mating = NSGA2().mating
    assert np.array_equal(run(Holed(), algorithm).X, run(Holed(), NSGA2(10)).X)


def test_an_intensified_mating_works_in_another_algorithm():
    problem = Paid()
    algorithm = run(problem, NSGA2(10, mating=intensified(10, screen=True).mating), 5).algorithm
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)
    assert len(intensification_reports(algorithm)) == 4
