"""The problems that are written as Optuna's objectives. Each is a `Task`, so pymoo can take it too.

The tuned models learn from a few hundred rows, so that a thousand studies of them finish.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import optuna
from pymoo.core.variable import Binary, Choice, Integer, Real
from sklearn import datasets, ensemble, linear_model, neighbors, neural_network, svm, tree
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import scale

from benchmarks.problems import catalogue, families
from benchmarks.problems.catalogue import Array
from benchmarks.problems.families import Design, Task
from benchmarks.problems.references import true_front

warnings.simplefilter("ignore", ConvergenceWarning)

PARTS = {
    "tuned on": {
        "tuning": ("digits", "tree", "support vectors", "network"),
        "families": ("pieces", "late owner", "nested", "layers"),
        "plain": ("zdt1_10", "shifted_zdt3_10", "dtlz2", "welded_beam", "spring"),
    },
    "held out": {
        "tuning": ("clusters", "forest", "neighbours", "elastic net"),
        "families": ("late well", "deeply nested", "disagreeing", "mostly shared"),
        "plain": ("wfg7", "wfg4", "osy", "reducer"),
    },
}


def suggest(trial: optuna.Trial, task: Task) -> Design:
    """Ask only for the variables that are used, as Optuna's users do."""
    x: Design = {}
    for name, variable in task.variables.items():
        if not task.is_used(name, x):
            continue
        if isinstance(variable, Binary | Choice):
            x[name] = trial.suggest_categorical(name, getattr(variable, "options", (False, True)))
        else:
            draw = trial.suggest_int if isinstance(variable, Integer) else trial.suggest_float
            scaling = {"step": task.steps[name]} if name in task.steps else {}
            x[name] = draw(name, *variable.bounds, log=name in task.logarithmic, **scaling)
    return x


def make_objective(task: Task) -> Callable[[optuna.Trial], list[float]]:
    def objective(trial: optuna.Trial) -> list[float]:
        first, second, *constraints = map(float, task.function(suggest(trial, task)))
        for place, amount in enumerate(constraints):
            trial.set_constraint(f"g{place}", amount)
        return [first, second]

    return objective


def split(X: Array, y: Array, rows: int) -> list[Array]:
    return train_test_split(scale(X), y, train_size=rows, random_state=0)


def prune_tree() -> Task:
    A, B, wanted, truth = split(*datasets.load_digits(return_X_y=True), 500)

    def function(x: Design) -> Any:
        model = tree.DecisionTreeClassifier(random_state=0, **x).fit(A, wanted)
        return np.mean(model.predict(B) != truth), model.tree_.node_count

    variables = {
        "criterion": Choice(options=["gini", "entropy"]),
        "splitter": Choice(options=["best", "random"]),
        "max_depth": Integer(bounds=(2, 16)),
        "min_samples_leaf": Integer(bounds=(1, 50)),
        "max_features": Real(bounds=(0.05, 1.0)),
        "ccp_alpha": Real(bounds=(1e-5, 0.1)),
    }
    return Task(variables, [], function, None, ["min_samples_leaf", "ccp_alpha"])


def fit_support_vectors() -> Task:
    X, y = datasets.make_friedman1(800, 6, noise=0.5, random_state=0)
    A, B, wanted, truth = split(X, scale(y), 200)

    def function(x: Design) -> Any:
        model = svm.SVR(**x).fit(A, wanted)
        return np.log10(np.mean((model.predict(B) - truth) ** 2)), len(model.support_)

    bounds = {"C": (1e-2, 1e2), "gamma": (1e-3, 10), "epsilon": (1e-2, 1.5)}
    variables = {name: Real(bounds=own) for name, own in bounds.items()}
    return Task(variables, [], function, None, list(bounds))


def train_network() -> Task:
    X, y = datasets.load_digits(return_X_y=True)
    A, B, wanted, truth = split(PCA(20, random_state=0).fit_transform(X), y, 300)

    def function(x: Design) -> Any:
        widths = [x[f"units{layer}"] for layer in range(x["layers"])]
        settings = {name: x[name] for name in ("activation", "alpha", "learning_rate_init")}
        model = neural_network.MLPClassifier(
            widths, batch_size=150, max_iter=10, random_state=0, **settings
        )
        model.fit(A[:, : x["inputs"]], wanted)
        size = sum(weights.size for weights in model.coefs_)
        return np.mean(model.predict(B[:, : x["inputs"]]) != truth), np.log10(size)

    variables = {
        "layers": Integer(bounds=(1, 3)),
        "inputs": Integer(bounds=(4, 20)),
        "activation": Choice(options=["relu", "tanh", "logistic"]),
        **{f"units{layer}": Integer(bounds=(2, 64)) for layer in range(3)},
        "alpha": Real(bounds=(1e-6, 10)),
        "learning_rate_init": Real(bounds=(1e-4, 1)),
    }
    conditions = [(["units1"], "layers", [2, 3]), (["units2"], "layers", [3])]
    return Task(variables, conditions, function, None, list(variables)[3:], {"inputs": 2})


