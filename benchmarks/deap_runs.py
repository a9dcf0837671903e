"""One seeded DEAP run of each contender, with the operators of DEAP's NSGA-II example."""

import array
import random
from collections.abc import Callable
from functools import partial
from typing import Any

import moocore
import numpy as np
from deap import algorithms, base, creator, tools

from benchmarks.problems import Array, make_problem
from pf_archive_deap import eaKCenter, selKCenter

POPULATION = 100
# They sum to 1, so varOr makes no unevaluated copies and every run has the same budget.
CXPB, MUTPB = 0.7, 0.3

creator.create("BenchmarkFitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("BenchmarkIndividual", array.array, typecode="d", fitness=creator.BenchmarkFitness)


def make_toolbox(name: str) -> Any:
    problem = make_problem(name)
    low, up = problem.xl.tolist(), problem.xu.tolist()
    toolbox = base.Toolbox()
    toolbox.register("new", lambda: creator.BenchmarkIndividual(map(random.uniform, low, up)))
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=low, up=up, eta=20.0)
    toolbox.register(
        "mutate", tools.mutPolynomialBounded, low=low, up=up, eta=20.0, indpb=1 / len(low)
    )
    # pymoo's problems are vectorised, so a generation is evaluated in one call.
    toolbox.register("evaluate", problem.evaluate)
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
    population = toolbox.select(population, POPULATION)
    for _ in range(generations - 1):
        parents = tools.selTournamentDCD(population, POPULATION)
        offspring = algorithms.varAnd(parents, toolbox, cxpb=0.9, mutpb=1.0)
        evaluate(offspring, toolbox)
        population = toolbox.select(population + offspring, POPULATION)
    return population


def plus_loop(
    loop: Callable[..., Any], population: list[Any], toolbox: Any, generations: int
) -> list[Any]:
    sizes = (POPULATION, POPULATION)
    return loop(population, toolbox, *sizes, CXPB, MUTPB, generations - 1, verbose=False)[0]


def run(name: str, problem: str, generations: int, seed: int) -> Array:
    """The final front of "selector", "selector, eaMuPlusLambda" or "eaKCenter"."""
    random.seed(seed)
    toolbox = make_toolbox(problem)
    selector, _, plus = name.partition(", ")
    loop = partial(plus_loop, algorithms.eaMuPlusLambda) if plus else tournament_loop
    if selector == "selNSGA2":
        # The same fronts as the default sort, sooner.
        toolbox.register("select", tools.selNSGA2, nd="log")
    elif selector == "selSPEA2":
        toolbox.register("select", tools.selSPEA2)
    else:
        toolbox.register("select", selKCenter)
        if selector == "eaKCenter":
            loop = partial(plus_loop, eaKCenter)
    population = loop([toolbox.new() for _ in range(POPULATION)], toolbox, generations)
    return moocore.filter_dominated(np.array([ind.fitness.values for ind in population]))
