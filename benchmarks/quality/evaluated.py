"""The IGD of all that a run of population 20 has evaluated, by which screening is judged."""

import argparse
from collections.abc import Sequence

import numpy as np

from benchmarks.problems import many
from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.quality.study import results
from benchmarks.report import table
from benchmarks.runs import logged

POPULATION, OURS = 20, "KCenterNSGA2, screened"


def igd(problem: str, log: Array) -> float:
    """Times 1000."""
    kind, _, inner = problem.partition("_")
    if kind == "three":
        return many.score(inner, logged.front(log))[0]
    hazard = kind in ("noisy", "failing", "penalised")
    return float(reference(inner if hazard else problem).score([logged.front(log)]).igd[0])


def curves(
    name: str, problems: Sequence[str], budgets: Sequence[int], args: argparse.Namespace
) -> Array:
    """For each problem (a row) and number of evaluations, the geometric mean of the seeds."""
    generations = dict.fromkeys(problems, -(-max(budgets) // POPULATION))
    logs = results(logged.run, [name], generations, args, POPULATION)
    return np.array(
        [
            [geometric_mean([igd(p, log[:budget]) for log in logs[name, p]]) for budget in budgets]
            for p in problems
        ]
    )


def show(title: str, problems: Sequence[str], columns: dict[str, Array]) -> None:
    lines = zip(problems, *columns.values(), strict=True)
    rows = [[problem, *(f"{value:.3g}" for value in values)] for problem, *values in lines]
    table(title, ["", *columns], rows)
    print()