def grow_forest() -> Task:
    A, B, wanted, truth = split(*datasets.make_friedman2(700, noise=30, random_state=0), 200)

    def function(x: Design) -> Any:
        model = ensemble.ExtraTreesRegressor(random_state=0, **x).fit(A, wanted)
        nodes = sum(one.tree_.node_count for one in model.estimators_)
        return np.sqrt(np.mean((model.predict(B) - truth) ** 2)), np.log10(nodes)

    variables = {
        "n_estimators": Integer(bounds=(1, 16)),
        "max_leaf_nodes": Integer(bounds=(2, 200)),
        "min_samples_leaf": Integer(bounds=(1, 30)),
        "max_features": Real(bounds=(0.25, 1.0)),
        "bootstrap": Choice(options=[False, True]),
    }
    return Task(variables, [], function, None, list(variables)[:3], {"max_features": 0.25})


def ask_neighbours() -> Task:
    X, y = datasets.load_digits(return_X_y=True)
    A, B, wanted, truth = train_test_split(X, y, train_size=900, test_size=300, random_state=0)
    reduced = PCA(30, random_state=0).fit(A)
    order = SelectKBest().fit(A[:, A.std(axis=0) > 0], wanted).scores_.argsort()[::-1]
    inputs = {
        "components": [reduced.transform(part) for part in (A, B)],
        "pixels": [part[:, A.std(axis=0) > 0][:, order] for part in (A, B)],
    }

    def function(x: Design) -> Any:
        (known, asked), rows, n = inputs[x["inputs"]], x["rows"], x["width"]
        model = neighbors.KNeighborsClassifier(
            x["k"], weights=x["weights"], p=x["p"], algorithm="kd_tree"
        )
        model.fit(known[:rows, :n], wanted[:rows])
        return np.mean(model.predict(asked[:, :n]) != truth), np.log10(rows * n)

    variables = {
        "inputs": Choice(options=list(inputs)),
        "weights": Choice(options=["uniform", "distance"]),
        "p": Integer(bounds=(1, 2)),
        "width": Integer(bounds=(2, 30)),
        "rows": Integer(bounds=(30, 900)),
        "k": Integer(bounds=(1, 30)),
    }
    return Task(variables, [], function, None, ["rows", "k"])


def shrink_weights() -> Task:
    X, y = datasets.make_regression(
        600, 60, n_informative=25, effective_rank=20, noise=5, random_state=0
    )
    A, B, wanted, truth = split(X, scale(y), 100)

    def function(x: Design) -> Any:
        model = linear_model.ElasticNet(x["alpha"], l1_ratio=x["l1_ratio"], max_iter=200)
        weights = model.fit(A, wanted).coef_
        weights = x["gain"] * np.where(np.abs(weights) > x["threshold"], weights, 0)
        return np.mean((B @ weights - truth) ** 2), np.count_nonzero(weights)

    bounds = {"alpha": (1e-4, 1), "threshold": (1e-3, 0.3), "l1_ratio": (0.01, 1), "gain": (0.5, 2)}
    variables = {name: Real(bounds=own) for name, own in bounds.items()}
    return Task(variables, [], function, None, ["alpha", "threshold"])


def translate(name: str) -> Task:
    """Return one of the catalogue's problems. Its function gives the constraints last."""
    problem = catalogue.make_problem(name)
    variables = getattr(problem, "vars", None)

    def function(x: Design) -> Any:
        designs = np.array([x if variables else list(x.values())])
        return np.hstack(problem.evaluate(designs, return_values_of=["F", "G"]))[0]

    if variables:
        return Task(variables, [], function, constraints=problem.n_ieq_constr)
    reals = {f"x{i}": Real(bounds=one) for i, one in enumerate(np.transpose(problem.bounds()))}
    return Task(reals, [], function, true_front(name), constraints=problem.n_ieq_constr)


_MODELS = {
    "tree": prune_tree,
    "support vectors": fit_support_vectors,
    "network": train_network,
    "forest": grow_forest,
    "neighbours": ask_neighbours,
    "elastic net": shrink_weights,
}


@cache
def make_task(name: str) -> Task:
    if name in _MODELS:
        return _MODELS[name]()
    has_families = any(name in part for part in families.PARTS.values())
    return families.make_task(name) if has_families else translate(name)
