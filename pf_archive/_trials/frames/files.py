"""A CSV or xlsx file as a table. Its header is the row that has the names which are sought."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from pf_archive import _checks
from pf_archive._trials.frames.cells import clean_text, is_blank, try_number
from pf_archive._trials.frames.columns import ROWS_SEARCHED, SEPARATORS, Frame
from pf_archive._trials.frames.notation import is_numeric, unify_numbers

IsSought = Callable[[str], bool]
"""It tells whether a header, in lower case and without padding, names a column that is needed."""


def is_path(table: object) -> bool:
    return isinstance(table, str | os.PathLike)


def load_table(table: Any, names: Iterable[object] | IsSought, user: str) -> Frame:
    """Return a frame as it is. A file's has its rows' numbers as the index, and text as text."""
    is_sought = (
        names if callable(names) else {clean_text(one).casefold() for one in names}.__contains__
    )
    _checks.require("pandas", extra="pandas", user=user)
    import pandas

    if isinstance(table, pandas.DataFrame):
        _refuse_shifted(table)
        return table
    if not is_path(table):
        raise TypeError(
            f"{user} takes a pandas DataFrame or the path of a CSV or xlsx file, not a "
            f"{type(table).__name__}; make one with to_frame"
        )
    path = Path(table).expanduser()
    if not path.stat().st_size:
        raise ValueError(f"the file {path} is empty")
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    grid = _read_sheet(path, is_sought) if is_workbook else _read_text(path, is_sought)
    grid = grid.set_axis(grid.index + 1)
    grid = grid[[not all(map(is_blank, row)) for row in grid.itertuples(index=False)]]
    if grid.empty:
        raise ValueError(f"the file {path} has only blank cells")
    place, _ = _find_header(grid.itertuples(index=False), is_sought)
    headers, rows = grid.iloc[place].tolist(), grid.iloc[place + 1 :]
    if _begins_with_units(rows):
        rows = rows.iloc[1:]
    if not is_workbook:
        _refuse_long_rows(headers, rows, path)
    is_used = [not all(map(is_blank, column)) for _, column in grid.iloc[place:].items()]
    names = [f"Unnamed: {at}" if is_blank(one) else one for at, one in enumerate(headers)]
    return unify_numbers(rows.set_axis(names, axis=1).loc[:, is_used])


def _read_text(path: Path, is_sought: IsSought) -> Frame:
    import pandas

    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(
            f"the file {path} is no text in UTF-8; save it as CSV UTF-8 or as xlsx, or read it "
            "with pandas yourself"
        ) from None
    # A table that was copied from a chat or a README may still have its code fence.
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]

    def count_names(separator: str) -> int:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        return _find_header(rows, is_sought)[1]

    try:
        separator = max(SEPARATORS, key=lambda one: (count_names(one), lines[0].count(one)))
        # With a name for every place, pandas takes no column for an index, and drops no cell.
        places = range(max(line.count(separator) for line in lines) + 2)
        return pandas.read_csv(
            io.StringIO("\n".join([*lines, ""])),
            sep=separator,
            names=places,
            dtype=object,
            engine="python",
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (csv.Error, pandas.errors.ParserError) as error:
        raise ValueError(f"the file {path} cannot be read as CSV: {error}") from None


def _read_sheet(path: Path, is_sought: IsSought) -> Frame:
    _checks.require("openpyxl", extra="pandas", user="an xlsx file")
    import pandas

    sheets = pandas.read_excel(
        path, sheet_name=None, header=None, dtype=object, keep_default_na=False
    )
    counts = {
        name: _find_header(sheet.itertuples(index=False), is_sought)[1]
        for name, sheet in sheets.items()
    }
    best = [name for name, count in counts.items() if count == max(counts.values())]
    if len(best) > 1 and counts[best[0]]:
        raise ValueError(
            f"the sheets {best} of {path} all have the columns; pass the one that you mean, as "
            f"pandas.read_excel(path, sheet_name={best[0]!r})"
        )
    return sheets[best[0]]


def _find_header(rows: Iterable[Sequence[object]], is_sought: IsSought) -> tuple[int, int]:
    """Return the place of the first row that has the most names, and how many it has."""
    counts = [
        sum(map(is_sought, {clean_text(cell).casefold() for cell in row}))
        for row in islice(rows, ROWS_SEARCHED)
    ] or [0]
    return counts.index(max(counts)), max(counts)


def _refuse_long_rows(headers: list[object], rows: Frame, path: Path) -> None:
    width = max(place for place, header in enumerate(headers) if not is_blank(header)) + 1
    for number, *cells in rows.iloc[:, width:].itertuples():
        if not all(map(is_blank, cells)):
            raise ValueError(
                f"row {number} of {path} has more cells than its header, {headers[:width]}; name "
                "every column, and put quotes around a cell that holds the separator"
            )


def _refuse_shifted(frame: Frame) -> None:
    """If a file's rows end in a separator, pandas takes the first column for an unnamed index."""
    is_measured = frame.index.name is None and frame.index.dtype.kind == "f"
    if is_measured and frame.size and frame.iloc[:, -1].isna().all():
        raise ValueError(
            f"the table's columns seem shifted, since its index holds {frame.index[0]} and "
            f"{frame.columns[-1]!r} is empty; pass the path of the file, or read it with "
            "index_col=False"
        )


def _begins_with_units(rows: Frame) -> bool:
    """Tell whether the first row has no number, and has words above several columns of them."""
    columns = [column.tolist() for _, column in rows.items()]
    if len(rows) < 2 or any(try_number(column[0]) is not None for column in columns):
        return False
    return sum(is_numeric(column[1:]) and not is_numeric(column[:1]) for column in columns) > 1
