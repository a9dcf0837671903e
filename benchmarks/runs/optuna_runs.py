"""One seeded run of Optuna's TPE, with its defaults."""

import warnings
from typing import Any

import numpy as np
import optuna
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer


def _suggested(trial: optuna.Trial, name: str, variable: Any) -> Any:
    if isinstance(variable, Binary | Choice):
        return trial.suggest_categorical(name, getattr(variable, "options", (False, True)))
    suggest = trial.suggest_int if isinstance(variable, Integer) else trial.suggest_float
    return suggest(name, *variable.bounds)


def _design(trial: optuna.Trial, problem: Problem) -> Any:
    if variables := getattr(problem, "vars", None):
        return {name: _suggested(trial, name, variable) for name, variable in variables.items()}
    suggest = trial.suggest_int if problem.vtype is int else trial.suggest_float
    sides = (side.astype(int if problem.vtype is int else float) for side in problem.bounds())
    return [suggest(f"x{i}", *box) for i, box in enumerate(np.transpose(list(sides)).tolist())]


def run(problem: Problem, trials: int, seed: int, workers: int = 1) -> None:
    """It chooses one design at a time, and so sees more than a contender with batches does."""

    def objective(trial: optuna.Trial) -> list[float]:
        X = np.array([_design(trial, problem)])
        F, G = problem.evaluate(X, return_values_of=["F", "G"])
        trial.set_user_attr("G", G[0].tolist())
        return F[0].tolist()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    # Its successor needs Optuna 5.
    warnings.filterwarnings("ignore", "`constraints_func`", FutureWarning)
    limits = (lambda trial: trial.user_attrs["G"]) if problem.has_constraints() else None
    # Optuna advises this for several workers, so that they do not all try the same place.
    options = {"constant_liar": True} if workers > 1 else {}
    sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=limits, **options)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=sampler)
    study.optimize(objective, n_trials=trials, n_jobs=workers)
