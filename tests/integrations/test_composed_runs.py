"""Runs composed at random from odd but legal parts, each beside stock.

Every part states what holds of the children that it makes. That is checked of all that stock
evaluates and of all that we do, with the number of evaluations, and with a resumed run. Loops of
ask and tell also draw an order and a form in which results come back, and a start that may not fit.
"""

import copy
import ctypes
import pickle
import random
import warnings
from collections import Counter
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed, variable
from pymoo.core.crossover import Crossover
from pymoo.core.evaluator import Evaluator
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from deap_problems import REAL, evaluate, setup
from pf_archive_deap import KCenterState, selKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, evaluations
from stand_ins import parts, parts_loop, stock_loop, whole_loop
from telling import FORMS, drive

every_seed = pytest.mark.parametrize("seed", range(40))
creator.create("TestThree", base.Fitness, weights=(-1.0, -1.0, -1.0))
FITNESSES = {2: creator.TestMin, 3: creator.TestThree}
LETTERS = {"a": 0.1, "b": 0.4, "c": 0.8, "d": 0.0}


def objectives(genes, count):
    x = np.resize([LETTERS.get(gene, gene) for gene in genes], 4).astype(float)
    return (
        np.array([x[0], 1 - x[0] * x[1], 1 - x[0] + x[1]])[:count] + (x[2:] ** 2).sum()
    ).tolist()


def within_bounds(x):
    return all(0 <= gene <= 1 for gene in x)


def on_grid(x):
    return all(gene == round(gene, 3) for gene in x)


def is_mixed(x):
    return 0 <= x[0] <= 1 and x[1] in range(9) and x[2] in "abc"


class Odd(Problem):
    """Logs what it evaluates. Its extra output cannot be copied, and is dropped by a pickle."""

    rng = None
    """With one, the objectives and the constraint are noisy."""

    def _evaluate(self, X, out, *args, **kwargs):
        rows = [list(x.values()) if isinstance(x, dict) else x.tolist() for x in X]
        self.seen += rows
        out["F"] = np.array([objectives(row, self.n_obj) for row in rows])
        if self.rng is not None:
            out["F"] += self.rng.normal(0, 0.1, out["F"].shape)
        if self.has_constraints():
            out["G"] = 0.3 - out["F"][:, 0]
        if self.extra:
            out["model"] = np.array([Handle() for _ in rows])


class Handle:
    def __init__(self):
        self.pointer = ctypes.pointer(ctypes.c_int())

    def __deepcopy__(self, memo):
        raise AssertionError("a further output is the user's own")

    def __reduce__(self):
        return Handle, ()


class Overshooting(Crossover):
    def _do(self, problem, X, random_state=None, **kwargs):
        steps = random_state.uniform(-1, 2, (self.n_offsprings, *X.shape[1:]))
        return X[0] + steps * (X[-1] - X[1 % len(X)] + X[-1] - X[0])


class Snapping(Mutation):
    def _do(self, problem, X, random_state=None, **kwargs):
        return (X + random_state.normal(0, 0.1, X.shape)).clip(problem.xl, problem.xu).round(3)


class Rounding(Repair):
    def _do(self, problem, X, **kwargs):
        return X.round(3)


class Meddling:
    """A callback that pickles the run in one generation, and may change its size in another."""

    def __init__(self, saving, resizing):
        self.saving, self.resizing, self.calls, self.saved = saving, resizing, 0, None

    def __call__(self, algorithm):
        self.calls += 1
        if self.calls == self.resizing:
            algorithm.pop_size, algorithm.n_offsprings = algorithm.pop_size + 3, 7
        if self.calls == self.saving:
            self.saved = pickle.dumps(algorithm)


def pymoo_parts(pick):
    """A problem, the arguments of an algorithm, and the rules that its children keep."""
    shape = {"n_obj": pick([2, 2, 3]), "n_ieq_constr": pick([0, 1])}
    options, rules = {"n_offsprings": pick([None, 1, 5])}, [within_bounds]
    if pick([True, False, False, False]):
        kinds = variable.Real(bounds=(0, 1)), variable.Integer(bounds=(0, 8))
        kinds = dict(zip("xyz", (*kinds, variable.Choice(options=list("abc"))), strict=True))
        unique = {"eliminate_duplicates": mixed.MixedVariableDuplicateElimination()}
        options |= unique | {"sampling": mixed.MixedVariableSampling()}
        return (
            Odd(vars=kinds, **shape),
            options | {"mating": mixed.MixedVariableMating(**unique)},
            [is_mixed],
        )
    low, high = np.zeros(4), np.ones(4)
    if pick([True, False]):
        low[3] = high[3] = 0.25
        rules.append(lambda x: x[3] == 0.25)
    options["crossover"] = pick([SBX(), UX(), Overshooting(2, 2), Overshooting(3, 1)])
    # With an even eta, PM turns a variable that has overshot into NaN.
    options["mutation"] = pick([PM(prob=1.0, eta=19), Snapping()])
    options["repair"], options["eliminate_duplicates"] = (
        pick([None, Rounding()]),
        pick([True, False]),
    )
    rules += [on_grid] * bool(options["repair"] or isinstance(options["mutation"], Snapping))
    return Odd(n_var=4, xl=low, xu=high, **shape), options, rules


