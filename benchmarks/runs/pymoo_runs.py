"""One seeded pymoo run of each contender."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.problems.operators import operators
from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival, intensify

POPULATION = 100


def _pcd() -> RankAndCrowding:
    return RankAndCrowding(crowding_func="pcd")


def make_algorithm(name: str, size: int = POPULATION, **operators: Any) -> Any:
    nsga2, ours = partial(NSGA2, size, **operators), partial(KCenterNSGA2, size, **operators)
    return {
        "NSGA-II": nsga2,
        "pcd": lambda: nsga2(survival=_pcd()),
        "mnn": lambda: nsga2(survival=RankAndCrowding(crowding_func="mnn")),
        "GDE3 0.5": lambda: GDE3(size, CR=0.5, survival=_pcd()),
        "GDE3 0.9": lambda: GDE3(size, CR=0.9, survival=_pcd()),
        "KCenterSurvival": lambda: nsga2(survival=KCenterSurvival()),
        "KCenterNSGA2": ours,
        "KCenterNSGA2, screened": lambda: ours(screen=True),
        "KCenterNSGA2, intensify=False": lambda: ours(intensify=False),
        "KCenterNSGA2, vectors=False": lambda: ours(vectors=False),
        "intensify(NSGA-II)": lambda: intensify(nsga2()),
    }[name]()


def run(
    name: str, problem: str | Problem, generations: int, seed: int, size: int = POPULATION
) -> Array:
    """The final feasible front."""
    instance = make_problem(problem) if isinstance(problem, str) else problem
    algorithm = make_algorithm(name, size, **operators(instance))
    result = minimize(instance, algorithm, ("n_gen", generations), seed=seed)
    return np.empty((0, 2)) if result.F is None else result.F[result.CV[:, 0] <= 0]
