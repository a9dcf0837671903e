"""One seeded run on a problem of COCO's bbob-biobj, scored by COCO's own observer."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array
from benchmarks.runs.pymoo_runs import make_algorithm

RANDOM = "random search"
BOUND = 5.0
"""The box from -5 to 5 holds the optimum of each objective."""
TARGETS = np.concatenate([np.logspace(0, -5, 51), [0], -np.logspace(-5, -4, 6)])
"""The suite's 58 targets, as distances from its reference hypervolume."""


class _Observed(Problem):
    def __init__(self, function: Any) -> None:
        super().__init__(n_var=function.dimension, n_obj=2, xl=-BOUND, xu=BOUND)
        self.function = function

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([self.function(x) for x in X])


def run(
    contender: str,
    size: int,
    variables: int,
    function: int,
    instance: int,
    evaluations: int,
    seed: int = 0,
) -> Array:
    """Return the observer's log: each row has an evaluation, and the distance reached with it."""
    import cocoex

    cocoex.log_level("warning")
    choice = f"dimensions:{variables} function_indices:{function} instance_indices:{instance}"
    seed = 10_000 * seed + 100 * instance + function
    with _work_in_scratch_folder():
        suite = cocoex.Suite("bbob-biobj", "", choice)
        observer = cocoex.Observer("bbob-biobj", "result_folder: run log_nondominated: none")
        problem = _Observed(suite.get_problem(0, observer))
        if contender == RANDOM:
            rng = np.random.default_rng(seed)
            problem.evaluate(rng.uniform(-BOUND, BOUND, (evaluations, variables)))
        else:
            minimize(problem, make_algorithm(contender, size), ("n_eval", evaluations), seed=seed)
        problem.function.free()
        (path,) = Path().rglob("*_hyp.dat")
        return np.loadtxt(path, comments="%", usecols=(0, 1), ndmin=2)


def measure_share(log: Array, evaluations: int) -> float:
    """Return the share of the targets that a run had reached after so many evaluations."""
    distance = log[log[:, 0] <= evaluations, 1].min(initial=np.inf)
    return float(np.mean(distance <= TARGETS))


@contextlib.contextmanager
def _work_in_scratch_folder() -> Iterator[None]:
    """The observer writes below the working directory."""
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            yield
        finally:
            os.chdir(before)
