"""One seeded pymoo run of each contender."""

from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

from benchmarks.problems import Array, make_problem
from pf_archive import SumRadiiArchiver
from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival, intensify

POPULATION = 100


def make_algorithm(name: str) -> Any:
    if name == "NSGA-II":
        return NSGA2(POPULATION)
    if name in ("pcd", "pcd, all seen"):
        return NSGA2(POPULATION, survival=RankAndCrowding(crowding_func="pcd"))
    if name == "SPEA2":
        return SPEA2(POPULATION)
    if name == "SMS-EMOA":
        return SMSEMOA(POPULATION)
    return {
        "KCenterSurvival": NSGA2(POPULATION, survival=KCenterSurvival()),
        "SumRadii, alpha 2": NSGA2(POPULATION, survival=KCenterSurvival(SumRadiiArchiver())),
        "SumRadii, alpha 1": NSGA2(POPULATION, survival=KCenterSurvival(SumRadiiArchiver(alpha=1))),
        "KCenterNSGA2": KCenterNSGA2(POPULATION),
        "KCenterNSGA2, intensify=False": KCenterNSGA2(POPULATION, intensify=False),
        "intensify(NSGA-II)": intensify(NSGA2(POPULATION)),
    }[name]


def run(name: str, problem: str, generations: int, seed: int) -> Array:
    """The final front; for "pcd, all seen", every feasible non-dominated point evaluated."""
    seen = []

    def remember(algorithm: Any) -> None:
        if name == "pcd, all seen":
            seen.append(algorithm.off.get("F")[algorithm.off.get("feas")])

    result = minimize(
        make_problem(problem),
        make_algorithm(name),
        ("n_gen", generations),
        seed=seed,
        callback=remember,
    )
    return moocore.filter_dominated(np.vstack(seen)) if seen else result.F


def cut_with_pcd(front: Array) -> Array:
    survival = RankAndCrowding(crowding_func="pcd")
    kept = survival.do(Problem(n_obj=2), Population.new(F=front), n_survive=POPULATION, seed=0)
    return kept.get("F")
