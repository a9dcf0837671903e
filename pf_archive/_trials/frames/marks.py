"""What a table says of a row beside its objectives: that it is infeasible, failed, or lucky."""

import re
from collections.abc import Sequence
from numbers import Real

from pf_archive._trials.frames.cells import BadCell, BinaryCells, is_blank, read_truth, try_number
from pf_archive._trials.frames.columns import Column, Frame, list_columns

FAILURE = "failure"
"""This column says why an evaluation has failed."""
FEASIBLE = "feasible"
TRIAL, SPARE_TRIAL = "trial", "journal_trial"
"""This column names each row's trial. The second name serves if a variable has the first."""
UNUSED = "unused_variables"
"""This column names the variables that are blank in a row because its design does not use them."""
SINGLE = "single_measurement"
"""This column marks the rows of a problem that has given two results for one design."""

_FOR, _AGAINST = {FEASIBLE, "feasibility"}, {"infeasible", "unfeasible"}
_FAILED = {FAILURE, "failed"}
_FILLERS = {"is", "has", "not", "reason", "message", "x", "y"}
"""Beside these words a header still means the same. A merge adds the last two."""


class Marks:
    """The columns that say so, however their headers are typed. None of `others` is one."""

    def __init__(self, frame: Frame, others: Sequence[Column]) -> None:
        taken = [column.header for column in others]
        self.feasibility = _find(frame, _FOR | _AGAINST, taken)
        self.failures = _find(frame, _FAILED, taken)

    def find_reason(self, row: int) -> tuple[Column, str] | None:
        """Return why the row's evaluation has failed, and which column says so."""
        for column in self.failures:
            if (reason := column.read(row, _read_reason)) is not None:
                return column, reason
        return None

    def find_veto(self, row: int) -> Column | None:
        """Return a column which says that the row is infeasible."""
        for column in self.feasibility:
            words = _split(column.header)
            is_inverse = words.isdisjoint(_FOR) != ("not" in words)
            if column.cells[row] is not None and column.read(row, _read_mark) == is_inverse:
                return column
        return None

    def is_judged(self, row: int) -> bool:
        return any(column.cells[row] is not None for column in self.feasibility)


def refuse_single_measurements(frame: Frame) -> None:
    for column in list_columns(frame, lambda header: header.startswith(SINGLE)):
        if any(map(read_truth, column.cells)):
            raise ValueError(
                f"column {column.header!r} says that these are single measurements of a noisy "
                "problem, so the best rows are the luckiest. Pass the estimates, which are the "
                "front of a run with noise=True; a run on a finished journal returns that at "
                "once, and so does to_frame(study, noise=True). Or drop the column, to choose "
                "among the measurements all the same"
            )


def _find(frame: Frame, keywords: set[str], taken: list[object]) -> list[Column]:
    """A longer header, such as "failure rate", counts only if it stands over yes and no."""
    return [
        column
        for column in list_columns(frame, lambda header: not keywords.isdisjoint(_split(header)))
        if column.header not in taken
        and (
            _split(column.header) <= keywords | _FILLERS
            or {read_truth(cell) is None for cell in column.cells if cell is not None} == {False}
        )
    ]


def _split(header: object) -> set[str]:
    """Return the words of a header, also of one such as IsFeasible."""
    return set(re.findall(r"[^\W\d_]+", re.sub("(?i)^is(?=[fi])", "", str(header)).casefold()))


def _read_mark(cell: object) -> bool:
    try:
        return BinaryCells()(cell)
    except BadCell:
        raise BadCell("but it has to be true or false; correct it, or drop the row") from None


def _read_reason(cell: object) -> str | None:
    number = try_number(cell)
    if is_blank(cell, or_missing=True) or read_truth(cell) is False or number == 0:
        return None
    if isinstance(number, Real) and number % 1:
        raise BadCell("which is no reason for a failure; rename the column if it is a measure")
    return str(cell)
