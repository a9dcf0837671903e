"""One seeded run of either framework, as a log of every evaluation.

A row holds the objectives without any noise, the violation, and the number of the design.
"""

from typing import Any

import moocore
import numpy as np
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array
from benchmarks.problems.expensive import make_problem
from benchmarks.problems.hazards import PENALTY
from benchmarks.runs import deap_runs, optuna_runs, pymoo_runs


def make_logged_problem(problem: str) -> tuple[Problem, list[Array]]:
    """Return the problem, and a list that gets the rows of each batch that it evaluates."""
    instance, rows, numbers = make_problem(problem), [], {}

    def note(X: Any, out: dict[str, Any]) -> None:
        designs = (frozenset(x.items()) if isinstance(x, dict) else tuple(x.tolist()) for x in X)
        named = [numbers.setdefault(design, len(numbers)) for design in designs]
        excess = np.maximum(out.get("G", np.zeros((len(X), 0))), 0).sum(axis=1)
        rows.append(np.column_stack([out.get("truth", out["F"]), excess, named]))

    instance.callback = note
    return instance, rows


def run(name: str, problem: str, generations: int, seed: int, size: int) -> Array:
    instance, rows = make_logged_problem(problem)
    if name == "TPE":
        optuna_runs.run(instance, generations * size, seed)
    else:
        runs = deap_runs if name.startswith(("sel", "ea")) else pymoo_runs
        runs.run(name, instance, generations, seed, size)
    return np.vstack(rows)


def front(log: Array) -> Array:
    F = log[(log[:, -2] == 0) & (np.abs(log) < PENALTY).all(axis=1), :-2]
    return moocore.filter_dominated(F) if len(F) else F
