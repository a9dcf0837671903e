"""Populations as pandas' tables, and back."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real, Variable

from pf_archive._choosing.front.options import Maximize
from pf_archive._space.rulebook import Rules, list_optional
from pf_archive._trials.frames.cells import BinaryCells, ChoiceCells, IntegerCells, RealCells
from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.frames.reading import CellReader, read_table
from pf_archive._trials.frames.writing import Headers, Layout, Uncertainty, build_frame
from pf_archive._trials.journal.records import number_columns
from pf_archive_pymoo.individuals import (
    TAG,
    UNUSED,
    has_values,
    list_individuals,
    make_individuals,
    make_population,
    read_solutions,
)
from pf_archive_pymoo.records import read_design, read_outcome, set_outcome, set_outputs


def to_frame(
    population: Population | Iterable[Individual] | None,
    problem: Problem,
    *,
    variables: Sequence[str] | None = None,
    objectives: Sequence[str] | None = None,
    constraints: Sequence[str] | None = None,
    maximize: Maximize = False,
) -> Frame:
    """Return a pandas `DataFrame` with one row an individual.

    Args:
        population: Such as ``result.opt``, ``result.archive.front`` or what `evaluations` returns.
        problem: It gives the names of the variables, which are otherwise ``x1``, ``x2`` and so on.
        variables: Other names for the variables' columns, in their order.
        objectives: Names for the columns ``f1``, ``f2`` and so on.
        constraints: Names for the columns ``g1``, ..., and then ``h1``, ....
        maximize: One bool, or one per objective: whether your problem returns it negated, so that
            pymoo maximises it. The table then has it with its own sign again, and a column such
            as ``f1_sense`` for each objective.

    Returns:
        The variables, the objectives, the constraints and ``feasible``. Where there are any, the
        reasons for failures, a journal's trials, the errors of estimates, and the problem's further
        outputs follow.
    """
    layout = _describe_columns(problem)
    if not (population is None or isinstance(population, Iterable | Individual)):
        raise TypeError(
            f"to_frame takes a population, not a {type(population).__name__}; pass result.opt"
        )
    individuals = list_individuals(population)
    if not all(isinstance(one, Individual) for one in individuals):
        raise TypeError("to_frame takes individuals, such as result.opt, and not their values")
    evaluated = list(filter(has_values, individuals))
    solutions = read_solutions(evaluated)
    if evaluated and solutions.values.shape[1] != problem.n_obj:
        raise ValueError(
            f"the population has {solutions.values.shape[1]} objectives, but the problem has "
            f"{problem.n_obj}"
        )
    violations = dict(zip(evaluated, solutions.violation.tolist(), strict=True))
    return build_frame(
        list(map(read_design, individuals)),
        [read_outcome(one, violations.get(one, math.nan)) for one in individuals],
        layout,
        Headers(variables, objectives, constraints, maximize),
        [one.data.get(TAG) for one in individuals],
        list(map(_read_uncertainty, individuals)),
    )


def from_frame(
    frame: Frame,
    problem: Problem,
    objectives: Sequence[str] | None = None,
    constraints: Sequence[str] | None = None,
    *,
    variables: Sequence[str] | None = None,
    maximize: Maximize | None = None,
    rules: Rules = None,
) -> Population:
    """Return a table of experiments as a `Population`, to be given as ``sampling=``, or told.

    A row with results is not evaluated again, and one without is. Columns may come in any order,
    letter case and padding. Other columns are kept as further outputs.

    Args:
        frame: A pandas `DataFrame`, or the path of a CSV or xlsx file. It has a column for each
            variable, as `to_frame` names them.
        problem: It says which variables, objectives and constraints there are.
        objectives: The columns that hold the objectives, if not ``f1``, ``f2`` and so on.
        constraints: Those that hold `G` and then `H`, if not ``g1``, ..., ``h1``, ....
        variables: Those that hold the variables, in their order, if they have other names.
        maximize: Which objectives your problem returns negated, while the table has them with their
            own sign. A table that `to_frame` has made says so itself.
        rules: Those of the run, if the table leaves the variables of an `OnlyIf` blank where they
            are unused. A table that `to_frame` has made says so itself.

    Raises:
        ValueError: If a column is missing or a cell is ambiguous. It names the column and the row.
    """
    layout, readers = _describe_columns(problem), _choose_readers(problem)
    keys = layout.names or range(problem.n_var)
    headers = Headers(variables, objectives, constraints, maximize)
    rows = read_table(frame, readers, layout, headers, list_optional(rules, keys))
    for row in rows:
        for place in row.design.unused:
            row.design.x[place] = _find_idle_value(problem, keys[place])
    if layout.names is None:
        individuals = make_individuals(np.array([row.design.x for row in rows]))
    else:
        individuals = make_individuals(
            dict(zip(readers, row.design.x, strict=True)) for row in rows
        )
    for individual, (design, outcome, tag) in zip(individuals, rows, strict=True):
        individual.data[TAG] = tag
        if design.unused:
            individual.data[UNUSED] = tuple(keys[place] for place in design.unused)
        set_outputs(individual, design.attributes)
        if outcome is not None:
            set_outcome(individual, outcome)
    return make_population(individuals)


def _describe_columns(problem: Problem) -> Layout:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a pymoo Problem, not a {type(problem).__name__}")
    names = list(getattr(problem, "vars", None) or ()) or None
    maximize = [False] * problem.n_obj
    return Layout(names, problem.n_var, maximize, problem.n_ieq_constr, problem.n_eq_constr)


def _read_uncertainty(individual: Individual) -> Uncertainty | None:
    data = individual.data
    if "F_error" not in data:
        return None
    constraint_errors = [*data.get("G_error", ()), *data.get("H_error", ())]
    return Uncertainty(data["F_error"], data["n_samples"], constraint_errors)


def _find_idle_value(problem: Problem, key: Any) -> object:
    """Return what an unused variable holds: its first option, or its lower bound."""
    if not getattr(problem, "vars", None):
        low = 0 if problem.xl is None else np.broadcast_to(problem.xl, problem.n_var)[key]
        return np.dtype(problem.vtype or float).type(low if np.isfinite(low) else 0)
    variable = problem.vars[key]
    if isinstance(variable, Choice | Binary):
        return getattr(variable, "options", [False])[0]
    low = variable.bounds[0] or 0
    return math.ceil(low) if isinstance(variable, Integer) else float(low)


def _choose_readers(problem: Problem) -> dict[Hashable, CellReader]:
    if getattr(problem, "vars", None):
        return {name: _choose_reader(name, one) for name, one in problem.vars.items()}
    if problem.n_var < 1:
        raise ValueError("from_frame needs a problem that has n_var or vars=")
    names: list[Hashable] = list(number_columns("x", problem.n_var))
    kind = np.dtype(problem.vtype or float).kind
    if kind in "biu":
        return dict.fromkeys(names, BinaryCells() if kind == "b" else IntegerCells())
    low = np.broadcast_to(-np.inf if problem.xl is None else problem.xl, problem.n_var)
    high = np.broadcast_to(np.inf if problem.xu is None else problem.xu, problem.n_var)
    return dict(zip(names, map(RealCells, low.tolist(), high.tolist()), strict=True))


def _choose_reader(name: Hashable, variable: Variable) -> CellReader:
    if isinstance(variable, Choice):
        return ChoiceCells(list(variable.options))
    if isinstance(variable, Binary):
        return BinaryCells()
    if isinstance(variable, Integer):
        return IntegerCells()
    if not isinstance(variable, Real):
        raise TypeError(f"from_frame cannot read the {type(variable).__name__} variable {name!r}")
    low, high = variable.bounds
    return RealCells(
        -math.inf if low is None else float(low), math.inf if high is None else float(high)
    )
