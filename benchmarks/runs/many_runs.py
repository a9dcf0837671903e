"""One seeded run of each contender on a problem with three or more objectives."""

import array
import random
from functools import cache, partial
from typing import Any

import moocore
import numpy as np
from deap import base, creator, tools
from deap.algorithms import varAnd
from pymoo.algorithms.moo.age2 import AGEMOEA2
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from benchmarks.problems.catalogue import Array
from benchmarks.problems.many import make_problem
from benchmarks.runs import deap_runs
from pf_archive_deap import eaKCenter, selKCenter
from pf_archive_pymoo import KCenterNSGA2, KCenterSurvival

POPULATION = 100
PYMOO_PEERS = ("NSGA-II", "mnn", "NSGA-III", "AGE-MOEA2")
DEAP_PEERS = ("selNSGA2", "selNSGA3")


@cache
def directions(objectives: int) -> Array:
    """One for each member of the population, which no simplex lattice offers."""
    return get_reference_directions("energy", objectives, POPULATION, seed=1)


def make_algorithm(name: str, objectives: int) -> Any:
    return {
        "NSGA-II": lambda: NSGA2(POPULATION),
        "mnn": lambda: NSGA2(POPULATION, survival=RankAndCrowding(crowding_func="mnn")),
        "NSGA-III": lambda: NSGA3(directions(objectives), POPULATION),
        "AGE-MOEA2": lambda: AGEMOEA2(POPULATION),
        "KCenterSurvival": lambda: NSGA2(POPULATION, survival=KCenterSurvival()),
        "KCenterNSGA2": lambda: KCenterNSGA2(POPULATION),
    }[name]()


def _toolbox(problem: Any) -> Any:
    kind = f"Many{problem.n_obj}"
    if not hasattr(creator, kind):
        creator.create(f"{kind}Fitness", base.Fitness, weights=(-1.0,) * problem.n_obj)
        creator.create(kind, array.array, typecode="d", fitness=getattr(creator, f"{kind}Fitness"))
    box = {"low": problem.xl.tolist(), "up": problem.xu.tolist(), "eta": 20.0}
    toolbox = base.Toolbox()
    toolbox.new = lambda: getattr(creator, kind)(map(random.uniform, box["low"], box["up"]))
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **box)
    toolbox.register("mutate", tools.mutPolynomialBounded, **box, indpb=1 / problem.n_var)
    toolbox.evaluate = problem.evaluate
    toolbox.map = lambda evaluate, batch: evaluate(np.array(batch)).tolist() if batch else []
    return toolbox


def _deap_run(name: str, problem: Any, generations: int, seed: int) -> Array:
    random.seed(seed)
    np.random.seed(seed)  # selNSGA3 draws from numpy.
    toolbox = _toolbox(problem)
    toolbox.select = {
        "selNSGA2": partial(tools.selNSGA2, nd="log"),
        "selNSGA3": partial(tools.selNSGA3, ref_points=directions(problem.n_obj)),
    }.get(name, selKCenter)
    # NSGA-III sets no crowding distance, and mates at random.
    mates = random.sample if name == "selNSGA3" else tools.selTournamentDCD
    population, offspring = [], [toolbox.new() for _ in range(POPULATION)]
    if name == "eaKCenter":
        population = deap_runs.plus_loop(eaKCenter, offspring, toolbox, generations)
    else:
        for _ in range(generations):
            deap_runs.evaluate(offspring, toolbox)
            population = toolbox.select(population + offspring, POPULATION)
            offspring = varAnd(mates(population, POPULATION), toolbox, cxpb=0.9, mutpb=1.0)
    return np.array([individual.fitness.values for individual in population])


def run(name: str, problem: str, generations: int, seed: int, size: int = POPULATION) -> Array:
    """The non-dominated members of the final population."""
    assert size == POPULATION, "the reference directions are for this size"
    made = make_problem(problem)
    if name.startswith(("sel", "ea")):
        F = _deap_run(name, made, generations, seed)
    else:
        algorithm = make_algorithm(name, made.n_obj)
        F = minimize(made, algorithm, ("n_gen", generations), seed=seed).pop.get("F")
    return moocore.filter_dominated(F)
