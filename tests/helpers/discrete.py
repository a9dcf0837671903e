"""Runs on integer, binary and mixed variables with each host's standard operators."""

import random

import numpy as np
from deap import base, creator, tools
from pymoo.core import mixed
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling

import deap_problems

OPTIONS = {"oak": 2, None: 0, 7: 1}
VARIABLES = {
    "n": Integer(bounds=(-3, 9)),
    "wood": Choice(options=list(OPTIONS)),
    "glued": Binary(),
    "one": Choice(options=["only"]),
    "m": Integer(bounds=(0, 20)),
}


def objectives(x):
    x = np.array([OPTIONS.get(v, 0) if v is None or isinstance(v, str) else v for v in x], float)
    return float(((x - 1) ** 2 * np.arange(1, len(x) + 1)).sum()), float(
        ((x - 0.2 * x[0]) ** 2).sum()
    )


class Logged(Problem):
    def __init__(self, **shape):
        super().__init__(n_obj=2, **shape)
        self.seen = []

    def _evaluate(self, X, out, *args, **kwargs):
        rows = [tuple(map(x.get, self.vars) if isinstance(x, dict) else x.tolist()) for x in X]
        self.seen += rows
        out["F"] = np.array(list(map(objectives, rows)))


def integers(count=4, top=9):
    rounded = {"vtype": float, "repair": RoundingRepair()}
    operators = {"crossover": SBX(**rounded), "mutation": PM(**rounded)}
    problem = Logged(n_var=count, xl=-2, xu=top, vtype=int)
    return problem, {"sampling": IntegerRandomSampling(), **operators}


def rounded():
    """The other way to have integers: real operators, and the algorithm's repair."""
    return Logged(n_var=4, xl=-2, xu=9), {"repair": RoundingRepair()}


def bits(count=14):
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    return Logged(n_var=count, vtype=bool), {"sampling": BinaryRandomSampling(), **operators}


def named(**more):
    unique = {"eliminate_duplicates": mixed.MixedVariableDuplicateElimination()}
    mating = mixed.MixedVariableMating(**unique)
    options = {"sampling": mixed.MixedVariableSampling(), "mating": mating, **unique}
    return Logged(vars=VARIABLES | more), options


def with_a_real():
    return named(x=Real(bounds=(0, 1)))


def deap_run(kind="integers", count=4, size=20):
    """A population without repeats, its toolbox, and a list of all that it will evaluate."""
    toolbox, genes = base.Toolbox(), {}
    random.seed(1)
    values = {"integers": range(-2, 10), "bits": (0, 1), "booleans": (False, True)}[kind]
    while len(genes) < size:
        genes[tuple(random.choices(values, k=count))] = None
    toolbox.register("evaluate", objectives)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=1 / count)
    if kind == "integers":
        toolbox.register("mutate", tools.mutUniformInt, low=-2, up=9, indpb=1 / count)
    return list(map(creator.TestList, genes)), toolbox, deap_problems.logged(toolbox)
