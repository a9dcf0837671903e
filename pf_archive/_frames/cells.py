"""Reads single cells as people and spreadsheets write them. What is ambiguous is never guessed.

Each reader takes a cell, which is None if it is blank. It raises a `BadCell` with the way out.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real

import numpy as np

from pf_archive._space.choices import describe_option, recognize_option

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_WITH_SEPARATORS = re.compile(r"[+-]?[\d.,' ]*\d[\d.,' ]*(e[+-]?\d+)?", re.IGNORECASE)
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_READ_AS_BLANK = {"", "None", "NA", "N/A", "n/a", "NULL", "null", "NaN", "nan"}
"""`pandas.read_csv` turns these texts into missing values."""
_LAST_DIGITS = 1e-14
"""A spreadsheet keeps 15 digits, so a value may come back off by this share of its size."""


class BadCell(ValueError):
    """Its text follows the cell's value in a sentence, and gives the way out."""


def clean_text(value: object) -> str:
    """Return a value as text without padding, invisible marks or typographic signs."""
    text = unicodedata.normalize("NFKC", str(value)).replace("\N{MINUS SIGN}", "-")
    visible = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    return " ".join(visible.split())


def read_number(cell: object) -> int | float:
    """Read a number. A whole one keeps all its digits, which a float may be unable to."""
    if cell is None:
        raise BadCell("but it needs a value; fill it in, or drop the row")
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return int(cell) if isinstance(cell, Integral) else float(cell)
    text = clean_text(cell)
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    if _WITH_SEPARATORS.fullmatch(text):
        raise BadCell(
            "which may have a decimal comma or separate its thousands; say which with decimal=',' "
            "or thousands= in pandas.read_csv"
        )
    raise BadCell("which is no number; correct it, or drop the row")


def read_truth(cell: object) -> bool | None:
    """Return what a cell says if it is a boolean, or a word for one."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    return _TRUTHS.get(clean_text(cell).casefold()) if isinstance(cell, str) else None


@dataclass
class RealCells:
    low: float
    high: float

    def __call__(self, cell: object) -> float:
        truth = read_truth(cell) if (self.low, self.high) == (0, 1) else None
        number = float(read_number(cell) if truth is None else truth)
        if not math.isfinite(number):
            raise BadCell("but a variable has to be finite; correct it, or drop the row")
        nearest = min(max(number, self.low), self.high)
        # A design on a bound must not fall outside by rounding.
        return nearest if math.isclose(nearest, number, rel_tol=_LAST_DIGITS) else number


class IntegerCells:
    def __call__(self, cell: object) -> int:
        truth = read_truth(cell)
        number = read_number(cell) if truth is None else truth
        if number % 1 != 0:
            raise BadCell("but the variable is an integer; correct it, or drop the row")
        return int(number)


class BinaryCells:
    def __call__(self, cell: object) -> bool:
        truth = read_truth(cell)
        number = _try_number(cell) if truth is None else truth
        if number not in (0, 1):
            raise BadCell("but the variable is binary; write true or false, or 1 or 0")
        return bool(number)


@dataclass
class ChoiceCells:
    options: Sequence[object]

    def __call__(self, cell: object) -> object:
        if cell is None:
            return self._read_blank()
        place = recognize_option(self.options, cell)
        if place is not None:
            return self.options[place]
        readings: tuple[Callable[[object], object], ...] = (
            _describe,
            _fold,
            _try_number,
            read_truth,
        )
        for read in readings:
            meaning = read(cell)
            matches = [one for one in self.options if _have_same_meaning(read(one), meaning)]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise BadCell(f"which could be any of {matches}; write it exactly as one of them")
        if isinstance(cell, str) and "," in cell and _WITH_SEPARATORS.fullmatch(clean_text(cell)):
            read_number(cell)
        raise BadCell(f"which is none of {list(self.options)}; correct it, or drop the row")

    def _read_blank(self) -> object:
        if any(option is None for option in self.options):
            # A blank cell is None, whatever else pandas may have turned into one.
            return None
        matches = [one for one in self.options if str(one) in _READ_AS_BLANK]
        if len(matches) != 1:
            raise BadCell(
                f"but it needs one of {list(self.options)}; fill it in, or read the file with "
                "keep_default_na=False if pandas has emptied it"
            )
        return matches[0]


def _describe(value: object) -> str:
    return clean_text(describe_option(value))


def _fold(value: object) -> str:
    return _describe(value).casefold().replace(" ", "")


def _try_number(value: object) -> float | None:
    try:
        return read_number(value)
    except BadCell:
        return None


def _have_same_meaning(option: object, cell: object) -> bool:
    if isinstance(option, float) and isinstance(cell, int | float):
        return math.isclose(option, cell, rel_tol=_LAST_DIGITS)
    return option is not None and option == cell
