"""The IGD of all that a run of population 20 has evaluated, by which screening is judged."""

import argparse
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.problems import many
from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import Scores, geometric_mean, reference
from benchmarks.quality.study import results
from benchmarks.report import table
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


def missed(problem: str, log: Array) -> float:
    """The hypervolume missed, in percent."""
    return float(_scores(problem, log).missed[0])


def curves(
    name: str,
    problems: Sequence[str],
    budgets: Sequence[int],
    args: argparse.Namespace,
    indicators: Sequence[Callable[[str, Array], float]] = (igd,),
) -> Array:
    """The geometric mean of the seeds: a row a problem, a column a budget of each indicator."""
    generations = dict.fromkeys(problems, -(-max(budgets) // POPULATION))
    logs = results(logged.run, [name], generations, args, POPULATION)
    columns = list(itertools.product(indicators, budgets))
    return np.array(
        [
            [geometric_mean([score(p, log[:n]) for log in logs[name, p]]) for score, n in columns]
            for p in problems
        ]
    )


def show(title: str, problems: Sequence[str], columns: dict[str, Array]) -> None:
    lines = zip(problems, *columns.values(), strict=True)
    rows = [[problem, *(f"{value:.3g}" for value in values)] for problem, *values in lines]
    table(title, ["", *columns], rows)
    print()
