"""Problems in which a choice picks a family, and each family has variables of its own.

A made-up family has a front of its own, and lies behind it by a penalty that its variables decide.
Each optimum is drawn once, by the problem's name, and none lies in the middle or on a bound.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import moocore
import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real

from benchmarks.problems.catalogue import Array

Design = dict[str, Any]
Condition = tuple[list[str], str, list[Any]]


@dataclass
class Task:
    """`conditions` hold the arguments of `OnlyIf`. Each switch comes before what it decides on."""

    variables: dict[str, Any] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    function: Callable[[Design], Any] = print
    front: Array | None = None
    """It is None where only the runs can tell."""
    logarithmic: list[str] = field(default_factory=list)
    steps: dict[str, float] = field(default_factory=dict)
    constraints: int = 0
    """The function returns so many after its two objectives."""

    def is_used(self, name: str, x: Design) -> bool:
        return all(
            self.is_used(switch, x) and x[switch] in values
            for names, switch, values in self.conditions
            if name in names
        )


class Penalty:
    """It is 0 at one point, and has the given mean over random designs."""

    def __init__(self, names: list[str], shape: str, mean: float, rng: np.random.Generator) -> None:
        self.names, self.shape, n = names, shape, len(names)
        self.best = rng.uniform(0.1, 0.9, n)
        self.axes = np.linalg.qr(rng.normal(size=(n, n)))[0] * np.geomspace(1, 4, n)
        self.factor = mean / np.mean([self._measure(u) for u in rng.random((300, n))])

    def _measure(self, u: Array) -> float:
        d = u - self.best
        if self.shape == "bowl":
            return d @ d
        if self.shape == "tilted":
            return np.sum((d @ self.axes) ** 2)
        if self.shape == "kinked":
            return np.abs(d).sum()
        if self.shape == "rippled":
            return np.sum(d**2 + 0.02 * (1 - np.cos(6 * np.pi * d)))
        # A well: far from its optimum the family is poor everywhere.
        return 1 - np.exp(-2 * (d @ d))

    def __call__(self, x: Design) -> float:
        return self.factor * self._measure(np.array([x[name] for name in self.names]))


class Builder:
    def __init__(self, name: str) -> None:
        self.rng = np.random.default_rng(zlib.crc32(name.encode()))
        self.task = Task(variables={"t": Real(bounds=(0, 1))})
        self._fronts: list[Array] = []

    def choice(self, name: str, options: list[str], when: tuple[str, Any] | None = None) -> None:
        self._add({name: Choice(options=options)}, when)

    def penalty(
        self, prefix: str, n: int, shape: str, mean: float, when: tuple[str, Any] | None = None
    ) -> Penalty:
        names = [f"{prefix}{i}" for i in range(n)]
        self._add({name: Real(bounds=(0, 1)) for name in names}, when)
        return Penalty(names, shape, mean, self.rng)

    def family(
        self, penalties: list[Penalty], lag: float, peak: float = 0.5, bend: float = 0.0
    ) -> Callable[[Design], Any]:
        """Its front lies `lag` behind the best at `peak`, and by `bend` ever more beside that."""

        def place(t: Any, penalty: float) -> Array:
            behind = lag + bend * (t - peak) ** 2 + penalty
            return np.transpose([t + 0.5 * behind, (1 - t) ** 2 + behind])

        self._fronts.append(place(np.linspace(0, 1, 1000), 0))
        return lambda x: place(x["t"], sum(penalty(x) for penalty in penalties))

    def finish(self, function: Callable[[Design], Any]) -> Task:
        self.task.function = function
        self.task.front = moocore.filter_dominated(np.concatenate(self._fronts))
        return self.task

    def _add(self, variables: dict[str, Any], when: tuple[str, Any] | None) -> None:
        self.task.variables |= variables
        if when is not None:
            values = when[1] if isinstance(when[1], list) else [when[1]]
            self.task.conditions.append((list(variables), when[0], values))


def flat(name: str, rows: list[tuple], common: tuple | None = None) -> Task:
    """Each row is a family: how many variables, their shape and mean penalty, and its front."""
    build, kinds = Builder(name), [f"k{i}" for i in range(len(rows))]
    build.choice("kind", kinds)
    shared = [] if common is None else [build.penalty("c", *common)]
    families = {}
    for kind, row in zip(kinds, build.rng.permutation(len(rows)), strict=True):
        n, shape, mean, *front = rows[row]
        own = build.penalty(f"{kind}_", n, shape, mean, ("kind", kind))
        families[kind] = build.family([own, *shared], *front)
    return build.finish(lambda x: families[x["kind"]](x))


def many(name: str, count: int, most: int, common: tuple | None) -> Task:
    """Three families own a part of the front each. At random they look like the others."""
    rng = np.random.default_rng(count)
    lags = [0, 0, 0, *rng.uniform(0.08, 0.8, count - 3)]
    peaks = [0.1, 0.5, 0.9, *rng.random(count - 3)]
    rows = [
        (int(rng.integers(1, most + 1)), "bowl", rng.uniform(0.15, 0.5), lag, peak, 0.8)
        for lag, peak in zip(lags, peaks, strict=True)
    ]
    return flat(name, rows, common)


def nested(name: str, widths: tuple[int, ...], shape: str) -> Task:
    """Every choice has two variables of its own, and a further choice. Two leaves own the front."""
    build, leaves = Builder(name), {}

    def grow(path: str, depth: int, penalties: list[Penalty], when: Any) -> None:
        if depth == len(widths):
            leaves[path] = penalties
            return
        options = [f"{path}{letter}" for letter in "abcd"[: widths[depth]]]
        build.choice(f"pick_{path}", options, when)
        for option in options:
            own = build.penalty(f"{option}_", 2, shape, 0.25, (f"pick_{path}", option))
            grow(option, depth + 1, [*penalties, own], (f"pick_{path}", option))

    grow("", 0, [], None)
    lags = [0, 0, *build.rng.uniform(0.1, 0.5, len(leaves) - 2)]
    peaks = [0.2, 0.8, *build.rng.random(len(leaves) - 2)]
    paths = build.rng.permutation(list(leaves)).tolist()
    families = {
        path: build.family(leaves[path], lag, peak, 0.6)
        for path, lag, peak in zip(paths, lags, peaks, strict=True)
    }

    def function(x: Design) -> Any:
        path = ""
        while path not in families:
            path = x[f"pick_{path}"]
        return families[path](x)

    return build.finish(function)


def extras(name: str, count: int, shape: str) -> Task:
    """Each of some bits adds a part with two variables. Half of the parts pay, once tuned."""
    build = Builder(name)
    common, parts = build.penalty("c", 2, "bowl", 0.3), []
    for i in range(count):
        build.task.variables[f"has{i}"] = Binary()
        parts.append(build.penalty(f"p{i}_", 2, shape, 0.15, (f"has{i}", True)))

    def lag(x: Design) -> float:
        costs = [
            part(x) + 0.05 * (i % 2) if x[f"has{i}"] else 0.1 * (1 - i % 2)
            for i, part in enumerate(parts)
        ]
        return sum(costs)

    return build.finish(build.family([common, lag], 0))


def layers(name: str, most: int) -> Task:
    """An integer says how many layers there are. Deep ones own one end, and shallow the other."""
    build = Builder(name)
    build.task.variables["depth"] = Integer(bounds=(1, most))
    own = [
        build.penalty(f"l{i}_", 2, "bowl", 0.2, ("depth", list(range(i + 1, most + 1))))
        for i in range(most)
    ]
    families = [build.family(own[: i + 1], 0, i / (most - 1), 1.0) for i in range(most)]
    return build.finish(lambda x: families[x["depth"] - 1](x))


def disagreeing(name: str) -> Task:
    """Five families have the same five variables, but each wants other values of them."""
    build, kinds = Builder(name), list("abcde")
    build.choice("kind", kinds)
    names, families = build.penalty("c", 5, "bowl", 1).names, {}
    for kind, lag, peak in zip(
        kinds, (0.2, 0, 0.3, 0, 0.1), (0.5, 0.2, 0.5, 0.8, 0.5), strict=True
    ):
        own = build.penalty(f"{kind}_", 1, "bowl", 0.1, ("kind", kind))
        families[kind] = build.family([own, Penalty(names, "bowl", 0.6, build.rng)], lag, peak, 0.5)
    return build.finish(lambda x: families[x["kind"]](x))


def tuning(data: str) -> Task:
    """The error of one of three kinds of model, against the logarithm of the numbers it stores."""
    from sklearn import datasets, model_selection, preprocessing, svm, tree
    from sklearn.decomposition import PCA
    from sklearn.kernel_approximation import Nystroem
    from sklearn.linear_model import RidgeClassifier

    if data == "digits":
        X, y = datasets.load_digits(return_X_y=True)
    else:
        X, y = datasets.make_classification(
            1800, 30, n_informative=8, n_classes=3, n_clusters_per_class=3, random_state=1
        )
    X = PCA(30, random_state=0).fit_transform(preprocessing.scale(X))
    train, test, wanted, truth = model_selection.train_test_split(
        X, y, train_size=500, random_state=0
    )

    def function(x: Design) -> Any:
        n = int(x["inputs"])
        A, B = train[:, :n], test[:, :n]
        if x["kind"] == "svc":
            model = svm.SVC(C=x["C"], gamma=x["gamma"]).fit(A, wanted)
            size = model.support_vectors_.size
        elif x["kind"] == "tree":
            settings = {"max_leaf_nodes": int(x["leaves"]), "min_samples_leaf": int(x["least"])}
            model = tree.DecisionTreeClassifier(random_state=0, **settings).fit(A, wanted)
            size = 2 * model.tree_.node_count
        else:
            features = Nystroem(gamma=x["width"], n_components=int(x["centres"]), random_state=0)
            A, B = features.fit_transform(A), features.transform(B)
            model = RidgeClassifier(x["alpha"]).fit(A, wanted)
            size = features.components_.size + model.coef_.size
        return np.mean(model.predict(B) != truth), np.log10(size)

    variables = {
        "kind": Choice(options=["svc", "tree", "ridge"]),
        "inputs": Integer(bounds=(2, 30)),
        "C": Real(bounds=(1e-2, 1e3)),
        "gamma": Real(bounds=(1e-4, 10)),
        "leaves": Integer(bounds=(2, 200)),
        "least": Integer(bounds=(1, 30)),
        "centres": Integer(bounds=(3, 150)),
        "width": Real(bounds=(1e-4, 10)),
        "alpha": Real(bounds=(1e-6, 10)),
    }
    conditions = [
        (["C", "gamma"], "kind", ["svc"]),
        (["leaves", "least"], "kind", ["tree"]),
        (["centres", "width", "alpha"], "kind", ["ridge"]),
    ]
    return Task(variables, conditions, function, None, list(variables)[2:])


_RECIPES: dict[str, dict[str, tuple]] = {
    "tuned on": {
        "pieces": (
            flat,
            [
                (1, "bowl", 0.2, 0, 0.0, 1.5),
                (3, "kinked", 0.4, 0, 0.35, 1.5),
                (5, "tilted", 0.5, 0, 0.65, 1.5),
                (8, "bowl", 0.6, 0, 1.0, 1.5),
            ],
        ),
        "late owner": (
            flat,
            [
                (1, "bowl", 0.1, 0.25),
                (2, "bowl", 0.2, 0.2),
                (3, "bowl", 0.2, 0.3),
                (6, "bowl", 2, 0),
            ],
        ),
        "early owner": (
            flat,
            [(3, "bowl", 0.3, 0), (4, "tilted", 1, 0.3), (6, "bowl", 2, 0.4), (2, "bowl", 1, 0.5)],
        ),
        "nested": (nested, (3, 3), "bowl"),
        "30 families": (many, 30, 2, (2, "bowl", 0.2)),
        "shared": (
            flat,
            [(1 + i % 2, "bowl", 0.15, 0.1 * (i // 2), 0.2 + 0.6 * (i % 2), 0.6) for i in range(6)],
            (8, "bowl", 1.0),
        ),
        "extras": (extras, 6, "bowl"),
        "layers": (layers, 4),
        "digits": (lambda name: tuning("digits"),),
    },
    "held out": {
        "late well": (
            flat,
            [(2, "bowl", 0.1, 0.3), (2, "kinked", 0.2, 0.2), (4, "well", 1.5, 0)],
            (1, "bowl", 0.1),
        ),
        "late and tilted": (
            flat,
            [*[(2, "rippled", 0.2, 0.15 + 0.05 * i) for i in range(4)], (7, "tilted", 1.5, 0)],
        ),
        "deeply nested": (nested, (2, 2, 3), "kinked"),
        "48 families": (many, 48, 4, None),
        "mostly shared": (
            flat,
            [(1, "kinked", 0.1, 0.05 * i, i / 9, 0.4) for i in range(10)],
            (6, "tilted", 0.8),
        ),
        "disagreeing": (disagreeing,),
        "nine extras": (extras, 9, "kinked"),
        "clusters": (lambda name: tuning("clusters"),),
    },
}
PARTS = {part: tuple(recipes) for part, recipes in _RECIPES.items()}


@cache
def make_task(name: str) -> Task:
    make, *arguments = (_RECIPES["tuned on"] | _RECIPES["held out"])[name]
    return make(name, *arguments)
