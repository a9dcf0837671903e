"""Stock NSGA-II beside pf_archive on ZDT1, in DEAP."""

import array
import random

import moocore
import numpy as np
from deap import algorithms, base, benchmarks, creator, tools

from pf_archive_deap import selKCenter

creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", array.array, typecode="d", fitness=creator.Fitness)
toolbox = base.Toolbox()
toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0, up=1, eta=20)
toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=20, indpb=1 / 30)


def nsga2() -> np.ndarray:
    random.seed(1)
    population: list = []
    offspring = [creator.Individual(random.random() for _ in range(30)) for _ in range(100)]
    for _ in range(250):
        for child in offspring:
            child.fitness.values = benchmarks.zdt1(child)
        population = toolbox.select(population + offspring, 100)
        offspring = algorithms.varAnd(tools.selTournamentDCD(population, 100), toolbox, 0.9, 1.0)
    return np.array([individual.fitness.values for individual in population])


t = np.linspace(0, 1, 2000)
true_front = np.column_stack([t**2, 1 - t])
print(f"{'':10} largest gap      IGD  hypervolume")
for select in (tools.selNSGA2, selKCenter):
    toolbox.register("select", select)  # the one-line change
    F = nsga2()
    nearest = np.linalg.norm(true_front[:, None] - F, axis=2).min(axis=1)
    hypervolume = moocore.hypervolume(F, ref=[1.1, 1.1])
    print(f"{select.__name__:10} {nearest.max():11.4f} {nearest.mean():8.5f} {hypervolume:12.5f}")
