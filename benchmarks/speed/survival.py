"""Whole survival calls, against the frameworks' own."""

from functools import partial
from typing import Any

import numpy as np
from deap import creator, tools
from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.report import table, target
from benchmarks.runs import deap_runs
from benchmarks.runs.pymoo_runs import make_algorithm
from benchmarks.speed.timing import duration, holed_front, race, wavy_front
from pf_archive_deap import selKCenter
from pf_archive_pymoo import KCenterSurvival


def merged_population(generation: int) -> Array:
    """The 200 parents and offspring from which stock NSGA-II chooses on ZDT1."""
    algorithm = make_algorithm("NSGA-II")
    algorithm = minimize(make_problem("zdt1"), algorithm, ("n_gen", generation), seed=1).algorithm
    offspring = algorithm.problem.evaluate(algorithm.infill().get("X"))
    return np.vstack([algorithm.pop.get("F"), offspring])


def selections(F: Array) -> dict[str, Any]:
    survivals = {name: RankAndCrowding(crowding_func=name) for name in ("pcd", "cd")}
    survivals["KCenterSurvival"] = KCenterSurvival()
    arguments = make_problem("zdt1"), Population.new(F=F)
    rng = np.random.default_rng(1)
    calls = {
        name: partial(survival.do, *arguments, n_survive=100, random_state=rng)
        for name, survival in survivals.items()
    }
    if len(F) <= 200:
        individuals = [creator.BenchmarkIndividual() for _ in F]
        for individual, values in zip(individuals, F.tolist(), strict=True):
            individual.fitness.values = values
        calls["selNSGA2"] = partial(tools.selNSGA2, individuals, deap_runs.POPULATION)
        calls['nd="log"'] = partial(calls["selNSGA2"], nd="log")
        calls["selKCenter"] = partial(selKCenter, individuals, deap_runs.POPULATION)
    return calls


def main() -> None:
    shuffle = np.random.default_rng(1).permutation
    inputs = {
        "200, generation 20": merged_population(20),
        "200, generation 200": merged_population(200),
        "200 on one front, one isolated": shuffle(holed_front()),
        "10,000 on one front": shuffle(wavy_front(10_000)),
    }
    times = {name: race(selections(F), 15 if len(F) <= 200 else 2) for name, F in inputs.items()}
    *small, large = times.values()
    rows = [[name, *map(duration, row.values())] for name, row in times.items()]
    table("Choosing 100", ["from", *small[0]], rows)
    print()
    for ours, peer, goal in (
        ("KCenterSurvival", "pcd", 2),
        ("KCenterSurvival", "cd", 1),
        ("selKCenter", "selNSGA2", 15),
        ("selKCenter", 'nd="log"', 1),
    ):
        ratios = [row[peer] / row[ours] for row in small]
        measured = ", ".join(f"{ratio:.2f}x" for ratio in ratios)
        target(f"{ours} at least {goal}x {peer}", measured, min(ratios) >= goal)
    ratio = large["pcd"] / large["KCenterSurvival"]
    target("from 10,000, at least 100x pcd", f"{ratio:.0f}x", ratio >= 100)


if __name__ == "__main__":
    main()