@every_seed
def test_a_composed_pymoo_run(seed):
    pick = random.Random(seed).choice
    (problem, options, rules), size = pymoo_parts(pick), pick([4, 12])
    problem.extra, moments = pick([True, False]), (pick(range(1, 6)), pick([0, 2, 4]))
    bounded = pick([None, 20])
    ours, counts = pick([parts, partial(KCenterNSGA2, capacity=bounded)]), []
    for make in (NSGA2, partial(ours, screen=pick([True, False]))):
        problem.seen, callback = [], Meddling(*moments)
        algorithm = make(size, **copy.deepcopy(options))
        result = minimize(problem, algorithm, ("n_eval", 70), seed=seed, callback=callback)
        assert all(rule(x) for x in problem.seen[size:] for rule in rules)
        resumed = pickle.loads(callback.saved)
        assert np.array_equal(resumed.run().pop.get("F"), result.pop.get("F"))
        assert resumed.problem.seen == problem.seen
        counts.append((len(problem.seen), callback.calls))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("seed", range(20))
def test_a_composed_noisy_pymoo_run(seed):
    pick = random.Random(seed).choice
    (problem, options, rules), size = pymoo_parts(pick), pick([4, 12])
    problem.extra, problem.seen, problem.rng = pick([True, False]), [], np.random.default_rng(seed)
    callback = Meddling(pick(range(1, 6)), pick([0, 2, 4]))
    algorithm = KCenterNSGA2(size, noise=True, screen=pick([True, False]), **options)
    result = minimize(problem, algorithm, ("n_eval", 70), seed=seed, callback=callback)
    first = {tuple(x) for x in problem.seen[:size]}
    assert all(rule(x) for x in problem.seen if tuple(x) not in first for rule in rules)
    assert (
        len(evaluations(result.algorithm)) == len(problem.seen) == result.algorithm.evaluator.n_eval
    )
    assert result.pop.get("F_error").all()
    assert np.array_equal(pickle.loads(callback.saved).run().pop.get("F"), result.pop.get("F"))


def pymoo_start(pick, problem, options, size):
    """An evaluated start, and how many of its first rows do not fit. Only known operators bind."""
    sampler = NSGA2(size, **copy.deepcopy(options)).setup(problem, seed=pick(range(99)))
    start = sampler.ask()
    is_known = type(options.get("crossover")) in (SBX, UX) and type(options.get("mutation")) is PM
    count = pick([0, 1, len(start)]) if is_known or "mating" in options else 0
    for one in start[:count]:
        if "mating" in options:
            one.X = one.X | pick([{"x": -0.5}, {"y": -1}, {"z": "d"}])
        else:
            one.X[pick(range(4))] = -0.05
    return Evaluator().eval(problem, start), count


@pytest.mark.filterwarnings("ignore::RuntimeWarning:pymoo")
@every_seed
def test_a_composed_pymoo_loop_of_ask_and_tell(seed):
    pick = random.Random(seed).choice
    (problem, options, rules), size = pymoo_parts(pick), pick([4, 12])
    problem.extra, problem.seen = pick([True, False]), []
    start, unfit = pymoo_start(pick, problem, options, size) if pick([True, False]) else (None, 0)
    form, outstanding, group = pick(list(FORMS.values())), pick([1, 8, 20]), pick([1, 3, 50])
    screen, in_order = pick([True, False]), pick([True, False])
    ours = partial(pick([parts, KCenterNSGA2]), screen=screen)
    for make in (NSGA2, ours):
        given = {} if start is None else {"sampling": copy.deepcopy(start[:].set("model", None))}
        problem.seen, rng = [], None if in_order else np.random.default_rng(seed)
        algorithm = make(size, **copy.deepcopy(options) | given).setup(problem, seed=seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            algorithm.next()
            first = len(problem.seen)
            drive(algorithm, 15, outstanding, group, form, rng)
            algorithm = drive(
                pickle.loads(pickle.dumps(algorithm)), 15, outstanding, group, form, rng
            )
        seen = algorithm.problem.seen
        assert len(seen) == first + 30
        if make is NSGA2 and unfit:
            continue
        assert all(rule(x) for x in seen[first:] for rule in rules)
        assert len([one for one in caught if one.category is UserWarning]) == min(unfit, 1)

    returned = [list(x.values()) if isinstance(x, dict) else x for x in algorithm.pop.get("X")]
    assert all(map(rules[0], returned))
    if options["eliminate_duplicates"]:
        assert len(set(map(tuple, seen))) == len(seen)
    if screen:
        assert len(evaluations(algorithm)) == len(seen) + (0 if start is None else len(start))


def snap(one):
    one[random.randrange(len(one))] = round(random.random(), 3)
    return (one,)


def redraw_mixed(one):
    place = random.randrange(3)
    one[place] = (random.random(), random.randrange(9), random.choice("abc"))[place]
    return (one,)


def deap_parts(pick, toolbox, size):
    """Genes for a population, and the rules that the toolbox's children keep."""
    kind = pick(["real", "frozen", "ragged", "grid", "mixed"])
    genes = [[round(random.random(), 3) for _ in range(4)] for _ in range(size)]
    if kind not in ("real", "frozen"):
        toolbox.register("mate", pick([tools.cxOnePoint, tools.cxTwoPoint]))
    if kind == "frozen":
        toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=[0, 1e-6, 0, 0], indpb=1)
        genes = [[0.1 + row[0] / 2, 0.1 + row[1] / 2, 0.5, 1] for row in genes]
        return kind, genes, [lambda x: list(x[2:]) == [0.5, 1]]
    if kind == "ragged":
        genes = [row[: random.randint(2, 4)] for row in genes]
        return kind, genes, [within_bounds, lambda x: len(x) in set(map(len, genes))]
    if kind == "grid":
        toolbox.register("mutate", snap)
        return kind, genes, [within_bounds, on_grid]
    if kind == "mixed":
        toolbox.register("mutate", redraw_mixed)
        return kind, [[row[0], random.randrange(9), "a"] for row in genes], [is_mixed]
    return kind, genes, [within_bounds]


