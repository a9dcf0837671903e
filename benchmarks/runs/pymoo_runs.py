"""One seeded pymoo run of each contender."""

from functools import partial
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.problems.operators import operators
from pf_archive import KCenterArchiver, SumRadiiArchiver
from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival, intensify

POPULATION = 100


def _pcd() -> RankAndCrowding:
    return RankAndCrowding(crowding_func="pcd")


def make_algorithm(name: str, size: int = POPULATION, **operators: Any) -> Any:
    nsga2, ours = partial(NSGA2, size, **operators), partial(KCenterNSGA2, size, **operators)
    return {
        "NSGA-II": nsga2,
        "pcd": lambda: nsga2(survival=_pcd()),
        "pcd, all seen": lambda: nsga2(survival=_pcd()),
        "mnn": lambda: nsga2(survival=RankAndCrowding(crowding_func="mnn")),
        "GDE3 0.5": lambda: GDE3(size, CR=0.5, survival=_pcd()),
        "GDE3 0.9": lambda: GDE3(size, CR=0.9, survival=_pcd()),
        "C-TAEA": lambda: CTAEA(np.linspace((0, 1), (1, 0), size)),
        "SPEA2": lambda: SPEA2(size),
        "SMS-EMOA": lambda: SMSEMOA(size),
        "KCenterSurvival": lambda: nsga2(survival=KCenterSurvival()),
        "SumRadii, alpha 2": lambda: nsga2(survival=KCenterSurvival(SumRadiiArchiver())),
        "SumRadii, alpha 1": lambda: nsga2(survival=KCenterSurvival(SumRadiiArchiver(alpha=1))),
        "KCenterNSGA2": ours,
        "KCenterNSGA2, screened": lambda: ours(screen=True),
        "KCenterNSGA2, intensify=False": lambda: ours(intensify=False),
        "KCenterNSGA2, outliers=0": lambda: intensify(ours(), archiver=KCenterArchiver(outliers=0)),
        "intensify(NSGA-II)": lambda: intensify(nsga2()),
    }[name]()


def run(
    name: str, problem: str | Problem, generations: int, seed: int, size: int = POPULATION
) -> Array:
    """The final feasible front; for "pcd, all seen", that of every point evaluated."""
    seen, instance = [], make_problem(problem) if isinstance(problem, str) else problem

    def remember(algorithm: Any) -> None:
        if name == "pcd, all seen":
            seen.append(algorithm.off.get("F")[algorithm.off.get("feas")])

    algorithm = make_algorithm(name, size, **operators(instance))
    result = minimize(instance, algorithm, ("n_gen", generations), seed=seed, callback=remember)
    if seen:
        return moocore.filter_dominated(np.vstack(seen))
    return np.empty((0, 2)) if result.F is None else result.F[result.CV[:, 0] <= 0]


def cut_with_pcd(front: Array) -> Array:
    kept = _pcd().do(Problem(n_obj=2), Population.new(F=front), n_survive=POPULATION, seed=0)
    return kept.get("F")
