"""The rolling tide evolutionary algorithm (Fieldsend and Everson, IEEE TEC 2015).

It keeps the mean of every design. Each step breeds one child from two non-dominated designs, and
measures the least measured of those once more. The last 5% of the budget only measures.
"""

import moocore
import numpy as np
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array

_CROSSOVER_CHANCE, _ETA, _MUTATION_WIDTH, _LAST_SHARE = 0.8, 20, 0.2, 0.05


def run(problem: Problem, budget: int, size: int, seed: int) -> tuple[Array, Array]:
    """Return the designs whose means are feasible and non-dominated, and those means."""
    rng = np.random.default_rng(seed)
    X = np.empty((budget, problem.n_var))
    sums, counts = np.zeros((budget, problem.n_obj + problem.n_ieq_constr)), np.zeros(budget)
    designs = 0

    def measure(row: int) -> None:
        sums[row] += np.hstack(problem.evaluate(X[row], return_values_of=["F", "G"]))
        counts[row] += 1

    def find_front() -> tuple[Array, Array, Array]:
        """While nothing is feasible, the least violating designs stand in for the front."""
        F, G = np.hsplit(sums[:designs] / counts[:designs, None], [problem.n_obj])
        violation = G.clip(0).sum(axis=1)
        rows = np.flatnonzero(violation == violation.min())
        rows = rows[moocore.is_nondominated(F[rows])]
        return rows, F[rows], violation[rows]

    for step in range(budget):
        if step < size:
            child = rng.uniform(problem.xl, problem.xu)
        else:
            front = find_front()[0]
            if step % 2 or step >= (1 - _LAST_SHARE) * budget:
                measure(front[counts[front].argmin()])
                continue
            child = _breed(*X[rng.choice(front, 2, replace=len(front) < 2)], problem, rng)
        X[designs] = child.round() if problem.vtype is int else child
        measure(designs)
        designs += 1
    front, F, violation = find_front()
    return X[front[violation == 0]], F[violation == 0]


def _breed(parent: Array, mate: Array, problem: Problem, rng: np.random.Generator) -> Array:
    child = parent.copy()
    if rng.random() < _CROSSOVER_CHANCE:
        # This is simulated binary crossover, on each variable with a chance of a half.
        draws = rng.random(len(child))
        spreads = np.where(draws < 0.5, 2 * draws, 0.5 / (1 - draws)) ** (1 / (_ETA + 1))
        sides = rng.choice([-1, 1], len(child))
        crossed = (parent + mate + sides * spreads * (parent - mate)) / 2
        child = np.where(rng.random(len(child)) < 0.5, crossed, parent)
    variable = rng.integers(len(child))
    child[variable] += _MUTATION_WIDTH * (problem.xu - problem.xl)[variable] * rng.normal()
    return child.clip(problem.xl, problem.xu)
