"""Which objectives of a table are to be large.

A table that has such an objective shows it: for each objective, a column such as ``profit_sense``
says "max" or "min". So the senses go wherever the rows go. A selection of the objectives' columns
alone would lose them, and for that case a frame's `attrs` repeat them.
"""

import math
from collections.abc import Sequence

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._trials.frames.cells import clean_text, try_number
from pf_archive._trials.frames.columns import Column, Frame, find_columns, list_columns, take_column

MARK = "_sense"
_WORDS = {"min": False, "max": True}
_ATTRIBUTE = "pf_archive.maximize"


def make_sense_columns(senses: dict[object, bool], rows: int) -> list[tuple[object, list[str]]]:
    """There are none if all objectives are minimised."""
    words = {is_maximised: word for word, is_maximised in _WORDS.items()}
    shown = senses if any(senses.values()) else {}
    return [(f"{name}{MARK}", [words[sense]] * rows) for name, sense in shown.items()]


def note_senses(frame: Frame, senses: dict[object, bool]) -> None:
    frame.attrs[_ATTRIBUTE] = senses


def list_shown_objectives(frame: Frame) -> list[object]:
    """Return the names of the objectives that have a column for their sense."""
    return list(_find_sense_columns(frame))


def list_known_objectives(frame: Frame) -> list[object]:
    return list_shown_objectives(frame) or list(frame.attrs.get(_ATTRIBUTE, ()))


def recall_senses(frame: Frame, objectives: Sequence[object]) -> list[bool]:
    """Tell which of these objectives the table itself knows to be maximised."""
    known = dict(frame.attrs.get(_ATTRIBUTE, {}))
    known |= {name: _read(frame, name, one) for name, one in _find_sense_columns(frame).items()}
    by_header = {_fold(name): sense for name, sense in known.items()}
    if any(known.values()) and not by_header.keys() >= set(map(_fold, objectives)):
        raise ValueError(
            f"the table was made with the objectives {list(known)}, and not all are minimised; say "
            f"with maximize=[...] which of {list(objectives)} are to be large"
        )
    return [known.get(name, by_header.get(_fold(name), False)) for name in objectives]


def refuse_reversed(told: Floats, held: Floats) -> None:
    """Compare the objectives of some trials with those that the run holds for them.

    A sheet that has lost its senses would otherwise correct every result to its opposite.
    """
    is_reversed = np.isclose(told, -held, atol=0) & ~np.isclose(told, held, atol=0)
    for number, count in enumerate(is_reversed.sum(axis=0).tolist(), 1):
        if count > max(len(told) / 2, 1):
            raise ValueError(
                f"{count} results now have the opposite sign in objective {number}, as when a "
                f"table has lost its {MARK} columns; give from_frame the same maximize= as "
                "before, or to change the goal tell the table to a new journal"
            )


def _fold(name: object) -> str:
    return clean_text(name).casefold()


def _find_sense_columns(frame: Frame) -> dict[str, Column]:
    """A merge turns ``f1`` into ``f1_x``, and ``f1_sense`` into ``f1_sense_x``."""
    found = {}
    for column in list_columns(frame, lambda header: MARK in header):
        words = {_fold(cell) for cell in set(map(str, filter(None, column.cells)))}
        if not words.isdisjoint(_WORDS):
            header = clean_text(column.header)
            start = header.lower().rindex(MARK)
            found[header[:start] + header[start + len(MARK) :]] = column
    return found


def _read(frame: Frame, objective: str, column: Column) -> bool:
    """Rows that were added from elsewhere have a blank, and follow the others."""
    words = {_fold(cell) for cell in column.cells if cell is not None}
    if len(words) > 1:
        raise ValueError(
            f"column {column.header!r} holds {sorted(words)}, but all rows need one sense; make "
            "each part of the table with the same maximize="
        )
    is_maximised = _WORDS[words.pop()]
    (place,) = find_columns(frame, [objective])
    if is_maximised and place is not None and None in column.cells:
        _refuse_negated(take_column(frame, place), column)
    return is_maximised


def _refuse_negated(objective: Column, senses: Column) -> None:
    """Rows that ``to_frame`` made without ``maximize=`` still have pymoo's sign."""
    values = np.array([try_number(cell) or math.nan for cell in objective.cells], np.float64)
    has_sense = np.array([cell is not None for cell in senses.cells])
    signs = set(np.sign(values[has_sense & ~np.isnan(values)]).tolist())
    added = np.flatnonzero(~has_sense & ~np.isnan(values))
    if len(signs) == 1 and len(added) and (np.sign(values[added]) != signs.pop()).all():
        raise ValueError(
            f"column {senses.header!r} is blank in row {senses.labels[added[0]]!r}, where "
            f"{objective.header!r} has the other sign, as if it were still negated; make each part "
            "of the table with the same maximize=, or write max there"
        )
