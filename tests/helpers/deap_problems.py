"""Small DEAP problems, one for each kind of individual."""

import array
import math
import operator
import random

import numpy as np
from deap import base, creator, gp, tools

creator.create("TestMin", base.Fitness, weights=(-1.0, -1.0))
creator.create("TestMinMax", base.Fitness, weights=(-1.0, 1.0))
creator.create("TestList", list, fitness=creator.TestMin)
creator.create("TestArray", array.array, typecode="d", fitness=creator.TestMin)
creator.create("TestNumpy", np.ndarray, fitness=creator.TestMin)
creator.create("TestSet", set, fitness=creator.TestMin)
creator.create("TestTree", gp.PrimitiveTree, fitness=creator.TestMin)

PRIMITIVES = gp.PrimitiveSet("main", 1)
PRIMITIVES.addPrimitive(operator.add, 2)
PRIMITIVES.addPrimitive(operator.mul, 2)
PRIMITIVES.addTerminal(1)
REAL = {"list": creator.TestList, "array": creator.TestArray, "numpy": creator.TestNumpy}
KINDS = (*REAL, "bits", "permutation", "tree")


def holed(x):
    """A front that the first variable crosses so unevenly that points end up isolated."""
    t, error = x[0] ** 6, 0.05 * sum((gene - 0.3) ** 2 for gene in x[1:])
    return float(t + error), float(1 - t + error)


def sequence(genes):
    score = sum(gene * 1.7**place for place, gene in enumerate(genes)) ** 4
    return score, -score


def formula(tree):
    score = math.log1p(gp.compile(tree, PRIMITIVES)(1.5)) ** 3
    return score, -score


def setup(kind="list", size=40, seed=1):
    """A seeded population, not yet evaluated, and its toolbox."""
    random.seed(seed)
    toolbox = base.Toolbox()
    if kind in REAL:
        population = [REAL[kind]([random.random() for _ in range(3)]) for _ in range(size)]
        toolbox.register("evaluate", holed)
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0, up=1, eta=20)
        toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=20, indpb=0.5)
    elif kind == "bits":
        population = [creator.TestList(random.choices((0, 1), k=12)) for _ in range(size)]
        toolbox.register("evaluate", sequence)
        toolbox.register("mate", tools.cxTwoPoint)
        toolbox.register("mutate", tools.mutFlipBit, indpb=0.2)
    elif kind == "permutation":
        population = [creator.TestList(random.sample(range(12), 12)) for _ in range(size)]
        toolbox.register("evaluate", sequence)
        toolbox.register("mate", tools.cxOrdered)
        toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.2)
    else:
        population = [creator.TestTree(gp.genHalfAndHalf(PRIMITIVES, 1, 3)) for _ in range(size)]
        toolbox.register("evaluate", formula)
        toolbox.register("mate", gp.cxOnePoint)
        toolbox.register("mutate", gp.mutNodeReplacement, pset=PRIMITIVES)
        toolbox.decorate("mate", gp.staticLimit(len, 40))
    return population, toolbox


def evaluate(individuals, toolbox):
    for individual in individuals:
        individual.fitness.values = toolbox.evaluate(individual)
    return individuals


def logged(toolbox):
    """A list that receives every individual that the toolbox evaluates from now on."""
    seen, plain = [], toolbox.evaluate
    toolbox.register("evaluate", lambda individual: seen.append(individual) or plain(individual))
    return seen


def values(individuals):
    return np.array([individual.fitness.values for individual in individuals])


def having(F, weights=(-1.0, -1.0), kind=base.Fitness):
    """Individuals [0], [1], ... with the given values; None leaves one unevaluated."""
    fitness = type("Fitness", (kind,), {"weights": weights})
    individuals = [creator.TestList([row]) for row in range(len(F))]
    for individual, point in zip(individuals, F, strict=True):
        individual.fitness = fitness(() if point is None else tuple(point))
    return individuals