@every_seed
def test_a_composed_deap_run(seed):
    def score(one):
        seen.append(list(one))
        if extra:
            one.notes = {"genes": len(one), "kind": kind}
        return objectives(one, count)

    pick, toolbox = random.Random(seed).choice, setup(seed=seed)[1]
    size, count, extra, cut = pick([4, 12]), pick([2, 2, 3]), pick([True, False]), pick(range(8))
    kind, genes, rules = deap_parts(pick, toolbox, size)
    holder = (
        creator.TestList if kind in ("ragged", "mixed") else pick([REAL["list"], REAL["array"]])
    )
    settings = (*pick([(0.6, 0.4), (0.3, 0.2), (0, 1), (1, 0)]), pick([None, 1, 20]))
    toolbox.register("evaluate", score)
    ours = partial(pick([whole_loop, parts_loop]), screen=pick([kind != "ragged", False]))
    for loop in (stock_loop, ours):
        endings = []
        for lengths in ((8,), (cut, 8 - cut)):
            population, state, seen = [holder(row) for row in genes], KCenterState(), []
            for one in population:
                one.fitness = FITNESSES[count]()
            random.seed(seed)
            for ngen in lengths:
                loop(population, toolbox, ngen, *settings, state)
                population, state = pickle.loads(pickle.dumps((population, state)))
            endings.append((seen, list(map(list, population))))
        assert endings[0] == endings[1]
        assert all(rule(x) for x in seen for rule in rules)
        chance, slots = sum(settings[:2]), 8 * (settings[2] or size)
        spread = 4 * (slots * chance * (1 - chance)) ** 0.5
        assert len(seen) - size == pytest.approx(slots * chance, abs=spread)


@every_seed
def test_a_composed_deap_loop_with_results_outstanding(seed):
    pick, toolbox = random.Random(seed).choice, setup(seed=seed)[1]
    size, count, batch, outstanding = pick([4, 12]), pick([2, 3]), pick([1, 5]), pick([1, 8])
    kind, genes, rules = deap_parts(pick, toolbox, size)
    unfit = pick([0, 1, size]) if kind == "real" else 0
    screen, state = pick([kind != "ragged", False]), KCenterState()
    toolbox.register("evaluate", lambda one: seen.append(list(one)) or objectives(one, count))
    ours = partial(varIntensify, state=state, screen=screen)
    for vary in (algorithms.varOr, ours):
        population, waiting, seen = [creator.TestList(row) for row in genes], [], []
        for place, one in enumerate(population):
            one.fitness = FITNESSES[count]()
            # Stock's operators turn such a gene into a complex number.
            if vary is ours and place < unfit:
                one[2] = -0.05
        evaluate(population, toolbox)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            for _ in range(25):
                while len(waiting) < outstanding:
                    waiting += vary(population, toolbox, batch, 0.6, 0.4)
                child = waiting.pop(random.randrange(len(waiting)))
                population = selKCenter(population + evaluate([child], toolbox), size)
        assert len(seen) == size + 25
        assert all(rule(x) for x in seen[size:] for rule in rules)
    assert len(caught) == min(unfit, 1)
    if screen:
        assert Counter(map(tuple, state.evaluations)) == Counter(map(tuple, seen))
