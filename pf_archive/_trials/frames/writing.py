"""Designs and their results as a table: one row a design."""

import copy
import datetime
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive._choosing.front.options import Maximize, senses
from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.frames.marks import FAILURE, FEASIBLE, SINGLE, SPARE_TRIAL, TRIAL, UNUSED
from pf_archive._trials.frames.senses import make_sense_columns, note_senses
from pf_archive._trials.journal.records import Design, Outcome, number_columns
from pf_archive._trials.journal.repeats import find_disagreeing
from pf_archive._trials.journal.values import Unwritable, read_value, write_value
from pf_archive._trials.trial import Tag, write_tag

_UNSAVABLE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]|[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""A workbook cannot hold a terminal's colour codes, nor other control characters."""


class Layout(NamedTuple):
    """Which columns a problem has."""

    names: Sequence[Any] | None
    """The variables' own names, if they have any."""
    variables: int
    """How many unnamed ones a table without rows has."""
    maximize: Sequence[bool]
    """Whether each objective is maximised."""
    inequalities: int | None
    """None stands for as many as the results have."""
    equalities: int


class Headers(NamedTuple):
    """What a user has said of the columns. None keeps the usual names, and the run's senses."""

    variables: Sequence[str] | None = None
    objectives: Sequence[str] | None = None
    constraints: Sequence[str] | None = None
    maximize: Maximize | None = None


class Uncertainty(NamedTuple):
    """What a noisy run says of an estimate."""

    errors: Sequence[float] | Floats
    samples: int
    constraint_errors: Sequence[float] | Floats


def build_frame(
    designs: Sequence[Design],
    outcomes: Sequence[Outcome],
    layout: Layout,
    headers: Headers,
    tags: Sequence[Tag | None] | None,
    uncertainties: Sequence[Uncertainty | None] = (),
) -> Frame:
    """Without `tags` it is a journal's table that has no row. A NaN violation means no result."""
    _checks.require("pandas", extra="pandas", user="a table of evaluations")
    import pandas

    inequalities = layout.inequalities
    if inequalities is None:
        inequalities = max((len(one.inequalities) for one in outcomes), default=0)
    objective_names, constraint_names = name_results(
        layout._replace(inequalities=inequalities), headers
    )
    signs = find_signs(layout, headers)
    results = np.hstack(
        [
            _stack([one.objectives for one in outcomes], len(objective_names)) * signs,
            _stack([one.inequalities for one in outcomes], inequalities),
            _stack([one.equalities for one in outcomes], layout.equalities),
        ]
    )
    variables = _split_designs(list(map(_blank_unused, designs)), layout)
    variable_names = name_variables(list(variables), headers)
    violation = np.array([one.violation for one in outcomes], dtype=np.float64)
    columns: list[tuple[object, Any]] = [
        *zip(variable_names, variables.values(), strict=True),
        *zip(objective_names + constraint_names, results.T, strict=True),
        (FEASIBLE, [None if math.isnan(one) else one == 0 for one in violation.tolist()]),
    ]
    # An estimate is no trial's result, so it must not pass for a correction of one.
    trials = [] if any(uncertainties) else list(map(write_tag, tags or ()))
    has_trials = tags is None or any(trials)
    reasons = list(map(_explain_failure, outcomes))
    if any(reasons) or has_trials:
        columns.append((FAILURE, [one and _make_savable(one) for one in reasons]))
    if has_trials:
        is_taken = TRIAL in [name for name, _ in columns]
        columns.append((SPARE_TRIAL if is_taken else TRIAL, trials))
    if any(uncertainties):
        errors = _stack([one.errors if one else () for one in uncertainties], len(objective_names))
        columns += zip(map(name_error, objective_names), errors.T, strict=True)
        rows = [one.constraint_errors if one else () for one in uncertainties]
        errors = _stack([row[: len(constraint_names)] for row in rows], len(constraint_names))
        columns += zip(map(name_error, constraint_names), errors.T, strict=True)
        columns.append(("n_samples", [one.samples if one else 1 for one in uncertainties]))
    elif any(find_disagreeing(zip(designs, outcomes, strict=True))):
        columns.append((SINGLE, [True] * len(designs)))
    if any(design.unused for design in designs):
        keys = variables if layout.names is not None else range(len(variables))
        shown = dict(zip(keys, map(str, variable_names), strict=True))
        columns.append((UNUSED, [", ".join(map(shown.__getitem__, d.unused)) for d in designs]))
    own_senses = dict(zip(objective_names, _choose_senses(layout, headers), strict=True))
    columns += make_sense_columns(own_senses, len(designs))
    require_distinct(name for name, _ in columns)

    table = dict(columns)
    for name, values in _collect_attributes(designs).items():
        table.setdefault(f"own_{name}" if has_trials and name == TRIAL else name, values)
    frame = pandas.DataFrame(
        {name: pandas.Series(values, dtype=_choose_type(values)) for name, values in table.items()}
    )
    note_senses(frame, own_senses)
    return frame


def find_signs(layout: Layout, headers: Headers) -> Floats:
    """Return -1 for each objective that the table has in another sense than the run, or else 1."""
    return np.where(np.equal(_choose_senses(layout, headers), layout.maximize), 1.0, -1.0)


def _choose_senses(layout: Layout, headers: Headers) -> Sequence[bool]:
    if headers.maximize is None:
        return layout.maximize
    return senses(headers.maximize, len(layout.maximize))


def name_error(output: object) -> str:
    """Return the name of the column that has the standard errors of an objective or constraint."""
    return f"{output}_error"


def name_variables(usual: Sequence[object], headers: Headers) -> list[object]:
    """Return the names of the variables' columns."""
    return _choose_names("variables", headers.variables, usual)


def name_results(layout: Layout, headers: Headers) -> tuple[list[object], list[object]]:
    """Return the names of the objectives' columns, and those of the constraints'."""
    usual_objectives = number_columns("f", len(layout.maximize))
    usual_constraints = number_columns("g", layout.inequalities or 0)
    usual_constraints += number_columns("h", layout.equalities)
    objective_names = _choose_names("objectives", headers.objectives, usual_objectives)
    constraint_names = _choose_names("constraints", headers.constraints, usual_constraints)
    return objective_names, constraint_names


def _explain_failure(outcome: Outcome) -> str | None:
    """Without a reason, a NaN would be read back as a design that is still to be evaluated."""
    values = *outcome.objectives, *outcome.inequalities, *outcome.equalities
    return outcome.failure or ("a result is NaN" if any(map(math.isnan, values)) else None)


def _make_savable(text: str) -> str:
    """A lone surrogate, as from a file's name in another encoding, is spelt out."""
    return _UNSAVABLE.sub("", text).encode(errors="backslashreplace").decode()


def _choose_names(
    option: str, given: Sequence[str] | None, usual: Sequence[object]
) -> list[object]:
    if given is None:
        return list(usual)
    is_empty = isinstance(given, list | tuple) and not given
    names = [] if is_empty else _checks.entries(option, given, "a list of column names")
    if len(names) != len(usual):
        raise ValueError(f"{option}= has {len(names)} names, but there are {len(usual)} {option}")
    return names


def require_distinct(names: Iterable[object]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(
                f"two columns would have the name {name!r}; give other names in variables=, "
                "objectives= or constraints="
            )


def _stack(rows: Sequence[Sequence[float] | Floats], width: int) -> Floats:
    """Return the rows as an array, with NaN for whatever one lacks."""
    padded = [[*row, *[np.nan] * (width - len(row))] for row in rows]
    return np.array(padded, dtype=np.float64).reshape(len(rows), width)


def _blank_unused(design: Design) -> object:
    """A column of floats stays one."""
    x = copy.copy(design.x) if design.unused else design.x
    for variable in design.unused:
        x[variable] = math.nan if isinstance(x[variable], float | np.floating) else None
    return x


def _split_designs(designs: list[Any], layout: Layout) -> dict[object, list[object]]:
    """Return each variable's column. Designs without variables, such as sets, fill one column."""
    names = layout.names
    if names is None and designs and isinstance(designs[0], Mapping):
        names = list(dict.fromkeys(name for design in designs for name in design))
    if names is not None:
        return {name: [design.get(name) for design in designs] for name in names}
    if not designs:
        return {name: [] for name in number_columns("x", layout.variables)}
    if all(isinstance(design, list) for design in designs) and len(set(map(len, designs))) == 1:
        columns = map(list, zip(*designs, strict=True))
        return dict(zip(number_columns("x", len(designs[0])), columns, strict=True))
    return {"x": designs}


def _collect_attributes(designs: Sequence[Design]) -> dict[str, list[object]]:
    """Return a column for each attribute that is plain data. A model, for one, is not."""
    columns: dict[str, list[object]] = {}
    for row, design in enumerate(designs):
        for name, value in design.attributes.items():
            if isinstance(value, np.ndarray | np.generic):
                value = value.item() if value.size == 1 else value.tolist()
            if value is not None and (cell := _make_cell(value)) is not None:
                if name not in columns:
                    columns[name] = [np.nan] * len(designs)
                columns[name][row] = cell
    return columns


def _make_cell(value: object) -> object:
    if isinstance(value, str | os.PathLike):
        return _make_savable(os.fsdecode(value))
    if isinstance(value, Real | datetime.date):
        return value
    try:
        return read_value(write_value(value, paths=True))
    except (Unwritable, RecursionError):
        return None


def _choose_type(values: Sequence[object]) -> type | None:
    """Keep pandas from turning None into NaN, and the integers beside it into floats."""
    return object if isinstance(values, list) and type(None) in set(map(type, values)) else None
