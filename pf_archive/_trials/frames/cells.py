"""Reads single cells as people and spreadsheets write them. What is ambiguous is never guessed.

Each reader takes a cell, which is None if it is blank. It raises a `BadCell` with the way out.
"""

import datetime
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
_DURATION = re.compile(r"(?:(-?\d+) days?,? \+?)?(\d+):([0-5]\d):([0-5]\d(?:\.\d*)?)")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_READ_AS_BLANK = {"", "None", "NA", "N/A", "#N/A", "<NA>", "n/a", "NULL", "null", "NaN", "nan"}
"""`pandas.read_csv` turns these texts into missing values."""
_LAST_DIGITS = 1e-14
"""A spreadsheet keeps 15 digits, so a value may come back off by this share of its size."""


class BadCell(ValueError):
    """Its text follows the cell's value in a sentence, and gives the way out."""


def clean_text(value: object) -> str:
    """Return a value as text without padding, invisible marks or typographic signs."""
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
        text = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    return " ".join(text.split())


def is_blank(cell: object, *, or_missing: bool = False) -> bool:
    """`or_missing` also takes the texts that stand for a missing value, such as "n/a"."""
    if isinstance(cell, str):
        text = cell.strip() if cell.isascii() else clean_text(cell)
        return text in _READ_AS_BLANK if or_missing else not text
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def read_number(cell: object) -> int | float:
    """Read a number, or a duration in seconds. A whole number keeps all its digits."""
    if cell is None:
        raise BadCell("but it needs a value; fill it in, or drop the row")
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(seconds=1)
    if isinstance(cell, np.timedelta64):
        return float(cell / np.timedelta64(1, "s"))
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return int(cell) if isinstance(cell, Integral) else float(cell)
    text = clean_text(cell)
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    if duration := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = map(float, duration.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if _WITH_SEPARATORS.fullmatch(text):
        raise BadCell(
            "which may have a decimal comma or separate its thousands; say which with decimal=',' "
            "or thousands= in pandas.read_csv"
        )
    raise BadCell("which is no number; correct it, or drop the row")


def try_number(cell: object) -> float | None:
    try:
        return read_number(cell)
    except BadCell:
        return None


def read_result(cell: object) -> float:
    """Read an objective or a constraint, which is NaN if it is missing."""
    is_nan = isinstance(cell, str) and clean_text(cell).casefold() == "nan"
    return math.nan if is_nan or is_blank(cell, or_missing=True) else float(read_number(cell))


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
        number = try_number(cell) if truth is None else truth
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
            try_number,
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


def _have_same_meaning(option: object, cell: object) -> bool:
    if isinstance(option, float) and isinstance(cell, int | float):
        return math.isclose(option, cell, rel_tol=_LAST_DIGITS)
    return option is not None and option == cell
