"""Integers, bits and mixed variables get the moves, and every child is a legal design."""

import random

import numpy as np
import pytest
from deap import creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.mutation import Mutation
from pymoo.core.variable import Choice, Integer
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

import discrete
from pf_archive._search.moves import BY_STEPS
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival, intensification_reports, intensify
from pymoo_problems import run
from stand_ins import every_algorithm, every_loop, stock_loop


def stepped(reports):
    names = {name for report in reports for name in report.children}
    assert names
    return names <= {*BY_STEPS, "chord"}


@every_algorithm
@pytest.mark.parametrize("build", [discrete.integers, discrete.rounded, discrete.bits])
def test_pymoo_arrays_keep_their_type_and_bounds(make, build):
    problem, options = build()
    algorithm = run(problem, make(20, **options)).algorithm
    X = algorithm.callback.seen.get("X")
    assert X.dtype.kind == ("b" if build is discrete.bits else "i")
    assert X.min() >= -2
    assert X.max() <= 9
    assert make is NSGA2 or stepped(intensification_reports(algorithm))


@every_algorithm
@pytest.mark.parametrize("build", [discrete.named, discrete.with_a_real])
def test_mixed_variables_keep_their_kinds(make, build):
    problem, options = build()
    algorithm = run(problem, make(20, **options)).algorithm
    for n, wood, glued, one, m, *real in problem.seen:
        assert all(isinstance(whole, int | np.integer) for whole in (n, m))
        assert (n in range(-3, 10), wood in discrete.OPTIONS, m in range(21)) == (True,) * 3
        assert (isinstance(glued, bool | np.bool_), one) == (True, "only")
        assert all(0 <= x <= 1 for x in real)
    assert make is NSGA2 or stepped(intensification_reports(algorithm))


def test_options_may_be_objects_without_a_hash():
    class Unhashable:
        __hash__ = None

        def __float__(self):
            return 1.0

    shapes = [Unhashable(), Unhashable()]
    problem = discrete.named(shape=Choice(options=shapes))[0]
    algorithm = run(problem, intensify(MixedVariableGA(20, survival=KCenterSurvival()))).algorithm
    assert stepped(intensification_reports(algorithm))
    assert {id(x[-1]) for x in problem.seen} == set(map(id, shapes))


class Even(Mutation):
    def _do(self, problem, X, random_state=None, **kwargs):
        return 2 * random_state.integers(5, size=X.shape)


@pytest.mark.parametrize("vectors", [None, False, True])
@pytest.mark.parametrize("build", [discrete.integers, discrete.named])
def test_a_users_own_mutation_keeps_its_rule_unless_vectors_is_given(build, vectors):
    problem, options = build()
    (options["mating"].mutation if "mating" in options else options).update(
        {Integer if "mating" in options else "mutation": Even()}
    )
    algorithm = run(problem, KCenterNSGA2(20, vectors=vectors, **options)).algorithm
    assert all(x[0] % 2 == 0 for x in problem.seen[20:]) == (not vectors)
    assert stepped(intensification_reports(algorithm)) == bool(vectors)


def test_vectors_false_leaves_standard_operators_alone():
    problem, options = discrete.integers()
    algorithm = run(problem, KCenterNSGA2(20, vectors=False, **options)).algorithm
    assert not stepped(intensification_reports(algorithm))


def test_a_mixed_kind_whose_mutation_is_off_keeps_the_values_that_it_has():
    problem, options = discrete.named()
    options["mating"].mutation[Integer] = PM(prob=0.0, vtype=float, repair=RoundingRepair())
    options["mating"].crossover[Integer] = options["mating"].crossover[Choice]
    assert run(problem, KCenterNSGA2(5, **options)).algorithm.callback.children
    assert {x[4] for x in problem.seen} == {x[4] for x in problem.seen[:5]}


@every_loop
@pytest.mark.parametrize(("kind", "count"), [("integers", 4), ("bits", 14), ("booleans", 14)])
def test_deap_genes_keep_their_type_and_bounds(loop, kind, count):
    (population, toolbox, seen), state = discrete.deap_run(kind, count), KCenterState()
    loop(population, toolbox, 12, state=state)
    genes = [gene for one in seen for gene in one]
    assert set(map(type, genes)) == {bool if kind == "booleans" else int}
    assert set(genes) == (set(range(-2, 10)) if kind == "integers" else {0, 1})
    assert loop is stock_loop or stepped(state.reports)


def test_with_vectors_a_deap_list_may_mix_integers_and_floats():
    def mutate(one):
        one[:] = random.randint(0, 9), random.uniform(0, 9)
        return (one,)

    _, toolbox, seen = discrete.deap_run()
    toolbox.register("mutate", mutate)
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    population, state = [mutate(creator.TestList())[0] for _ in range(20)], KCenterState()
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 9, verbose=False, vectors=(0, 9), state=state)
    assert stepped(state.reports)
    assert {tuple(map(type, one)) for one in seen} == {(int, float)}
    assert all(0 <= gene <= 9 for one in seen for gene in one)
