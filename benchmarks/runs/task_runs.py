"""One seeded run on a `Task`. It returns each evaluation's objectives, or NaN if infeasible."""

from typing import Any

import numpy as np
import optuna
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array
from benchmarks.problems.families import Design, Task
from benchmarks.problems.studies import make_objective
from pf_archive.rules import OnlyIf, Step
from pf_archive_pymoo import KCenterNSGA2

POPULATION = 20


class Logged(ElementwiseProblem):
    def __init__(self, task: Task) -> None:
        super().__init__(vars=task.variables, n_obj=2, n_ieq_constr=task.constraints)
        self.task, self.rows = task, []

    def _evaluate(self, x: Design, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        is_whole = {name: isinstance(one, Integer) for name, one in self.task.variables.items()}
        x = {name: int(x[name]) if whole else x[name] for name, whole in is_whole.items()}
        first, second, *out["G"] = self.task.function(x)
        out["F"] = [first, second]
        self.rows.append(out["F"] if max(out["G"], default=0) <= 0 else [np.nan] * 2)


def run_pymoo(task: Task, evaluations: int, seed: int, **options: Any) -> Array:
    """Without `options`, the run is told the task's rules."""
    rules = [*(OnlyIf(*one) for one in task.conditions), *(Step(*s) for s in task.steps.items())]
    options = options or {"rules": rules}
    algorithm = KCenterNSGA2(POPULATION, screen=True, log_variables=task.logarithmic, **options)
    problem = Logged(task)
    minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)
    return np.array(problem.rows[:evaluations])


def run_optuna(task: Task, evaluations: int, sampler: optuna.samplers.BaseSampler) -> Array:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler)
    study.optimize(make_objective(task), evaluations)
    violations = np.array([max(one.constraints.values(), default=0) for one in study.trials])
    return np.where(violations[:, None] <= 0, [one.values for one in study.trials], np.nan)
