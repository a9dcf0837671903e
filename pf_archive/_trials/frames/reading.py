"""A user's table as designs and results."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from pf_archive._trials.frames.cells import read_result
from pf_archive._trials.frames.columns import (
    Column,
    Frame,
    explain_missing,
    find_columns,
    take_column,
)
from pf_archive._trials.frames.marks import FAILURE, Marks
from pf_archive._trials.frames.writing import require_distinct


class Row(NamedTuple):
    variables: list[object]
    results: list[float] | None
    """The objectives and then the constraints, or None if the design is still to be evaluated."""
    failure: str | None


def read_frame(
    frame: Frame,
    variable_readers: Sequence[tuple[object, Callable[[object], object]]],
    objectives: Sequence[object],
    constraints: Sequence[object],
) -> list[Row]:
    """Read each row that is not empty. Each variable comes with its name and its cells' reader."""
    frame = _move_index_to_columns(frame)
    names = [*(name for name, _ in variable_readers), *objectives, *constraints]
    require_distinct(names)
    variables = dict(variable_readers)
    places = find_columns(frame, names)
    if len(frame.columns) == len(variables) and None not in places[: len(variables)]:
        # The table holds designs and nothing else, so no result can have been overlooked.
        names, places = names[: len(variables)], places[: len(variables)]
    columns = []
    for name, place in zip(names, places, strict=True):
        if place is None:
            raise ValueError(explain_missing(frame, name, _suggest(name, variables, objectives)))
        columns.append(take_column(frame, place))
    marks = Marks(frame, columns)

    rows = []
    variable_columns, result_columns = columns[: len(variables)], columns[len(variables) :]
    for row in range(len(frame)):
        if all(column.cells[row] is None for column in columns):
            continue
        readers = zip(variable_columns, variables.values(), strict=True)
        values = [column.read(row, reader) for column, reader in readers]
        failure = marks.find_reason(row)
        results = _read_results(result_columns, row, failure)
        has_results = results is not None and all(map(math.isfinite, results))
        if has_results and not constraints and (veto := marks.find_veto(row)):
            raise veto.complain(
                row, "but the problem has no constraint to say so; drop the row, or the column"
            )
        rows.append(Row(values, results, None if failure is None else failure[1]))
    if not rows:
        raise ValueError("the table has no row with a design")
    return rows


def _move_index_to_columns(frame: Frame) -> Frame:
    """A variable may have become the index, as with ``index_col=0``."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named).set_axis(frame.index) if named else frame


def _suggest(name: object, variables: Mapping[Any, object], objectives: Sequence[object]) -> str:
    if name in variables:
        return "add it, rename the column that holds this variable, or give variables=[...]"
    option = "objectives" if name in objectives else "constraints"
    return (
        f"name the columns in {option}=[...], add this one, or keep only the variables' columns "
        "if no design has been evaluated"
    )


def _read_results(
    columns: list[Column], row: int, failure: tuple[Column, str] | None
) -> list[float] | None:
    results = [column.read(row, read_result) for column in columns]
    blank = [column for column, result in zip(columns, results, strict=True) if math.isnan(result)]
    if blank and failure is not None:
        return results
    if len(blank) == len(columns):
        return None
    if failure is not None:
        raise failure[0].complain(
            row,
            "which has all its results; clear them if that evaluation has failed, or else drop "
            "the column",
        )
    if blank:
        raise blank[0].complain(
            row,
            "which has other results; fill it in, clear them all to have the design evaluated, or "
            f"give a reason in a column {FAILURE!r}",
        )
    return results
