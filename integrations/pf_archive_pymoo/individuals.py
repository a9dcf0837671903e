"""Between pymoo's individuals and the core's arrays."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.population import Population

from pf_archive._host import Floats, Solutions

_PLAIN = default_config()


def evaluated(individual: Individual) -> bool:
    F = individual._F
    return F is not None and (F.size if type(F) is np.ndarray else np.size(F)) > 0


def objectives(individuals: Sequence[Individual]) -> Floats:
    rows = [individual._F for individual in individuals]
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
    known = [
        one._CV[0] if one._CV is not None and one.config["cache"] else amount(one)
        for one in individuals
    ]
    amounts = np.array(known, np.float64)
    for position in () if lasting else amounts.nonzero()[0].tolist():
        if amounts[position] <= individuals[position].config.get("cv_eps", 0.0):
            amounts[position] = 0
    return amounts


def _cache_violations(individuals: list[Individual]) -> None:
    """What pymoo's default rules compute for one at a time, if there are no equalities."""
    rows = [one._G for one in individuals]
    alike = len({getattr(row, "shape", ()) for row in rows}) == 1 and np.ndim(rows[0]) == 1
    if alike and not any(one._H is None or len(one._H) for one in individuals):
        amounts = np.maximum(rows, 0.0).sum(axis=1, keepdims=True)
        for one, amount in zip(individuals, amounts, strict=True):
            one._CV = amount


def constraints(individuals: Sequence[Individual]) -> Floats:
    """G, and each of H as two inequalities, with its default tolerance."""
    G, H = (
        np.array([np.ravel(() if part is None else part) for part in parts], dtype=np.float64)
        for parts in ([one.G for one in individuals], [one.H for one in individuals])
    )
    tolerance = _PLAIN["cv_eq"]["eps"]
    return np.hstack([G, H - tolerance, -H - tolerance])


def members(individuals: Sequence[Individual], constrained: bool = True) -> Solutions:
    """As a run remembers them."""
    violation = violations(individuals, lasting=True) if constrained else None
    return Solutions.build(individuals, objectives(individuals), violation)


def listed(solutions: Any) -> list[Individual]:
    """The individuals in whatever pymoo passes as solutions: a population, one, or None."""
    if solutions is None:
        return []
    if isinstance(solutions, Individual):
        return [solutions]
    return list(solutions.tolist() if type(solutions) is Population else solutions)


def population(individuals: Sequence[Individual]) -> Population:
    """As `Population(individuals)`, without numpy's probing of every element."""
    return np.fromiter(individuals, dtype=object, count=len(individuals)).view(Population)


def unevaluated(designs: Iterable[Any]) -> list[Individual]:
    """As `Individual(X=x)` for each, in a quarter of the time, and with one `config` for all."""
    blank, made = vars(Individual()), []
    for x in designs:
        made.append(one := object.__new__(Individual))
        one.__dict__ = blank.copy()
        one._X, one.data, one.evaluated = x, {}, set()
    return made


def clone(individual: Individual) -> Individual:
    """A copy with an X, F, G, H and CV of its own. Further outputs are shared, as in a stock run.

    So is `config`, through which a run changes its rules for all individuals at once.
    """
    twin = object.__new__(type(individual))
    twin.__dict__ = fields = vars(individual).copy()
    for name in ("_X", "_F", "_G", "_H", "_CV"):
        value = fields[name]
        if type(value) is not np.ndarray or value.dtype.hasobject:
            fields[name] = _independent(value)
        elif value.size:
            fields[name] = value.copy()
    twin.data, twin.evaluated = dict(individual.data), set(fields["evaluated"])
    return twin


def _independent(value: Any) -> Any:
    # A dict holds mixed variables, whose choices may be told apart by identity.
    if type(value) is dict:
        return value.copy()
    try:
        return value if value is None else copy.deepcopy(value)
    except Exception:
        # A handle to a file, a lock or foreign memory cannot be copied, and stock never tries.
        return value
