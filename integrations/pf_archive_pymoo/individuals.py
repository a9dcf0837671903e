"""Between pymoo's individuals and the core's arrays."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.population import Population

from pf_archive._host import Floats, Members

_PLAIN = default_config()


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


def violations(individuals: Sequence[Individual], *, lasting: bool) -> Floats:
    """0 for those that the run counts as feasible now; if `lasting`, without its tolerances.

    pymoo's adaptive constraint handling turns the cache off, as it keeps changing the rules.
    """

    def amount(one: Individual) -> Any:
        # pymoo computes CV on first use, slowly, even where there are no constraints.
        if np.size(one.G) == np.size(one.H) == 0:
            return 0.0 if one._CV is None else one.CV[0]
        return calc_cv(one.G, one.H).item() if lasting and not one.config["cache"] else one.CV[0]

    _cache_violations([one for one in individuals if one._CV is None and one.config == _PLAIN])
    cached = ((one, one._CV is not None and one.config["cache"]) for one in individuals)
    amounts = np.array([one._CV[0] if known else amount(one) for one, known in cached], np.float64)
    for position in () if lasting else np.flatnonzero(amounts).tolist():
        if amounts[position] <= individuals[position].config.get("cv_eps", 0.0):
            amounts[position] = 0
    return amounts


def _cache_violations(individuals: list[Individual]) -> None:
    """What pymoo's default rules compute for one at a time, if there are only inequalities."""
    rows = [one.G for one in individuals]
    alike = len({getattr(row, "shape", ()) for row in rows}) == 1 and np.ndim(rows[0]) == 1
    if alike and len(rows[0]) and not any(one.H is None or len(one.H) for one in individuals):
        amounts = np.maximum(rows, 0.0).sum(axis=1)
        for one, amount in zip(individuals, amounts.tolist(), strict=True):
            one.CV = np.array([amount])


def constraints(individuals: Sequence[Individual]) -> Floats:
    """G, and each of H as two inequalities, with its default tolerance."""
    G, H = (
        np.array([np.ravel(() if part is None else part) for part in parts], dtype=np.float64)
        for parts in ([one.G for one in individuals], [one.H for one in individuals])
    )
    tolerance = _PLAIN["cv_eq"]["eps"]
    return np.hstack([G, H - tolerance, -H - tolerance])


def members(individuals: Sequence[Individual], constrained: bool = True) -> Members:
    """As a run remembers them."""
    violation = violations(individuals, lasting=True) if constrained else None
    return Members.of(individuals, objectives(individuals), violation)


def listed(solutions: Any) -> list[Individual]:
    """The individuals in whatever pymoo passes as solutions: a population, one, or None."""
    if solutions is None:
        return []
    return [solutions] if isinstance(solutions, Individual) else list(solutions)


def population(individuals: Sequence[Individual]) -> Population:
    """As `Population(individuals)`, without numpy's probing of every element."""
    return np.fromiter(individuals, dtype=object, count=len(individuals)).view(Population)


def clone(individual: Individual) -> Individual:
    """A copy with an X, F, G, H and CV of its own. Further outputs are shared, as in a stock run.

    So is `config`, through which a run changes its rules for all individuals at once.
    """
    twin, fields = object.__new__(type(individual)), vars(individual)
    own = {name: _independent(fields[name]) for name in ("_X", "_F", "_G", "_H", "_CV")}
    vars(twin).update(fields, **own, data=dict(individual.data), evaluated=set(fields["evaluated"]))
    return twin


def _independent(value: Any) -> Any:
    # A dict holds mixed variables, whose choices may be told apart by identity.
    if type(value) is dict or (type(value) is np.ndarray and not value.dtype.hasobject):
        return value.copy()
    try:
        return value if value is None else copy.deepcopy(value)
    except Exception:
        # A handle to a file, a lock or foreign memory cannot be copied, and stock never tries.
        return value
