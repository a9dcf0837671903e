"""A noisy problem with known expected values, and runs on it in both frameworks."""

from typing import NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

import deap_problems
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, evaluations
from screened import objectives


def normal(rng, x):
    return 0.1 * rng.normal(size=2)


NOISES = {
    "normal": normal,
    "skewed": lambda rng, x: 0.1 * (rng.exponential(size=2) - 1),
    "heavy-tailed": lambda rng, x: 0.06 * rng.standard_t(3, size=2),
    "growing": lambda rng, x: (0.02 + 0.16 * x[0]) * rng.normal(size=2),
    "rare events": lambda rng, x: (rng.random(2) < 0.2 * x[0]) - 0.2 * x[0] + normal(rng, x) / 3,
}


class Simulator:
    """Adds `noise(rng, x)` to the objectives of three variables, and logs each measurement."""

    def __init__(self, noise=normal, seed=1):
        self.noise, self.rng, self.X, self.F = noise, np.random.default_rng(seed), [], []

    def __call__(self, x):
        self.X.append(list(x))
        self.F.append(objectives(x) + self.noise(self.rng, x))
        return tuple(self.F[-1])


class Simulated(ElementwiseProblem):
    """`constraint(rng, x)` gives G."""

    def __init__(self, simulator=None, constraint=None):
        super().__init__(n_var=3, n_obj=2, n_ieq_constr=int(bool(constraint)), xl=0, xu=1)
        self.simulator, self.constraint = simulator or Simulator(), constraint

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = list(self.simulator(x))
        if self.constraint:
            out["G"] = self.constraint(self.simulator.rng, x)


class Outcome(NamedTuple):
    """The last population, and the values of all that the run says it has evaluated."""

    X: np.ndarray
    F: np.ndarray
    errors: np.ndarray = None
    samples: np.ndarray = None
    measured: np.ndarray = None

    @property
    def truth(self):
        return np.array([objectives(x) for x in self.X])


def run_pymoo(simulator, generations=30, stock=False, seed=1, **options):
    algorithm = NSGA2(20) if stock else KCenterNSGA2(20, noise=True, **options)
    result = minimize(Simulated(simulator), algorithm, ("n_gen", generations), seed=seed)
    if stock:
        return Outcome(*result.pop.get("X", "F"))
    measured = evaluations(result.algorithm).get("F")
    return Outcome(*result.pop.get("X", "F", "F_error", "n_samples"), measured)


def run_deap(simulator, generations=30, stock=False, seed=1, **options):
    from deap.algorithms import eaMuPlusLambda

    (population, toolbox), state = deap_problems.setup(size=20, seed=seed), KCenterState()
    toolbox.register("evaluate", simulator)
    arguments = population, toolbox, 20, 20, 0.6, 0.4, generations - 1
    if stock:
        toolbox.register("select", deap_problems.tools.selNSGA2)
        eaMuPlusLambda(*arguments, verbose=False)
        return Outcome(np.array(population), deap_problems.values(population))
    eaKCenter(*arguments, verbose=False, state=state, noise=True, **options)
    return Outcome(
        np.array(population),
        deap_problems.values(population),
        np.array([one.fitness.errors for one in population]),
        np.array([one.fitness.samples for one in population]),
        deap_problems.values(state.evaluations),
    )
