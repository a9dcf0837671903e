"""A user's table as designs and results."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._trials.frames.cells import BadCell, clean_text, is_blank, read_result
from pf_archive._trials.frames.columns import (
    Column,
    Frame,
    explain_missing,
    find_columns,
    list_columns,
    take_column,
)
from pf_archive._trials.frames.files import load_table
from pf_archive._trials.frames.marks import FAILURE, SINGLE, TRIAL, UNUSED, Marks
from pf_archive._trials.frames.senses import MARK, recall_senses
from pf_archive._trials.frames.writing import (
    Headers,
    Layout,
    find_signs,
    name_error,
    name_results,
    name_variables,
    require_distinct,
)
from pf_archive._trials.journal.records import Design, Outcome, number_columns
from pf_archive._trials.trial import UNNUMBERED_ROW, Tag, read_tag

CellReader = Callable[[object], object]

_BLANK = object()


class Row(NamedTuple):
    design: Design
    """Its variables are a list. The row's further cells are its attributes.

    The unused ones are given by their positions, and have no value."""
    outcome: Outcome | None
    """It is None if the design is still to be evaluated."""
    tag: Tag


def read_table(
    table: Frame,
    readers: Mapping[Hashable, CellReader],
    layout: Layout,
    headers: Headers,
    optional: Collection[int] = (),
) -> list[Row]:
    """Read each row that is not empty, of a frame or a file. Each variable has a reader.

    A variable may be blank if its position is `optional`, or if the table names it as unused.
    """
    variables = name_variables(list(readers), headers)
    objectives, constraints = name_results(layout, headers)
    names = [*variables, *objectives, *constraints]
    frame = _move_index_to_columns(load_table(table, names, "from_frame"))
    require_distinct(names)
    if layout.names is None:
        _refuse_further_variable(frame, len(variables))
    trials = _find_trials(frame)
    notes = list_columns(frame, lambda header: header == UNUSED)
    optional = {*optional, *_list_named([cell for one in notes for cell in one.cells], variables)}
    places = find_columns(frame, names)
    own_count = len(frame.columns) - len(trials) - len(notes)
    if own_count == len(variables) and None not in places[: len(variables)]:
        # The table holds designs and nothing else, so no result can have been overlooked.
        places = places[: len(variables)]
    columns = []
    for name, place in zip(names, places, strict=False):
        if place is None:
            raise ValueError(explain_missing(frame, name, _suggest(name, variables, objectives)))
        columns.append(take_column(frame, place))
    marks = Marks(frame, columns)
    known = [*columns, *trials, *notes, *marks.feasibility, *marks.failures]
    further = _find_further(frame, known, names)
    if headers.maximize is None:
        headers = headers._replace(maximize=recall_senses(frame, objectives))
    signs = find_signs(layout, headers)

    rows = []
    reads = [
        partial(_read_variable, reader, place in optional)
        for place, reader in enumerate(readers.values())
    ]
    variable_columns, result_columns = columns[: len(variables)], columns[len(variables) :]
    for row in range(len(frame)):
        if all(column.cells[row] is None for column in columns):
            continue
        x = [column.read(row, read) for column, read in zip(variable_columns, reads, strict=True)]
        # A blank may also be the option None, so the row's own word counts.
        named = _list_named([one.cells[row] for one in notes], variables) if notes else []
        unused = [
            place
            for place, (value, column) in enumerate(zip(x, variable_columns, strict=True))
            if value is _BLANK or (place in named and column.cells[row] is None)
        ]
        cells = {str(one.header): one.cells[row] for one in further if one.cells[row] is not None}
        tag = max((read_tag(one.cells[row]) for one in trials), default=UNNUMBERED_ROW)
        failure = marks.find_reason(row)
        if failure is not None and tag != UNNUMBERED_ROW:
            # The user takes a trial's result back.
            results: list[float] | None = [math.nan] * (len(names) - len(variables))
        else:
            results = _read_results(result_columns, row, failure)
        has_results = results is not None and all(map(math.isfinite, results))
        if has_results and not constraints and (veto := marks.find_veto(row)):
            raise veto.complain(
                row, "but the problem has no constraint to say so; drop the row, or the column"
            )
        outcome = None if results is None else _make_outcome(results, failure, signs, layout)
        rows.append(Row(Design(x, cells, unused), outcome, tag))
    if not rows:
        raise ValueError("the table has no row with a design")
    return rows


def _read_variable(reader: CellReader, is_optional: bool, cell: object) -> object:
    try:
        return reader(cell)
    except BadCell as error:
        if is_optional and is_blank(cell, or_missing=True):
            return _BLANK
        if cell is None:
            raise BadCell(f"{error}. If an OnlyIf leaves it unused, pass rules=") from None
        raise


def _list_named(cells: list[object], variables: list[object]) -> list[int]:
    """Return the positions of the variables that any of these cells lists."""
    text = ", ".join({clean_text(cell).casefold() for cell in cells})
    names = [clean_text(variable).casefold() for variable in variables]
    return [place for place, name in enumerate(names) if f", {name}, " in f", {text}, "]


def _make_outcome(
    results: list[float], failure: tuple[Column, str] | None, signs: Floats, layout: Layout
) -> Outcome:
    F, G, H = np.split(np.array(results), np.cumsum([len(signs), layout.inequalities or 0]))
    violation, reason = (0.0, None) if failure is None else (math.inf, failure[1])
    return Outcome((F * signs).tolist(), G.tolist(), H.tolist(), violation, reason)


def _find_trials(frame: Frame) -> list[Column]:
    """Return the columns that name trials. A user's own numbering is a further column."""
    columns = list_columns(frame, lambda header: TRIAL in header)
    return [one for one in columns if set(map(read_tag, one.cells)) - {UNNUMBERED_ROW}]


def _find_further(frame: Frame, known: list[Column], names: list[object]) -> list[Column]:
    """Return the user's own columns. What `to_frame` says of the results is not among them."""
    taken = [column.header for column in known]
    ours = {SINGLE, *(f"{name}{MARK}".casefold() for name in names)}
    if "n_samples" in frame.columns:
        # Without that column there are no estimates, so a column of errors is the user's own.
        ours |= {"n_samples", *(name_error(name).casefold() for name in names)}
    columns = list_columns(
        frame, lambda header: not (header in ours or header.startswith("unnamed:"))
    )
    return [column for column in columns if column.header not in taken]


def _refuse_further_variable(frame: Frame, count: int) -> None:
    name = number_columns("x", count + 1)[-1]
    if find_columns(frame, [name]) != [None]:
        raise ValueError(
            f"the table has a column {name!r}, but the problem has {count} variables; drop the "
            "column if these are this problem's results all the same"
        )


def _move_index_to_columns(frame: Frame) -> Frame:
    """A variable may have become the index, as with ``index_col=0``."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named).set_axis(frame.index) if named else frame


def _suggest(name: object, variables: Sequence[object], objectives: Sequence[object]) -> str:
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
