"""The objectives of a user's table, for choosing among its rows."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive._choosing.front.options import Maximize
from pf_archive._choosing.front.rows import NamedObjectives
from pf_archive._trials.frames.cells import clean_text, read_result, try_number
from pf_archive._trials.frames.columns import Column, Frame, list_columns, require_columns
from pf_archive._trials.frames.marks import Marks, refuse_single_measurements
from pf_archive._trials.frames.senses import list_shown_objectives, recall_senses

_USUAL_CONSTRAINT = re.compile(r"[gh]\d+(_[xy])?")
_OPTUNAS_CONSTRAINT = "system_attrs_constraints"
"""It begins a constraint's header in ``trials_dataframe()``. Cells may be blank, or hold lists."""
_EQUALITY_TOLERANCE = 1e-4
"""This is pymoo's."""


def read_feasible_results(
    frame: Frame, objectives: Sequence[object], constraints: Sequence[str] | None = None
) -> Floats:
    """Return the objectives of each row. Those of a failed or infeasible row are NaN."""
    refuse_single_measurements(frame)
    columns = require_columns(frame, objectives, "name the columns in objectives=[...]")
    judge = _Judge(frame, columns, constraints)
    results = np.full((len(frame), len(columns)), np.nan)
    for row in range(len(frame)):
        # The cells of a failed row may hold anything.
        if judge.marks.find_reason(row) is None:
            values = [column.read(row, read_result) for column in columns]
            if all(map(math.isfinite, values)) and judge.is_feasible(row):
                results[row] = values
    if np.isnan(results).all():
        asked = [one.header for one in judge.list_columns()]
        raise ValueError(
            f"none of the table's {len(frame)} rows is feasible and has all its objectives, so "
            "there is nothing to choose from"
            + (f"; the columns {asked} decide that, so rename any that should not" if asked else "")
        )
    return results


def read_objectives(F: Frame, maximize: Maximize | None) -> tuple[ArrayLike, Maximize]:
    """Return what is to be clustered, and its senses. A table may know both."""
    if not (hasattr(F, "attrs") and hasattr(F, "columns")):
        return F, False if maximize is None else maximize
    names = list_shown_objectives(F)
    if maximize is None:
        recalled = recall_senses(F, names or list(F.columns))
        maximize = recalled if any(recalled) else False
    if not names:
        return F, maximize
    values = read_feasible_results(F, names)
    if np.isnan(values).any():
        raise ValueError(
            f"row {np.isnan(values[:, 0]).argmax()} of F has failed or is infeasible; drop it, or "
            "use shortlist, which passes over such rows"
        )
    return NamedObjectives(values), maximize


class _Judge:
    """Tells which rows are feasible, by their marks and by their constraints."""

    def __init__(self, frame: Frame, objectives: list[Column], named: Sequence[str] | None) -> None:
        self._are_named = named is not None
        if named is None:
            usual = list_columns(frame, lambda header: bool(_USUAL_CONSTRAINT.fullmatch(header)))
            usual += list_columns(frame, lambda header: header.startswith(_OPTUNAS_CONSTRAINT))
            taken = [column.header for column in objectives]
            self._constraints = [column for column in usual if column.header not in taken]
        else:
            is_empty = isinstance(named, list | tuple) and not named
            names = [] if is_empty else _checks.entries("constraints", named, "a list of columns")
            self._constraints = require_columns(frame, names, "correct constraints=[...]")
        self.marks = Marks(frame, objectives + self._constraints)
        judged = list(filter(self.marks.is_judged, range(len(frame))))
        # Rows from a table without marks may have joined one in which all are feasible.
        is_in_doubt = not judged or any(map(self.marks.find_veto, judged))
        self._needs_mark = bool(self.marks.feasibility) and is_in_doubt and not self._constraints
        # A variable may have such a name too. A constraint shows itself by holding somewhere.
        self._inequalities = [
            column
            for column in self._constraints
            if not _is_equality(column) and any((try_number(one) or 0) < 0 for one in column.cells)
        ]

    def list_columns(self) -> list[Column]:
        return self.marks.feasibility + self.marks.failures + self._constraints

    def is_feasible(self, row: int) -> bool:
        marks = self.marks
        if marks.find_veto(row) is not None:
            return False
        if marks.is_judged(row) and not self._are_named:
            self._refuse_contradiction(row)
            return True
        if self._needs_mark and not marks.is_judged(row):
            raise marks.feasibility[0].complain(row, "but it has to be true or false")
        return all(_holds(column, row) for column in self._constraints)

    def _refuse_contradiction(self, row: int) -> None:
        for column in self._inequalities:
            if (try_number(column.cells[row]) or 0) > _EQUALITY_TOLERANCE:
                raise column.complain(
                    row,
                    "which is marked as feasible; name the constraints that have to hold in "
                    "constraints=[...], or give an empty list to trust the marks",
                )


def _is_equality(column: Column) -> bool:
    header = str(column.header).strip().casefold()
    return header.startswith("h") and bool(_USUAL_CONSTRAINT.fullmatch(header))


def _is_optunas(column: Column) -> bool:
    return clean_text(column.header).casefold().startswith(_OPTUNAS_CONSTRAINT)


def _holds(column: Column, row: int) -> bool:
    cell = column.cells[row]
    if isinstance(cell, list | tuple | None) and _is_optunas(column):
        return all(amount <= 0 for amount in cell or ())
    value = column.read(row, read_result)
    return abs(value) <= _EQUALITY_TOLERANCE if _is_equality(column) else value <= 0
