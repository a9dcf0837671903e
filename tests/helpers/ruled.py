"""A design with every kind of rule, a check of them that shares no code, and runs in each host."""

import random

import numpy as np
from deap import base, creator, tools
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real

from pf_archive.rules import OnlyIf, Require, Step, Sum

VARIABLES = {
    "kind": Choice(options=["cream", "gel", "foam"]),
    "water": Real(bounds=(0.1, 0.8)),
    "oil": Real(bounds=(0, 0.6)),
    "wax": Real(bounds=(0, 0.4)),
    "heat": Real(bounds=(20, 90)),
    "gas": Choice(options=["air", "nitrogen"]),
    "purity": Real(bounds=(1e-3, 1)),
    "passes": Integer(bounds=(2, 20)),
}


def is_cool_enough(x):
    return x["heat"] < 40 + 100 * x["water"]


RULES = [
    OnlyIf("purity", "gas", ["nitrogen"]),
    OnlyIf(["gas"], "kind", ["foam"]),
    OnlyIf("wax", "kind", ["cream", "foam"]),
    Step(["water", "oil", "wax"], 0.05),
    Step("passes", 3),
    Sum(["water", "oil", "wax"], 1.0),
    Require(is_cool_enough),
]
TWENTIETHS = [float(f"{n * 5}e-2") for n in range(21)]


def check(x):
    assert {x["water"], x["oil"], x["wax"]} <= set(TWENTIETHS), x
    assert round(100 * (x["water"] + x["oil"] + x["wax"])) == 100, x
    assert x["passes"] in range(2, 21, 3), x
    assert x["heat"] < 40 + 100 * x["water"], x
    assert x["kind"] != "gel" or x["wax"] == 0, x
    assert x["kind"] == "foam" or x["gas"] == "air", x
    assert x["gas"] == "nitrogen" or x["purity"] == 1e-3, x
    for name in ("water", "oil", "wax", "heat", "purity"):
        assert VARIABLES[name].bounds[0] <= x[name] <= VARIABLES[name].bounds[1], x


def measure(x):
    waste = abs(x["passes"] - 11) / 20 + (90 - x["heat"]) / 200 + 0.1 * (x["kind"] == "gel")
    return [x["oil"] + waste, x["water"] + 0.5 * x["wax"] + waste]


class Cosmetic(ElementwiseProblem):
    def __init__(self, checked=True, noise=0.0):
        super().__init__(vars=VARIABLES, n_obj=2)
        self.checked, self.noise, self.log = checked, noise, []

    def _evaluate(self, x, out, *args, **kwargs):
        if self.checked:
            check(x)
        self.log.append(dict(x))
        out["F"] = measure(x) + self.noise * np.random.default_rng(len(self.log)).normal(size=2)


def is_low_enough(x):
    return x[4] <= x[1] + 0.3


# The same kinds of rule by position: a switch, three parts, and two further numbers.
PLACES = [
    Step(0, 1),
    OnlyIf([5], 0, [1]),
    Sum([1, 2, 3], 1),
    Step(4, 0.1),
    Require(is_low_enough),
]


def check_places(x):
    assert x[0] in (0, 1) and (x[0] == 1 or x[5] == 0), x
    assert abs(x[1] + x[2] + x[3] - 1) < 1e-12, x
    assert x[4] in TWENTIETHS[::2] and x[4] <= x[1] + 0.3, x
    assert min(x) >= 0 and max(x) <= 1, x


def measure_places(x):
    waste = (x[5] - 0.4) ** 2 if x[0] else 0.1
    return x[1] + waste, x[2] + x[3] ** 2 + waste + 1 - x[4]


class Placed(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=6, n_obj=2, xl=0, xu=1)
        self.log = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.log.append(x.tolist())
        out["F"] = list(measure_places(x))


creator.create("RuledFitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Ruled", list, fitness=creator.RuledFitness)


def make_deap(size=12):
    """Return a first population, a toolbox, and the list of the designs that it evaluates."""
    random.seed(1)
    toolbox, log = base.Toolbox(), []
    toolbox.register("evaluate", lambda x: log.append(list(x)) or measure_places(x))
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0, up=1, eta=15)
    toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=15, indpb=0.3)
    return [creator.Ruled(random.random() for _ in range(6)) for _ in range(size)], toolbox, log
