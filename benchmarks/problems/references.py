"""Builds the reference fronts that have no closed form, from long runs, into .cache/fronts.

The runs share no code with any contender. Each splits the front into 200 Chebyshev subproblems,
tolerates violations at first, and ends with a local search around everything that it found.
"""

import argparse
import copy
from pathlib import Path

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.multi.dascmop import DASCMOP
from pymoo.problems.multi.mw import MW

from benchmarks.problems.catalogue import (
    DISCRETE,
    REAL_WORLD,
    Array,
    make_problem,
    pooled_front,
    true_front,
)
from benchmarks.problems.combinatorial import Tour

FOLDER = Path(__file__).parents[2] / ".cache" / "fronts"
SIZE, GENERATIONS, RUNS = 200, 1500, 3


def _start(problem: Problem, rng: np.random.Generator) -> Array:
    U = rng.random((SIZE, problem.n_var))
    if isinstance(problem, Tour):
        return U.argsort(axis=1)
    return U < 0.3 if problem.vtype is bool else problem.xl + U * (problem.xu - problem.xl)


def _vary(problem: Problem, X: Array, A: Array, B: Array, rng: np.random.Generator) -> Array:
    """A child of each row of X; A and B are two of its relatives."""
    n, size = X.shape
    if isinstance(problem, Tour):
        for share in (1, 0.5, 0.3):
            low, high = np.sort(rng.integers(size, size=(2, n, 1)), axis=0)
            place = np.arange(size)
            turned = (low <= place) & (place <= high) & (rng.random((n, 1)) < share)
            X = np.take_along_axis(X, np.where(turned, low + high - place, place), axis=1)
        return X
    crossed = rng.random(X.shape) < rng.choice([0.1, 0.9, 1], (n, 1))
    mutated = rng.random(X.shape) < rng.choice([0, 1, 2], (n, 1)) / size
    if problem.vtype is bool:
        return np.where(crossed & (rng.random(X.shape) < 0.5), A, X) ^ mutated
    span = problem.xu - problem.xl
    Y = X + crossed * rng.uniform(0.2, 1, (n, 1)) * (A - B)
    Y += mutated * span * rng.normal(size=X.shape) * 10 ** rng.uniform(-4, 0.3, (n, 1))
    return np.clip(Y, problem.xl + 1e-12 * span, problem.xu - 1e-12 * span)


def long_run(problem: Problem, seed: int, generations: int = GENERATIONS) -> Array:
    """Every feasible non-dominated point of one run."""
    rng = np.random.default_rng(seed)
    weights = np.linspace((1, 1e-5), (1e-5, 1), SIZE)

    def evaluate(X: Array) -> tuple[Array, Array]:
        F, G = problem.evaluate(X, return_values_of=["F", "G"])
        return F, np.maximum(G, 0).sum(axis=1)

    def relatives(rows: Array, count: int) -> Array:
        reach = rng.choice([5, 20, count], (2, len(rows)))
        return rng.integers(np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, count))

    X, own = _start(problem, rng), np.arange(SIZE)
    F, violation = evaluate(X)
    best_X, best, tolerance = X[:0], F[:0], np.median(violation) * (seed % 3)
    for generation in range(generations):
        progress = generation / generations
        if progress > 0.6 and len(best):
            steps = np.abs(np.diff(best, axis=0)) / (np.ptp(best, axis=0) + 1e-300)
            along = np.r_[0, np.cumsum(np.sqrt(steps.sum(axis=1)))]
            rows = along.searchsorted(rng.uniform(-0.1, 1.1, SIZE) * along[-1]) - (own % 2)
            rows = rows.clip(0, len(best) - 1)
            Y = _vary(problem, best_X[rows], *best_X[relatives(rows, len(best))], rng)
        else:
            Y = _vary(problem, X, *X[relatives(own, SIZE)], rng)
        new, excess = evaluate(Y)
        usable = (excess <= 0) & np.isfinite(new).all(axis=1)
        best_X, best = np.vstack([best_X, Y[usable]]), np.vstack([best, new[usable]])
        if len(best):
            kept = np.flatnonzero(moocore.is_nondominated(best))
            kept = kept[np.argsort(best[kept, 0])]
            cells = (best[kept] - best[kept[0]]) / (np.ptp(best[kept], axis=0) + 1e-300)
            kept = kept[np.unique(np.ceil(np.abs(cells).sum(axis=1) * 2000), return_index=True)[1]]
            best_X, best = best_X[kept], best[kept]
        allowed = tolerance * max(0, 1 - progress / 0.4) ** 4
        leaders = moocore.filter_dominated(F)
        low = np.minimum(F.min(axis=0), new.min(axis=0))
        scaled = weights / (np.maximum(leaders.max(axis=0) - low, 1e-12))
        for rivals in (own, relatives(own, SIZE)[0]):
            held, offered = (((G - low) * scaled).max(axis=1) for G in (F, new[rivals]))
            before, after = (np.maximum(v, allowed) for v in (violation, excess[rivals]))
            won = (after < before) | ((after == before) & (offered <= held))
            X[won], F[won], violation[won] = (a[rivals[won]] for a in (Y, new, excess))
    return best


def _without_tails(front: Array) -> Array:
    """Drop points that lead by rounding alone, at a trade-off of over 1e8 to one."""
    unit = front / np.ptp(front, axis=0)
    return front[moocore.is_nondominated(unit + 1e-8 * unit[:, ::-1])]


def _simplify(problem: Problem) -> Problem:
    """Return a problem that has the same front, and is easier if that is possible.

    In MW and DASCMOP, all variables but the first act only through a distance from the front. So
    that distance can be the second and last variable.
    """
    if not isinstance(problem, MW | DASCMOP):
        return getattr(problem, "relaxed", problem)

    def read_distance(X: Array) -> Array:
        return 1 + X[:, 1] if isinstance(problem, MW) else X[:, 1:]

    simple = copy.copy(problem)
    simple.g1 = simple.g2 = simple.g3 = read_distance
    simple.n_var, simple.xl, simple.xu = 2, problem.xl[:2], np.array([problem.xu[0], 3.0])
    return simple


def reference_front(name: str) -> Array:
    """The closed form if there is one, else the long runs' front, which is built once."""
    front, path = true_front(name), FOLDER / f"{name}.npy"
    if front is not None:
        return front
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        problem = make_problem(name)
        found = np.vstack([long_run(_simplify(problem), seed) for seed in range(RUNS)])
        front = _without_tails(moocore.filter_dominated(found))
        np.save(path, front if problem.vtype in (bool, int) else pooled_front([front]))
    return np.load(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=sum(DISCRETE.values(), REAL_WORLD))
    for name in parser.parse_args().problems:
        print(name, len(reference_front(name)), "points", flush=True)
