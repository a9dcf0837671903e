"""Problems with three or more objectives, their reference fronts, and scores against those.

A reference is spread evenly over the front on its unit cube. It comes from the front's closed form,
or else from a long search that is kept in .cache/. Neither uses pf_archive or any contender.
"""

from functools import cache
from pathlib import Path

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem
from scipy.spatial import KDTree

from benchmarks.problems.catalogue import Array
from benchmarks.problems.foreign import JMetalProblem

STANDARD = ("dtlz1", "dtlz2", "dtlz7", "wfg4", "RE31", "RE33", "RE34", "RE37", "dtlz2-5")
OTHERS = ("dtlz5", "wfg9", "RE32", "RE35", "RE42", "RE61", "wfg4-5", "dtlz2-8")
FOLDER = Path(__file__).parents[2] / ".cache" / "references"
REFERENCE_SIZE = 3000
SAMPLE_SIZE = 60_000


def make_problem(name: str) -> Problem:
    """DTLZ and WFG problems have three objectives, or as many as follow a hyphen."""
    if name.startswith("RE"):
        return JMetalProblem(name)
    family, _, count = name.partition("-")
    objectives = int(count or 3)
    if family.startswith("wfg"):
        return get_problem(family, n_var=2 * (objectives - 1) + 10, n_obj=objectives)
    distance = {"dtlz1": 5, "dtlz7": 20}.get(family, 10)
    return get_problem(family, n_var=objectives - 1 + distance, n_obj=objectives)


def sample_front(shape: str, n: int, objectives: int, rng: np.random.Generator) -> Array:
    """n random points of a "flat", "concave", "convex" or "disconnected" (DTLZ7) front."""
    if shape == "flat":
        return rng.dirichlet(np.ones(objectives), n)
    if shape == "disconnected":
        steps = np.linspace(0, 1, 200_001)
        gain = steps * (1 + np.sin(3 * np.pi * steps))
        places = np.flatnonzero(gain[1:] > np.maximum.accumulate(gain)[:-1]) + 1
        picks = rng.choice(places, (n, objectives - 1))
        return np.column_stack([steps[picks], 2 * objectives - gain[picks].sum(axis=1)])
    sphere = np.abs(rng.normal(size=(n, objectives)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    return sphere if shape == "concave" else 1 - sphere


def unit_cube(F: Array) -> Array:
    return (F - F.min(axis=0)) / np.ptp(F, axis=0)


def farthest_points(points: Array, k: int, first: int = 0) -> list[int]:
    """Farthest-point selection, as a plain numpy loop."""
    chosen = [first]
    nearest = np.linalg.norm(points - points[first], axis=1)
    while len(chosen) < k:
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen


def _closed_form(name: str, objectives: int, rng: np.random.Generator) -> Array:
    if name == "dtlz5":
        angle = np.linspace(0, np.pi / 2, SAMPLE_SIZE)
        return np.column_stack([np.cos(angle) / 2**0.5] * 2 + [np.sin(angle)])
    if name.startswith("dtlz7"):
        return sample_front("disconnected", SAMPLE_SIZE, objectives, rng)
    flat = name.startswith("dtlz1")
    front = sample_front("flat" if flat else "concave", SAMPLE_SIZE, objectives, rng)
    front = np.vstack([np.eye(objectives), front])
    if name.startswith("wfg"):
        return front * np.arange(2, 2 * objectives + 1, 2)
    return front / 2 if flat else front


def _long_search(problem: Problem, rng: np.random.Generator) -> Array:
    """300,000 evaluations of differential evolution, bred evenly from a grid of the front."""
    size, width = 4000, problem.xu - problem.xl
    X, F = np.empty((0, problem.n_var)), np.empty((0, problem.n_obj))
    children = rng.random((size, problem.n_var))
    for _ in range(75):
        X = np.vstack([X, children])
        F = np.vstack([F, problem.evaluate(problem.xl + width * children)])
        rows = np.flatnonzero(np.isfinite(F).all(axis=1))
        rows = rng.permutation(rows[moocore.is_nondominated(F[rows])])
        cells = np.floor(unit_cube(F[rows]) * 100 ** (2 / (problem.n_obj - 1)))
        spread = rows[np.unique(cells @ rng.random(problem.n_obj), return_index=True)[1]]
        ends = rows[np.r_[F[rows].argmin(axis=0), F[rows].argmax(axis=0)]]
        base = X[np.r_[rng.choice(spread, size - size // 10), rng.choice(ends, size // 10)]]
        step = X[rng.choice(spread, size)] - X[rng.choice(rows, size)]
        step = np.where(rng.random(step.shape) < 0.1, rng.normal(size=step.shape), step)
        step *= 10 ** rng.uniform(-2.5, 0, (size, 1)) * (rng.random(step.shape) < 0.7)
        children = np.clip(base + step, 1e-12, 1 - 2e-12 * rng.random(step.shape))
        kept = np.unique(np.r_[spread, ends, rows[:size]])
        X, F = X[kept], F[kept]
    return F


@cache
def reference_front(name: str) -> Array:
    path = FOLDER / f"{name}.npy"
    if not path.exists():
        problem, rng = make_problem(name), np.random.default_rng(0)
        if name.startswith("RE"):
            front = _long_search(problem, rng)
        else:
            front = _closed_form(name, problem.n_obj, rng)
        if name.startswith("RE") or problem.n_obj == 3:
            # In more dimensions this would move most of an even sample to the front's edges.
            front = front[farthest_points(unit_cube(front), min(REFERENCE_SIZE, len(front)))]
        FOLDER.mkdir(parents=True, exist_ok=True)
        np.save(path, front[: 2 * REFERENCE_SIZE])
    return np.load(path)


def score(name: str, F: Array) -> tuple[float, float]:
    """IGD times 1000, and the hypervolume below 1.1, both on the reference front's unit cube."""
    front = reference_front(name)
    unit = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    igd = 1000 * KDTree(unit).query(unit_cube(front))[0].mean()
    volume = moocore.hypervolume if F.shape[1] <= 6 else moocore.hv_approx
    return float(igd), float(volume(unit, ref=[1.1] * F.shape[1]))
