"""The classes that screened runs of format 3 name in their pickles. No new run uses this module."""

from typing import Any

from pymoo.core.individual import Individual
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pf_archive_pymoo.evaluator import CarefulEvaluator
from pf_archive_pymoo.hooks import RunHooks, add_hooks

__all__ = ["CarefulEvaluator", "Start"]


class Start:
    """Wrapped an algorithm's initialization, and kept the whole start in `given`."""

    inner: Initialization
    given: list[Individual]

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") or name == "inner":
            raise AttributeError(name)
        return getattr(self.inner, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self.inner, name, value)

    def do(self, problem: Problem, *args: Any, **kwargs: Any) -> Population:
        algorithm = kwargs.get("algorithm")
        if algorithm is None or isinstance(algorithm, RunHooks):
            return self.inner.do(problem, *args, **kwargs)
        add_hooks(algorithm)
        algorithm._connect_run()
        return algorithm._initialize_infill()
