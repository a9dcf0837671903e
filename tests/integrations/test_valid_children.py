"""No child is one that the user's own operators would never make. Stock is the control."""

import math
import random

import numpy as np
import pytest
from deap import creator, tools
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.core.crossover import Crossover
from pymoo.core.mating import Mating
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.gauss import GM
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection

from deap_problems import holed, logged, setup
from pymoo_problems import Holed, run
from stand_ins import every_algorithm, every_loop, our_loops


class Blend(Crossover):
    def __init__(self):
        super().__init__(2, 2)

    def _do(self, problem, X, random_state=None, **kwargs):
        return X + random_state.uniform(-0.5, 1.5, X.shape) * (X[::-1] - X)


def evaluated_by(algorithm, generations=12):
    return run(Holed(), algorithm, generations).algorithm.callback.seen.get("X")


@every_algorithm
def test_a_crossover_that_overshoots_is_followed_by_the_mutation_that_clips(make):
    X = evaluated_by(make(40, crossover=Blend(), mutation=PM(prob=1.0)), 40)
    assert 0 <= X.min() <= X.max() <= 1


@every_algorithm
def test_a_matings_own_loop_has_the_last_word(make):
    class Rounding(Mating):
        def do(self, *args, **kwargs):
            offspring = super().do(*args, **kwargs)
            return offspring.set("X", offspring.get("X").round(2))

    X = evaluated_by(make(20, mating=Rounding(TournamentSelection(binary_tournament), SBX(), PM())))
    assert np.array_equal(X[20:], X[20:].round(2))


@every_algorithm
@pytest.mark.parametrize("mutation", [PM(prob=0.0), PM(prob_var=0.0), GM(sigma=0.0)])
@pytest.mark.parametrize("crossover", [SBX(), UX()])
def test_a_mutation_that_is_off_moves_no_variable(make, mutation, crossover, rng):
    start = np.column_stack([rng.random((20, 2)), np.full(20, 0.5)])
    X = evaluated_by(make(20, start, crossover=crossover, mutation=mutation))
    assert set(X[:, 2]) == {0.5}
    assert np.isin(X, start).all() == isinstance(crossover, UX)


def annuity(rate):
    return rate / (1 - (1 + rate) ** -20)


CANCELLING = {
    "annuity": lambda x: ((1 + 9 * x[0]) * annuity(x[1] / 5), 1 / (0.1 + x[0]) + x[2]),
    "at the upper bound": lambda x: (x[0], 1 - x[0] + annuity((1 - x[1]) / 5) + x[2]),
    "beside a root": lambda x: (x[0], 1 - x[0] + annuity(x[1] / 5) + x[2] ** 0.25),
    "exponential": lambda x: (x[0] + x[1] / (1 - math.exp(-x[1])), 1 - x[0] + x[2]),
    "with noise": lambda x: (x[0] + random.gauss(0, 0.01), 1 - x[0] + annuity(x[1] / 5)),
}
every_objective = pytest.mark.parametrize("function", CANCELLING.values(), ids=CANCELLING)


@every_algorithm
@every_objective
def test_an_objective_that_cancels_beside_a_bound_in_pymoo(make, function):
    class Cancelling(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = np.array([function(x) for x in X.tolist()])

    for seed in range(2):
        random.seed(seed)
        result = run(Cancelling(n_var=3, n_obj=2, xl=0.0, xu=1.0), make(40), 30, seed=seed)
        assert np.isfinite(result.F).all()


@every_loop
@every_objective
def test_an_objective_that_cancels_beside_a_bound_in_deap(loop, function):
    for seed in range(2):
        population, toolbox = setup(seed=seed)
        toolbox.register("evaluate", function)
        assert len(loop(population, toolbox, 30)) == 40


@every_loop
@pytest.mark.parametrize("mate", ["blending", "swapping"])
def test_a_gene_that_no_operator_moves_keeps_its_values(loop, mate):
    population, toolbox = setup()
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=[0.001, 0.001, 0], indpb=1)
    if mate == "swapping":
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=20, indpb=0)
    for one in population:
        one[:] = 0.2 + one[0] / 2, 0.2 + one[1] / 2, 0.5
    start, seen = {gene for one in population for gene in one}, logged(toolbox)
    loop(population, toolbox, 4)
    assert {one[2] for one in seen} == {0.5}
    assert ({gene for one in seen for gene in one} == start) == (mate == "swapping")


@every_loop
@pytest.mark.parametrize("seed", range(4))
def test_real_lists_of_many_lengths(loop, seed):
    toolbox = setup(seed=seed)[1]
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("evaluate", lambda x: np.add(holed(x), len(x) / 10).tolist())
    population = [
        creator.TestList(random.random() for _ in range(random.randint(2, 8))) for _ in range(20)
    ]
    lengths, seen = set(map(len, population)), logged(toolbox)
    assert set(map(len, loop(population, toolbox, 25))) == {min(lengths)}
    assert set(map(len, seen)) <= lengths


def rounded(genes):
    return [round(gene, 2) for gene in genes]


def in_place(one):
    one[0], one[1], one[2] = rounded(one)
    return True


REPAIRS = {
    "a list": rounded,
    "a tuple": lambda one: tuple(rounded(one)),
    "an array": lambda one: np.array(rounded(one)),
    "genes in a tuple": lambda one: (rounded(one),),
    "an individual": lambda one: type(one)(rounded(one)),
    "a flag": in_place,
}


@our_loops
@pytest.mark.parametrize("kind", ["list", "array", "numpy"])
@pytest.mark.parametrize("repair", REPAIRS.values(), ids=REPAIRS)
def test_what_a_repair_returns_is_put_back_in_the_child(loop, kind, repair):
    population, toolbox = setup(kind, 10)
    toolbox.register("repair", repair)
    seen = logged(toolbox)
    loop(population, toolbox, 3)
    assert {type(one) for one in seen} == {type(population[0])}
    assert all(list(one) == rounded(one) for one in seen[10:])


@our_loops
@pytest.mark.parametrize(
    "repair", [lambda one, limit: one, lambda everyone: [one.fitness for one in everyone], 3]
)
def test_a_repair_of_another_kind_is_left_alone_with_one_warning(loop, repair):
    plain, (population, toolbox) = loop(*setup(), 3), setup()
    toolbox.repair = repair
    with pytest.warns(UserWarning, match="repair is left alone") as caught:
        assert loop(population, toolbox, 3) == plain
    assert len(caught) == 1


@our_loops
def test_a_repair_may_return_a_plain_set(loop):
    toolbox = setup()[1]
    toolbox.register("evaluate", lambda items: (sum(items), -len(items)))
    toolbox.register("mutate", lambda items: (items.add(random.randrange(9)) or items,))
    toolbox.register("repair", lambda items: set(items) - {3})
    seen = logged(toolbox)
    loop([creator.TestSet([item]) for item in (0, 1, 2, 4)], toolbox, 20, 0, 1)
    assert set().union(*seen) == set(range(9)) - {3}
