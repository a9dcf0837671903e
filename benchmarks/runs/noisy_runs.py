"""One seeded run on a noisy problem, and how true its result is."""

import random
from typing import Any, NamedTuple

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from scipy.spatial import KDTree

from benchmarks.problems import noisy
from benchmarks.problems.catalogue import Array
from benchmarks.problems.operators import operators
from benchmarks.runs import deap_runs, rolling_tide
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2

STOCK, MEANS, TIDE, DEAP_STOCK = "NSGA-II", "means of four", "rolling tide", "DEAP's NSGA-II"
OURS, OURS_IN_DEAP, TRUSTING = "KCenterNSGA2", "eaKCenter", "KCenterNSGA2, noise=False"


class Setting(NamedTuple):
    evaluations: int
    population: int
    screen: bool
    level: float = 0.1


class Result(NamedTuple):
    """The designs that a run returns, with the values and standard errors that it reports."""

    X: Array
    F: Array
    errors: Array | None = None


class Score(NamedTuple):
    """Distances are on the true front's unit cube."""

    igd: float
    """It is that of the true values of the designs that truly are feasible."""
    error: float
    """The mean distance from reported to true values."""
    covered: float
    """The share of the noisy true values that lie within two standard errors."""
    feasible: float
    """The share of the designs that truly are feasible."""


class MeansOfFour(Problem):
    def __init__(self, inner: Problem) -> None:
        bounds = {"xl": inner.xl, "xu": inner.xu, "vtype": inner.vtype}
        super().__init__(inner.n_var, inner.n_obj, inner.n_ieq_constr, **bounds)
        self.inner = inner

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        results = [self.inner.evaluate(X, return_values_of=["F", "G"]) for _ in range(4)]
        out["F"], out["G"] = (np.mean(four, axis=0) for four in zip(*results, strict=True))


def run_pymoo(name: str, problem: Problem, setting: Setting, seed: int) -> Result:
    budget, size, options = setting.evaluations, setting.population, operators(problem)
    if name == MEANS:
        problem, budget = MeansOfFour(problem), budget // 4
    if name in (STOCK, MEANS):
        algorithm = NSGA2(size, **options)
    else:
        algorithm = KCenterNSGA2(size, screen=setting.screen, noise=name == OURS, **options)
    best = minimize(problem, algorithm, ("n_eval", budget), seed=seed).opt
    if best is None:
        return Result(np.empty((0, problem.n_var)), np.empty((0, problem.n_obj)))
    return Result(*best.get("X", "F"), best.get("F_error") if name == OURS else None)


def run_deap(name: str, problem: Problem, setting: Setting, seed: int) -> Result:
    """Constraints are penalties here. The result is the last population's front."""
    random.seed(seed)
    toolbox, size = deap_runs.make_toolbox(problem), setting.population
    population, generations = [toolbox.new() for _ in range(size)], setting.evaluations // size
    if name == DEAP_STOCK:
        toolbox.register("select", deap_runs.tools.selNSGA2, nd="log")
        population = deap_runs.tournament_loop(population, toolbox, generations)
    else:
        arguments = size, size, deap_runs.CXPB, deap_runs.MUTPB, generations - 1
        eaKCenter(population, toolbox, *arguments, verbose=False, screen=setting.screen, noise=True)
    F = np.array([one.fitness.values for one in population])
    rows = np.flatnonzero(moocore.is_nondominated(F) & (F[:, 0] < deap_runs.PENALTY))
    if name == DEAP_STOCK:
        return Result(np.array(population)[rows], F[rows])
    errors = np.array([one.fitness.errors for one in population])
    return Result(np.array(population)[rows], F[rows], errors[rows])


def run_and_score(name: str, case: noisy.Case, setting: Setting, seed: int) -> Score:
    problem = noisy.make_problem(case, setting.level, seed)
    if name == TIDE:
        result = Result(*rolling_tide.run(problem, setting.evaluations, setting.population, seed))
    elif name in (DEAP_STOCK, OURS_IN_DEAP):
        result = run_deap(name, problem, setting, seed)
    else:
        result = run_pymoo(name, problem, setting, seed)
    return score(result, problem.truth, noisy.reference_front(case.problem))


def score(result: Result, truth: Problem, front: Array) -> Score:
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    # A run that returns nothing feasible scores as one point beyond the front's worst would.
    nothing = np.full((1, len(low)), 1.1)
    if not len(result.X):
        return Score(KDTree(nothing).query((front - low) / span)[0].mean(), *[np.nan] * 3)
    F, G = truth.evaluate(result.X, return_values_of=["F", "G"])
    is_feasible = (G <= 0).all(axis=1)
    found = (F[is_feasible] - low) / span if is_feasible.any() else nothing
    igd = KDTree(found).query((front - low) / span)[0].mean()

    misses = np.abs(result.F - F)
    error = np.linalg.norm(misses / span, axis=1).mean()
    covered = np.nan
    # An exact value would always count as covered.
    is_noisy = misses > 1e-12 * span
    if result.errors is not None and is_noisy.any():
        covered = (misses <= 2 * result.errors)[is_noisy].mean()
    return Score(float(igd), float(error), float(covered), float(is_feasible.mean()))
