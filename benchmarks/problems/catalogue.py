"""The test problems, and the reference fronts that results are scored against."""

from collections.abc import Iterable
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from benchmarks.problems import combinatorial, discrete
from benchmarks.problems.foreign import CocoProblem, JMetalProblem

Array = NDArray[np.float64]

STANDARD = ("zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz2")
FAMILIES = {
    "engineering": ("RE21", "RE22", "RE23", "RE24", "RE25", "welded_beam", "truss2d", "osy"),
    "constrained": ("mw1", "mw3", "mw5", "mw11", "ctp8", "tnk", "dascmop1"),
    "linked": ("UF1", "UF4", "UF7", "wfg1", "wfg8", "bbob1", "bbob20", "bbob41"),
    "combinatorial": ("knapsack", "tour", "features"),
}
REAL_WORLD = tuple(name for family in FAMILIES.values() for name in family)
_ALSO_DISCRETE = ("zdt1", "shifted_zdt3", "welded_beam", "osy", "wfg4")
DISCRETE = {
    "integer": (
        *("clutch", "gears"),
        *(f"grid_{name}" for name in (*_ALSO_DISCRETE, "RE21", "UF1", "bbob1")),
    ),
    "mixed": (
        *("concrete", "vessel", "spring", "reducer", "mixint_1", "mixint_20"),
        *(f"mixed_{name}" for name in _ALSO_DISCRETE),
    ),
}
REFERENCE_SIZE = 5000
SMALL_HOLE = 0.01


class Shifted(Problem):
    """A ZDT problem whose variables after the first have their optimum somewhere inside the box."""

    def __init__(self, inner: Problem) -> None:
        super().__init__(n_var=inner.n_var, n_obj=2, xl=0.0, xu=1.0)
        self.inner, self.optimum = inner, np.random.default_rng(0).uniform(0.2, 0.8, inner.n_var)
        self.optimum[0] = 0

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        reach = np.maximum(self.optimum, 1 - self.optimum)
        self.inner._evaluate(np.abs(X - self.optimum) / reach, out)


_WRAPPERS = {"shifted": Shifted, "grid": discrete.on_grid, "mixed": discrete.with_choices}


def make_problem(name: str) -> Problem:
    """Capitals name jMetalPy's problems. "tour_50_2" is the second tour of 50 cities."""
    kind, *instance = name.split("_")
    if kind in _WRAPPERS:
        return _WRAPPERS[kind](make_problem("_".join(instance)))
    if kind in discrete.PUBLISHED:
        return discrete.published(kind + "".join(instance))
    if kind in combinatorial.PROBLEMS:
        return combinatorial.PROBLEMS[kind](*map(int, instance))
    if name[0].isupper():
        return JMetalProblem(name)
    if name.startswith("bbob"):
        return CocoProblem(int(name[4:]))
    if name.startswith("dascmop"):
        # Difficulty 4 has all three kinds of constraint.
        return get_problem(kind, int(*instance or [4]))
    if name.startswith(("dtlz", "wfg")):
        return get_problem(kind, n_var=int(*instance or [10]), n_obj=2)
    if name.startswith("zdt") and instance:
        return get_problem(kind, n_var=int(*instance))
    return get_problem(name)


def true_front(name: str) -> Array | None:
    """Evenly spaced points of the front, if it has a closed form."""
    t, name = np.linspace(0, 1, 400_001), name.removeprefix("shifted_").partition("_")[0]
    if name in ("zdt1", "zdt4", "UF1", "UF2", "UF3"):
        x, y = t**2, 1 - t
    elif name in ("zdt2", "zdt6", "UF4"):
        x = t if name != "zdt6" else 0.2807753191 + t * (1 - 0.2807753191)
        y = 1 - x**2
    elif name == "zdt3":
        x = t**2
        y = 1 - t - x * np.sin(10 * np.pi * x)
    elif name in ("dtlz2", "dtlz3", "dtlz4", "dtlz6"):
        x, y = np.sin(t * np.pi / 2), np.cos(t * np.pi / 2)
    elif name == "dtlz1":
        x, y = t / 2, (1 - t) / 2
    elif name == "UF5":
        x = np.linspace(0, 1, 21)
        y = 1 - x
    elif name == "UF6":
        x = t[(t == 0) | ((t >= 0.25) & (t <= 0.5)) | (t >= 0.75)]
        y = 1 - x
    elif name == "UF7":
        x, y = t, 1 - t
    elif name == "wfg2":
        x, y = 2 - 2 * np.cos(t * np.pi / 2), 4 - 4 * t * np.cos(5 * np.pi * t) ** 2
    elif name == "wfg3":
        x, y = 2 * t, 4 - 4 * t
    elif name == "wfg1":
        x, y = 2 - 2 * np.cos(t * np.pi / 2), 4 - 4 * t + 0.4 * np.sin(10 * np.pi * t) / np.pi
    elif name in ("wfg4", "wfg5", "wfg6", "wfg7", "wfg8", "wfg9"):
        x, y = 2 * np.sin(t * np.pi / 2), 4 * np.cos(t * np.pi / 2)
    else:
        return None
    return pooled_front([np.column_stack([x, y])])


def pooled_front(results: Iterable[Array]) -> Array:
    """The non-dominated points of all the results, at even steps along the front.

    Small holes are bridged; otherwise IGD would weigh a stretch by how easy it is to find.
    """
    front = moocore.filter_dominated(np.vstack(list(results)))
    front = front[np.argsort(front[:, 0])]
    steps = np.linalg.norm(np.diff(front, axis=0) / np.ptp(front, axis=0), axis=1)
    parts = np.where(steps < SMALL_HOLE, np.ceil(steps / steps.sum() * REFERENCE_SIZE), 1)
    counted = np.concatenate([[0], np.cumsum(parts)])
    places = np.arange(counted[-1] + 1)
    along = np.interp(places, counted, np.concatenate([[0], np.cumsum(steps)]))
    front = np.column_stack([np.interp(places, counted, column) for column in front.T])
    cells = np.floor(along / along[-1] * REFERENCE_SIZE)
    return front[np.unique(cells, return_index=True)[1]]
