"""The IGD of all that a run of population 20 has evaluated, by which screening is judged."""

import argparse
from collections.abc import Sequence

import numpy as np

from benchmarks.problems import many
from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import Scores, geometric_mean, reference
from benchmarks.quality.study import results
from benchmarks.runs import logged

POPULATION, OURS = 20, "KCenterNSGA2, screened"


def _scores(problem: str, log: Array) -> Scores:
    kind, _, inner = problem.partition("_")
    hazard = kind in ("noisy", "failing", "penalised")
    return reference(inner if hazard else problem).score([logged.front(log)])


def igd(problem: str, log: Array) -> float:
    """Times 1000."""
    if problem.startswith("three_"):
        return many.score(problem.removeprefix("three_"), logged.front(log))[0]
    return float(_scores(problem, log).igd[0])


def curves(
    name: str, problems: Sequence[str], budgets: Sequence[int], args: argparse.Namespace
) -> Array:
    """The geometric mean of the seeds' IGD: a row a problem, and a column a budget."""
    generations = dict.fromkeys(problems, -(-max(budgets) // POPULATION))
    logs = results(logged.run, [name], generations, args, POPULATION)
    return np.array(
        [
            [geometric_mean([igd(p, log[:n]) for log in logs[name, p]]) for n in budgets]
            for p in problems
        ]
    )
