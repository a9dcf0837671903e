"""How a file writes its numbers. One cell may leave that in doubt, but a table seldom does."""

import re
from typing import Any

from pf_archive._trials.frames.cells import clean_text, is_blank, read_truth, try_number
from pf_archive._trials.frames.columns import Frame

_NOTATIONS = {
    point: re.compile(
        rf"[+-]?((?!0)\d{{1,3}}([{marks}' ]\d{{3}})+|\d+)(\{point}\d+)?(e[+-]?\d+)?", re.IGNORECASE
    )
    for point, marks in ((".", ","), (",", "."))
}
"""For each decimal mark, the numbers that are written with it. The other separates thousands."""
_NEGATIVE = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
"""Accountants write a negative number in brackets, or with its sign behind."""
_CURRENCY = re.compile("[$€£¥]")


def is_numeric(cells: list[object]) -> bool:
    """Tell whether all the cells are numbers in some notation, or are missing."""
    return _list_texts(cells) is not None


def unify_numbers(frame: Frame) -> Frame:
    """Rewrite numbers with a decimal point, if the cells leave no doubt of their notation."""
    columns = {at: _list_texts(column.tolist()) for at, (_, column) in enumerate(frame.items())}
    # A column of notes or names says nothing of the notation, and stays as it is.
    numeric = {place: texts for place, texts in columns.items() if texts is not None}
    points = set(_NOTATIONS)
    for text in {text for texts in numeric.values() for text in texts}:
        points &= _find_points(text) or points
    point = "," if points == {","} else "."

    def rewrite(text: str, cell: object) -> object:
        is_in_doubt = not points or (len(points) > 1 and "," in text)
        if is_in_doubt or not _find_points(text):
            return cell
        return re.sub(rf"[^\d{point}eE+-]", "", text).replace(point, ".")

    unified = frame.copy()
    for place, texts in numeric.items():
        unified.iloc[:, place] = list(map(rewrite, texts, frame.iloc[:, place]))
    return unified


def convert_columns(frame: Frame) -> Frame:
    """Return a file's table as pandas would give it: with numbers and booleans, and rows from 0."""
    import pandas

    columns = [pandas.Series(_convert(column.tolist())) for _, column in frame.items()]
    return pandas.concat(columns, axis=1).set_axis(frame.columns, axis=1)


def _list_texts(cells: list[object]) -> list[str] | None:
    """Return the text of each number, without a currency that all share. None is for no numbers."""
    texts = [clean_text(cell) if isinstance(cell, str) else "" for cell in cells]
    if len(set(_CURRENCY.findall("".join(texts)))) == 1:
        texts = [_CURRENCY.sub("", text).strip() for text in texts]
    texts = [_NEGATIVE.sub(r"-\1\2", one) if _NEGATIVE.fullmatch(one) else one for one in texts]
    pairs = zip(texts, cells, strict=True)
    return texts if all(_find_points(text) or _is_readable(cell) for text, cell in pairs) else None


def _find_points(text: str) -> set[str]:
    """Return the decimal marks with which the text is a number."""
    return {point for point, notation in _NOTATIONS.items() if notation.fullmatch(text)}


def _is_readable(cell: object) -> bool:
    return is_blank(cell, or_missing=True) or try_number(cell) is not None


def _convert(cells: list[Any]) -> list[Any]:
    filled = [cell for cell in cells if not is_blank(cell)]
    if all(clean_text(cell).casefold() in ("true", "false") for cell in filled):
        return list(map(read_truth, cells))
    # A zero in front makes a number a name, such as that of the sample 007. A colon marks a time.
    if all(_is_readable(cell) and not re.match(r"0\d|.*:", str(cell)) for cell in filled):
        return [None if is_blank(cell, or_missing=True) else try_number(cell) for cell in cells]
    stripped = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    return [None if is_blank(cell) else cell for cell in stripped]
