"""Between pymoo's individuals and the core's arrays.

A generation reads each individual several times, so the fields behind pymoo's properties, such as
`_F` and `_CV`, are used directly. `speed.shortcuts` measures what each shortcut saves.
"""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.population import Population

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._trials.trial import DONE, State, judge_all

Config = Mapping[str, Any]
"""An individual's `config` holds the rules by which its constraints become one violation."""

FAILURE = "failure"
"""Under this key, an individual whose evaluation gave no values at all has the reason."""

TAG = "pf_archive.trial"
"""Under this key it has its trial's tag."""

UNUSED = "pf_archive.unused"
"""Under this key it has the names or positions of the variables that it does not use."""

_DEFAULT_CONFIG = default_config()


def has_values(individual: Individual) -> bool:
    return individual.F is not None and np.size(individual.F) > 0


def is_evaluated(individual: Individual) -> bool:
    """Tell whether pymoo counts it as evaluated. It evaluates one again whose F was only set."""
    return "F" in individual.evaluated


def get_failure(individual: Individual) -> str | None:
    """Return why the evaluation gave no values. A problem's output of that name is none."""
    return None if FAILURE in individual.evaluated else individual.data.get(FAILURE)


def read_objectives(individuals: Sequence[Individual]) -> Floats:
    rows = [individual._F for individual in individuals]
    try:
        values = np.array(rows, dtype=np.float64) if rows else np.empty((0, 2))
        if values.ndim == 2 and values.shape[1]:
            return values
    except (TypeError, ValueError):
        pass
    for position, individual in enumerate(individuals):
        if not has_values(individual):
            raise ValueError(f"individual {position} is not evaluated: it has no F")
        if np.size(rows[position]) != np.size(rows[0]):
            raise ValueError(
                f"individual {position} has {np.size(rows[position])} objectives, but individual 0 "
                f"has {np.size(rows[0])}"
            )
    return np.array([np.ravel(row) for row in rows], dtype=np.float64)


def read_violations(individuals: Sequence[Individual], final_rules: Config | None = None) -> Floats:
    """Return each individual's violation by its own rules.

    pymoo's adaptive constraint handling turns the cache off, since it keeps changing those rules.
    Its `final_rules` then stand in for them, if they are given.
    """
    unknown = [one for one in individuals if one._CV is None]
    if unknown:
        _cache_violations([one for one in unknown if one.config == _DEFAULT_CONFIG])
    amounts = [
        one._CV[0]
        if one._CV is not None and one.config["cache"]
        else _compute_violation(one, final_rules)
        for one in individuals
    ]
    return np.array(amounts, np.float64)


def read_tolerated_violations(individuals: Sequence[Individual]) -> Floats:
    """Return the violations, with 0 for each individual that the run counts as feasible for now."""
    amounts = read_violations(individuals)
    for position in amounts.nonzero()[0].tolist():
        if amounts[position] <= individuals[position].config.get("cv_eps", 0.0):
            amounts[position] = 0
    return amounts


def read_solutions(
    individuals: Sequence[Individual], constrained: bool = True, final_rules: Config | None = None
) -> Solutions:
    violation = read_violations(individuals, final_rules) if constrained else None
    return Solutions.build(individuals, read_objectives(individuals), violation)


def judge(individuals: Sequence[Individual]) -> list[State]:
    """pymoo caches a violation, and the user may yet change G. So copies tell, where in doubt."""
    constraints = [
        row for one in individuals for row in (one._G, one._H) if getattr(row, "size", 0)
    ]
    values = [read_objectives(individuals), *constraints]
    if np.isfinite(np.concatenate(values, axis=None, dtype=np.float64, casting="unsafe")).all():
        return [DONE] * len(individuals)
    return judge_all(read_solutions(list(map(copy_individual, individuals))))


def set_results(individuals: Sequence[Individual], out: Mapping[str, Any]) -> None:
    """Write what a problem's `evaluate` has returned, as pymoo's evaluator does."""
    for name, values in out.items():
        if name in ("F", "G", "H"):
            for individual, row in zip(individuals, values, strict=True):
                setattr(individual, name, row)
        elif values is not None:
            make_population(individuals).set(name, values)
    for individual in individuals:
        individual.evaluated.update(out)


def list_individuals(
    solutions: Population | Individual | Iterable[Individual] | None,
) -> list[Individual]:
    """Return the individuals in whatever pymoo passes as solutions: a population, one, or None."""
    if solutions is None:
        return []
    if isinstance(solutions, Individual):
        return [solutions]
    if type(solutions) is Population:
        # This is several times as fast as iterating.
        return list(np.asarray(solutions).tolist())
    return list(solutions)


def make_population(individuals: Sequence[Individual]) -> Population:
    """Do as `Population(individuals)`, without numpy's probing of every element."""
    return np.fromiter(individuals, dtype=object, count=len(individuals)).view(Population)


def make_individuals(designs: Iterable[object]) -> list[Individual]:
    """Do as `Individual(X=design)` for each, in half the time."""
    blank, individuals = vars(Individual()), []
    config = blank["config"]
    for design in designs:
        individual = object.__new__(Individual)
        individual.__dict__ = blank.copy()
        individual._X, individual.data, individual.evaluated = design, {}, set()
        individual.config = own = config.copy()
        own["cv_ieq"], own["cv_eq"] = config["cv_ieq"].copy(), config["cv_eq"].copy()
        individuals.append(individual)
    return individuals


def copy_individual(individual: Individual) -> Individual:
    """Return a copy with an X, F, G, H and CV of its own.

    Further outputs are shared, as in a stock run. So is `config`, through which a run may change
    its rules for all individuals at once. pymoo's own `copy` would walk through all of them.
    """
    twin = object.__new__(type(individual))
    twin.__dict__ = fields = vars(individual).copy()
    for name in ("_X", "_F", "_G", "_H", "_CV"):
        value = fields[name]
        if type(value) is not np.ndarray or value.dtype.hasobject:
            fields[name] = _copy_if_possible(value)
        elif value.size:
            fields[name] = value.copy()
    twin.data = dict(individual.data)
    twin.evaluated = set(individual.evaluated)
    return twin


def _compute_violation(individual: Individual, final_rules: Config | None) -> float:
    if np.size(individual.G) == np.size(individual.H) == 0:
        # pymoo computes CV slowly, even where there are no constraints. A user may have set it.
        return 0.0 if individual._CV is None else float(individual._CV[0])
    if final_rules is not None and not individual.config["cache"]:
        return float(calc_cv(individual.G, individual.H, final_rules).item())
    return float(individual.CV[0])


def _cache_violations(individuals: list[Individual]) -> None:
    """Compute at once what pymoo's default rules would for each, if there are only inequalities."""
    rows = [one._G for one in individuals]
    are_alike = len({getattr(row, "shape", ()) for row in rows}) == 1 and np.ndim(rows[0]) == 1
    if are_alike and not any(one._H is None or len(one._H) for one in individuals):
        amounts = np.maximum(rows, 0.0).sum(axis=1, keepdims=True)
        for one, amount in zip(individuals, amounts, strict=True):
            one._CV = amount


def _copy_if_possible(value: object) -> object:
    if value is None:
        return None
    if type(value) is dict:
        # A dict holds mixed variables, whose options may be told apart by identity.
        return value.copy()
    try:
        return copy.deepcopy(value)
    except Exception:
        # A handle to a file, a lock or foreign memory cannot be copied, and stock never tries.
        return value
