"""Between pymoo's individuals and the core's arrays."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pf_archive._host import Floats, checks
from pf_archive.intensification.engine import Reader


def objectives(individuals: Sequence[Individual]) -> Floats:
    rows = [individual.F for individual in individuals]
    try:
        values = np.array(rows, dtype=np.float64) if rows else np.empty((0, 2))
        if values.shape == (len(rows), 2):
            return values
    except (TypeError, ValueError):
        pass
    for position, row in enumerate(rows):
        if row is None or np.size(row) == 0:
            raise ValueError(f"individual {position} is not evaluated: it has no F")
        checks.two_objectives(f"individual {position}", np.size(row))
    return np.array([np.ravel(row) for row in rows], dtype=np.float64)


def violations(individuals: Sequence[Individual]) -> Floats:
    """0 for a feasible individual, else its constraint violation."""
    amounts = np.array([_violation(individual) for individual in individuals], dtype=np.float64)
    for position in np.flatnonzero(amounts).tolist():
        if amounts[position] <= individuals[position].config.get("cv_eps", 0.0):
            amounts[position] = 0
    return amounts


def _violation(individual: Individual) -> Any:
    # pymoo computes CV on first use, slowly, even where there are no constraints.
    if (
        getattr(individual, "_CV", 0) is None
        and np.size(individual.G) == np.size(individual.H) == 0
    ):
        return 0.0
    return individual.CV[0]


def read(individuals: Sequence[Individual]) -> tuple[Floats, Floats]:
    return objectives(individuals), violations(individuals)


def reader(problem: Any) -> Reader:
    """`read`, sparing the violations if the problem has no constraints."""
    if problem is not None and problem.has_constraints():
        return read
    return lambda individuals: (objectives(individuals), None)


def population(individuals: Sequence[Individual]) -> Population:
    """As `Population(individuals)`, without numpy's probing of every element."""
    return np.fromiter(individuals, dtype=object, count=len(individuals)).view(Population)


def clone(individual: Individual) -> Individual:
    """A copy that can be ranked, varied or evaluated again; far cheaper than a deep one."""
    twin = object.__new__(type(individual))
    vars(twin).update(vars(individual))
    X, F = individual.X, individual.F
    twin.X, twin.F = X.copy() if type(X) is np.ndarray else copy.copy(X), np.array(F)
    twin.data, twin.evaluated = dict(individual.data), set(individual.evaluated)
    return twin
