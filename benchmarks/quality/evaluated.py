"""The IGD of all that a run has evaluated, by which short runs are judged."""

from benchmarks.problems import many
from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import Scores, reference
from benchmarks.runs import logged


def _scores(problem: str, log: Array) -> Scores:
    kind, _, inner = problem.partition("_")
    hazard = kind in ("noisy", "failing", "penalised")
    return reference(inner if hazard else problem).score([logged.front(log)])


def igd(problem: str, log: Array) -> float:
    """Times 1000."""
    if problem.startswith("three_"):
        return many.score(problem.removeprefix("three_"), logged.front(log))[0]
    return float(_scores(problem, log).igd[0])
