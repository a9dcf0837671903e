"""Problems of jMetalPy and COCO as pymoo problems. They need the `bench` extra."""

import importlib
import logging
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from benchmarks.problems.hazards import PENALTY


class JMetalProblem(Problem):
    """A problem of one of jMetalPy's suites, by name: ``JMetalProblem("RE21")``."""

    def __init__(self, name: str) -> None:
        suite = name.partition("_")[0] if "_" in name else name.rstrip("0123456789")
        module = importlib.import_module(f"jmetal.problem.multiobjective.{suite.lower()}")
        logging.getLogger("jmetal").setLevel(logging.WARNING)
        self.inner = inner = getattr(module, name)()
        super().__init__(
            n_var=len(inner.lower_bound),
            n_obj=inner.number_of_objectives(),
            n_ieq_constr=inner.number_of_constraints(),
            xl=np.array(inner.lower_bound, dtype=float),
            xu=np.array(inner.upper_bound, dtype=float),
        )

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        solutions = [
            SimpleNamespace(
                variables=x, objectives=[0.0] * self.n_obj, constraints=[0.0] * self.n_ieq_constr
            )
            for x in X.tolist()
        ]
        for solution in solutions:
            try:
                self.inner.evaluate(solution)
            except ZeroDivisionError:
                # RE22 divides by a variable whose lower bound is 0.
                solution.objectives = [PENALTY] * self.n_obj
        out["F"] = np.array([solution.objectives for solution in solutions])
        if self.n_ieq_constr:
            # jMetal counts a negative value as a violation.
            out["G"] = -np.array([solution.constraints for solution in solutions])


class CocoProblem(Problem):
    """The first instance of a bbob-biobj function, on the box that holds both optima."""

    def __init__(self, function: int, n_var: int = 10, suite: str = "bbob-biobj") -> None:
        import cocoex

        options = f"dimensions:{n_var} function_indices:{function} instance_indices:1"
        self.suite = cocoex.Suite(suite, "", options)
        self.inner = self.suite.get_problem(0)
        whole = np.arange(n_var) < self.inner.number_of_integer_variables
        low, high = np.where(whole, [self.inner.lower_bounds, self.inner.upper_bounds], [[-5], [5]])
        super().__init__(n_var=n_var, n_obj=2, xl=low, xu=high)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.array([self.inner(x) for x in X])
