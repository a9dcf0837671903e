"""Whatever users put in their individuals is left to them. Stock is the control."""

import copy
import ctypes
import random
import threading

import numpy as np
import pandas as pd
import pytest
from deap import base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real

from deap_problems import having, holed, setup
from pf_archive_deap import KCenterHallOfFame, selKCenter
from pymoo_problems import Holed, run
from stand_ins import every_algorithm, every_loop, parts_loop, stock_loop, whole_loop


class Node:
    visits = 0

    def __init__(self):
        self.weight, self.links = random.random(), []

    def __getstate__(self):
        Node.visits += 1
        return self.__dict__


def graph():
    nodes = [Node() for _ in range(9)]
    for node in nodes:
        node.links = [other for other in nodes if other is not node]
    return creator.TestList(nodes)


def in_an_attribute():
    individual = creator.TestList([0, 0])
    individual.weight = random.random()
    return individual


class Locked:
    """It can be cloned, but not pickled."""

    def __init__(self):
        self.weight, self.lock = random.random(), threading.Lock()

    def __deepcopy__(self, memo):
        return copy.copy(self)


# How to make an individual, and where its one real gene is.
HOLDERS = {
    "graph": (graph, lambda one: one[0]),
    "series": (
        lambda: creator.TestList([pd.Series({"weight": random.random()})]),
        lambda one: one[0],
    ),
    "attribute": (in_an_attribute, lambda one: one),
    "locked": (lambda: creator.TestList([Locked()]), lambda one: one[0]),
}


@every_loop
@pytest.mark.parametrize("holder", HOLDERS)
def test_genes_in_any_holder_cost_one_mutation_a_child_and_linear_time(loop, holder):
    def mutate(one):
        calls.append(1)
        place(one).weight = random.random()
        return (one,)

    (make, place), toolbox, calls = HOLDERS[holder], setup()[1], []
    toolbox.register("mutate", mutate)
    toolbox.register("evaluate", lambda one: holed([place(one).weight]))
    Node.visits = 0
    assert len(loop([make() for _ in range(10)], toolbox, 6, cxpb=0, mutpb=1)) == 10
    assert len(calls) == 60
    # Stock visits each node once a child. We also compare, and keep copies.
    assert Node.visits <= 7 * 9 * 60


class Model:
    def __init__(self, mesh):
        self.mesh, self.handle = mesh, ctypes.pointer(ctypes.c_int(1))


@every_algorithm
def test_further_outputs_are_shared_not_copied(make):
    class Modelled(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["model"] = np.array([Model(mesh) for _ in X])

    mesh = np.zeros(100)
    result = run(Modelled("constrained"), make(20))
    held = [] if make is NSGA2 else result.archive.front
    assert all(one.get("model").mesh is mesh for one in (*result.pop, *held))


@every_algorithm
def test_a_choice_stays_the_users_own_object(make):
    class Choosing(ElementwiseProblem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = [X["x"] + costs[X["material"]], 1 - X["x"] - costs[X["material"]] ** 2]

    costs = {Model(None): cost for cost in (0.1, 0.5, 0.9)}
    problem = Choosing(
        vars={"x": Real(bounds=(0, 1)), "material": Choice(options=list(costs))}, n_obj=2
    )
    unique = {"eliminate_duplicates": mixed.MixedVariableDuplicateElimination()}
    options = {"mating": mixed.MixedVariableMating(**unique), **unique}
    result = run(problem, make(10, mixed.MixedVariableSampling(), **options), 6)
    assert all(one.X["material"] in costs for one in result.pop)


class Ruled(base.Fitness):
    """Violators, whose first objective is below 0.5, go last."""

    weights = (-1.0, -1.0)

    def dominates(self, other):
        ours, theirs = self.values[0] < 0.5, other.values[0] < 0.5
        return theirs if ours != theirs else super().dominates(other)


@pytest.mark.parametrize("k", [0, 1, 30, 60, 100])
def test_a_fitness_with_its_own_dominates_decides_the_fronts(k, rng):
    individuals = having(rng.random((100, 2)), kind=Ruled)
    fronts = tools.sortNondominated(individuals, 100)
    ranks = {one[0]: rank for rank, front in enumerate(fronts) for one in front}
    ours, stock = (select(individuals, k) for select in (selKCenter, tools.selNSGA2))
    assert [ranks[one[0]] for one in ours] == [ranks[one[0]] for one in stock]
    assert len({one[0] for one in ours}) == k


def test_a_failed_evaluation_still_goes_last_under_an_own_dominates():
    individuals = having([(np.nan, 0), (0.1, 0), (0.6, 1)], kind=Ruled)
    assert selKCenter(individuals, 3) == [[2], [1], [0]]


def test_a_loop_of_parts_follows_an_own_dominates_and_says_once_that_its_parents_do_not():
    population, toolbox = setup()
    for one in population:
        one.fitness = Ruled()
    control = stock_loop(copy.deepcopy(population), toolbox, 15)
    with pytest.warns(UserWarning, match="`dominates` of its own") as caught:
        parts_loop(population, toolbox, 15)
    assert len(caught) == 1
    assert all(one.fitness.values[0] >= 0.5 for one in (*population, *control))


def test_a_memory_refuses_an_own_dominates(rng):
    population, toolbox = setup()
    for one in population:
        one.fitness = Ruled()
    with pytest.raises(TypeError, match=r"eaKCenter .* dominates of its own.*selKCenter"):
        whole_loop(population, toolbox, 1)
    assert not any(one.fitness.valid for one in population)
    with pytest.raises(TypeError, match=r"KCenterHallOfFame .* dominates of its own"):
        KCenterHallOfFame(3).update(having(rng.random((9, 2)), kind=Ruled))


def violating(one):
    one.fitness.constraint_violation = [1.0]
    return ()


@pytest.mark.skipif(not hasattr(base, "ConstrainedFitness"), reason="no ConstrainedFitness")
def test_a_violation_that_a_pool_loses_is_named():
    population, toolbox = setup(size=4)
    for one in population:
        one.fitness = type("Fitness", (base.ConstrainedFitness,), {"weights": (-1, -1)})()
    toolbox.register("evaluate", violating)
    # A pool's workers get copies.
    toolbox.register("map", lambda f, batch: [f(copy.deepcopy(one)) for one in batch])
    with pytest.raises(ValueError, match=r"toolbox\.map lost it.*map of your own"):
        whole_loop(population, toolbox, 1)
