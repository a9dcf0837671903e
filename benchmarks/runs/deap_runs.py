"""One seeded DEAP run of each contender, with the operators of DEAP's NSGA-II example."""

import array
import random
from collections.abc import Callable
from functools import partial
from typing import Any

import moocore
import numpy as np
from deap import algorithms, base, creator, tools
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.problems.combinatorial import Tour
from pf_archive_deap import eaKCenter, selKCenter

POPULATION = 100
# They sum to 1, so varOr makes no unevaluated copies and every run has the same budget.
CXPB, MUTPB = 0.7, 0.3
PENALTY = 1e6

creator.create("BenchmarkFitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("BenchmarkIndividual", array.array, typecode="d", fitness=creator.BenchmarkFitness)
creator.create("BenchmarkGenes", array.array, typecode="i", fitness=creator.BenchmarkFitness)


def make_toolbox(problem: str | Problem) -> Any:
    problem = make_problem(problem) if isinstance(problem, str) else problem
    low, up, size = problem.xl.tolist(), problem.xu.tolist(), problem.n_var
    toolbox = base.Toolbox()
    if isinstance(problem, Tour):
        toolbox.register("new", lambda: creator.BenchmarkGenes(random.sample(range(size), size)))
        toolbox.register("mate", tools.cxOrdered)
        toolbox.register("mutate", tools.mutInversion)
    elif problem.vtype is bool:
        toolbox.register("new", lambda: creator.BenchmarkGenes(random.choices((0, 1), k=size)))
        toolbox.register("mate", tools.cxTwoPoint)
        toolbox.register("mutate", tools.mutFlipBit, indpb=1 / size)
    elif problem.vtype is int:
        low, up = list(map(int, low)), list(map(int, up))
        toolbox.register("new", lambda: creator.BenchmarkGenes(map(random.randint, low, up)))
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", tools.mutUniformInt, low=low, up=up, indpb=1 / size)
    else:
        toolbox.register("new", lambda: creator.BenchmarkIndividual(map(random.uniform, low, up)))
        bounded = {"low": low, "up": up, "eta": 20.0}
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounded)
        toolbox.register("mutate", tools.mutPolynomialBounded, **bounded, indpb=1 / size)

    def penalised(X: Array) -> Array:
        F, G = problem.evaluate(X, return_values_of=["F", "G"])
        excess = np.maximum(G, 0).sum(axis=1, keepdims=True)
        return np.where(excess > 0, PENALTY + excess, F)

    # pymoo's problems are vectorised, so a generation is evaluated in one call.
    toolbox.register("evaluate", penalised)
    toolbox.register("map", lambda f, batch: f(np.array(batch)).tolist() if batch else [])
    return toolbox


def evaluate(individuals: list[Any], toolbox: Any) -> None:
    for individual, values in zip(
        individuals, toolbox.map(toolbox.evaluate, individuals), strict=True
    ):
        individual.fitness.values = values


def tournament_loop(population: list[Any], toolbox: Any, generations: int) -> list[Any]:
    """NSGA-II proper: crowded tournament, then crossover and mutation of every child."""
    evaluate(population, toolbox)
    size = len(population)
    population = toolbox.select(population, size)
    for _ in range(generations - 1):
        parents = tools.selTournamentDCD(population, size)
        offspring = algorithms.varAnd(parents, toolbox, cxpb=0.9, mutpb=1.0)
        evaluate(offspring, toolbox)
        population = toolbox.select(population + offspring, size)
    return population


def plus_loop(
    loop: Callable[..., Any], population: list[Any], toolbox: Any, generations: int
) -> list[Any]:
    sizes = (len(population), len(population))
    return loop(population, toolbox, *sizes, CXPB, MUTPB, generations - 1, verbose=False)[0]


def run(
    name: str, problem: str | Problem, generations: int, seed: int, size: int = POPULATION
) -> Array:
    """The final front of "selector", "selector, eaMuPlusLambda" or "eaKCenter[, screened]"."""
    random.seed(seed)
    toolbox = make_toolbox(problem)
    selector, _, plus = name.partition(", ")
    loop = partial(plus_loop, algorithms.eaMuPlusLambda) if plus else tournament_loop
    if selector == "selNSGA2":
        # The same fronts as the default sort, sooner.
        toolbox.register("select", tools.selNSGA2, nd="log")
    else:
        toolbox.register("select", selKCenter)
        if selector == "eaKCenter":
            loop = partial(plus_loop, partial(eaKCenter, screen=plus == "screened"))
    population = loop([toolbox.new() for _ in range(size)], toolbox, generations)
    F = moocore.filter_dominated(np.array([ind.fitness.values for ind in population]))
    return F[F[:, 0] < PENALTY]
