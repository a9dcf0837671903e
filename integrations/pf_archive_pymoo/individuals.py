"""Between pymoo's individuals and the core's arrays."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.population import Population

from pf_archive._host import Floats

_PLAIN = default_config()
_IMMUTABLE = frozenset({type(None), bool, int, float, str, np.float64, np.int64, np.bool_})


def evaluated(individual: Individual) -> bool:
    F = individual.F
    return F is not None and (F.size if type(F) is np.ndarray else np.size(F)) > 0


def objectives(individuals: Sequence[Individual]) -> Floats:
    rows = [individual.F for individual in individuals]
    try:
        values = np.array(rows, dtype=np.float64) if rows else np.empty((0, 2))
        if values.ndim == 2 and values.shape[1]:
            return values
    except (TypeError, ValueError):
        pass
    for position, individual in enumerate(individuals):
        if not evaluated(individual):
            raise ValueError(f"individual {position} is not evaluated: it has no F")
        if np.size(rows[position]) != np.size(rows[0]):
            raise ValueError(
                f"individual {position} has {np.size(rows[position])} objectives, but individual 0 "
                f"has {np.size(rows[0])}"
            )
    return np.array([np.ravel(row) for row in rows], dtype=np.float64)


def violations(individuals: Sequence[Individual]) -> Floats:
    """0 for an individual that the run counts as feasible now, else its constraint violation."""
    amounts = _amounts(individuals, lambda individual: individual.CV[0])
    for position in np.flatnonzero(amounts).tolist():
        if amounts[position] <= individuals[position].config.get("cv_eps", 0.0):
            amounts[position] = 0
    return amounts


def lasting_violations(individuals: Sequence[Individual]) -> Floats:
    """As `violations`, but without any tolerance that the run may take back later."""
    return _amounts(individuals, lambda individual: calc_cv(individual.G, individual.H).item())


def _amounts(individuals: Sequence[Individual], uncached: Callable[[Individual], Any]) -> Floats:
    """pymoo's adaptive constraint handling turns the cache off, as it keeps changing the rules."""

    def computed(individual: Individual) -> Any:
        # pymoo computes CV on first use, slowly, even where there are no constraints.
        if np.size(individual.G) == np.size(individual.H) == 0:
            return 0.0 if individual._CV is None else individual.CV[0]
        return individual.CV[0] if individual.config["cache"] else uncached(individual)

    _cache_violations([one for one in individuals if one._CV is None and one.config == _PLAIN])
    amounts = [
        one._CV[0] if one._CV is not None and one.config["cache"] else computed(one)
        for one in individuals
    ]
    return np.array(amounts, dtype=np.float64)


def _cache_violations(individuals: list[Individual]) -> None:
    """What pymoo's default rules compute for one at a time, if there are only inequalities."""
    if len(individuals) > 1 and not any(one.H is None or len(one.H) for one in individuals):
        rows = [one.G for one in individuals]
        if (
            len({getattr(row, "shape", None) for row in rows}) == 1
            and np.ndim(rows[0]) == 1
            and len(rows[0])
        ):
            for one, amount in zip(
                individuals, np.maximum(rows, 0.0).sum(axis=1).tolist(), strict=True
            ):
                one.CV = np.array([amount])


def read(problem: Any, individuals: Sequence[Individual]) -> tuple[Floats, Floats | None]:
    """The objectives, and the violations if the problem has constraints."""
    constrained = problem is not None and problem.has_constraints()
    return objectives(individuals), violations(individuals) if constrained else None


def listed(solutions: Any) -> list[Individual]:
    """The individuals in whatever pymoo passes as solutions: a population, one, or None."""
    if solutions is None:
        return []
    return [solutions] if isinstance(solutions, Individual) else list(solutions)


def population(individuals: Sequence[Individual]) -> Population:
    """As `Population(individuals)`, without numpy's probing of every element."""
    return np.fromiter(individuals, dtype=object, count=len(individuals)).view(Population)


def clone(individual: Individual) -> Individual:
    """An independent copy, far cheaper than `deepcopy`.

    It shares `config`, through which a run changes its rules for all individuals at once.
    """
    twin, fields = object.__new__(type(individual)), dict(vars(individual))
    config, data, done = fields.pop("config"), dict(fields.pop("data")), fields.pop("evaluated")
    # Unused fields all hold one empty array.
    unused = None if np.size(individual._ddH) else individual._ddH
    for entries in (fields, data):
        for name, value in entries.items():
            if value is not unused and type(value) not in _IMMUTABLE:
                entries[name] = independent(value)
    vars(twin).update(fields, config=config, data=data, evaluated=set(done))
    return twin


def independent(value: Any) -> Any:
    if type(value) is np.ndarray and not value.dtype.hasobject:
        return value.copy()
    try:
        return copy.deepcopy(value)
    except (TypeError, copy.Error):
        # A handle to a file, a lock or a process cannot be copied, and a stock run never tries.
        return value
