"""Between DEAP's individuals and the core's arrays."""

import array
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from deap import gp

from pf_archive._host import Floats, checks


def violation(individual: Any) -> float:
    """The sum of the positive entries of a `ConstrainedFitness`'s `constraint_violation`."""
    amounts = getattr(individual.fitness, "constraint_violation", None)
    return 0.0 if amounts is None else float(np.maximum(amounts, 0).sum())


def evaluated(individual: Any) -> bool:
    # DEAP leaves a violator without values.
    return bool(individual.fitness.valid) or violation(individual) != 0


def read(individuals: Sequence[Any]) -> tuple[Floats, Floats | None]:
    """The minimised objectives, and the violations if the fitness has any."""
    try:
        fitnesses = [individual.fitness for individual in individuals]
    except AttributeError as error:
        raise TypeError(f"expected a list of DEAP individuals: {error}") from None
    if not fitnesses:
        return np.empty((0, 2)), None
    sizes = _weight_sizes(fitnesses)
    rows = [fitness.wvalues for fitness in fitnesses]
    violations = None
    if hasattr(fitnesses[0], "constraint_violation"):
        violations = np.array([violation(individual) for individual in individuals])
        # Violators are ordered by violation alone, so any finite values serve those without.
        for position in np.flatnonzero(violations).tolist():
            rows[position] = rows[position] or (0.0, 0.0)
    if set(map(len, rows)) != {2}:
        position = next(i for i, row in enumerate(rows) if len(row) != 2)
        raise ValueError(f"individual {position} is not evaluated: its fitness has no two values")
    values = np.fromiter(chain.from_iterable(rows), np.float64, 2 * len(rows)).reshape(-1, 2)
    return values / -sizes, violations


def _weight_sizes(fitnesses: list[Any]) -> Floats:
    weights = fitnesses[0].weights
    if len(set(map(type, fitnesses))) > 1:
        for position, fitness in enumerate(fitnesses):
            if tuple(fitness.weights) != tuple(weights):
                raise ValueError(
                    f"individual {position} has weights {fitness.weights}, "
                    f"but individual 0 has {weights}"
                )
    checks.two_objectives("the fitness", len(weights))
    if not all(weights):
        raise ValueError(
            f"the fitness has a zero weight, {weights}; use -1 to minimise or 1 to maximise"
        )
    return np.abs(np.array(weights, dtype=np.float64))


def genes(individual: Any) -> object:
    """A hashable stand-in, equal for equal individuals of any of DEAP's usual containers."""
    if isinstance(individual, np.ndarray | array.array):
        return individual.tobytes()
    if isinstance(individual, set):
        return frozenset(individual)
    if isinstance(individual, gp.PrimitiveTree):
        return str(individual)
    if isinstance(individual, list):
        flat = {int, float, bool, str}.issuperset(map(type, individual))
        return tuple(individual if flat else map(genes, individual))
    return repr(individual)
