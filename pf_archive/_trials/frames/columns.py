"""A table's columns, which are found by name however their headers are typed."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from pf_archive._trials.frames.cells import BadCell, clean_text, is_blank

Frame = Any
"""This is a `pandas.DataFrame`. pandas is optional, so its name cannot stand here."""
Value = TypeVar("Value")

ROWS_SEARCHED = 20
"""A header is looked for in so many rows."""
SEPARATORS = ",", ";", "\t", "|"


class Column(NamedTuple):
    header: object
    cells: list[object]
    """A blank cell is None."""
    labels: list[object]
    """The table's index."""

    def read(self, row: int, reader: Callable[[object], Value]) -> Value:
        try:
            return reader(self.cells[row])
        except BadCell as fault:
            raise self.complain(row, str(fault)) from None

    def complain(self, row: int, fault: str) -> ValueError:
        content = "is blank" if self.cells[row] is None else f"holds {self.cells[row]!r}"
        return ValueError(f"column {self.header!r} {content} in row {self.labels[row]!r}, {fault}")


def take_column(frame: Frame, place: int) -> Column:
    series = frame.iloc[:, place]
    cells = [
        None if is_missing or is_blank(cell) else cell
        for cell, is_missing in zip(series.tolist(), series.isna().tolist(), strict=True)
    ]
    return Column(frame.columns[place], cells, frame.index.tolist())


def list_columns(frame: Frame, is_wanted: Callable[[str], bool]) -> list[Column]:
    """Return the columns whose headers pass a test. It gets them in lower case, without padding."""
    headers = [clean_text(header).casefold() for header in frame.columns]
    return [take_column(frame, place) for place, one in enumerate(headers) if is_wanted(one)]


def require_columns(frame: Frame, names: Sequence[object], way_out: str) -> list[Column]:
    columns = []
    for name, place in zip(names, find_columns(frame, names), strict=True):
        if place is None:
            raise ValueError(explain_missing(frame, name, way_out))
        columns.append(take_column(frame, place))
    return columns


def find_columns(frame: Frame, names: Sequence[object]) -> list[int | None]:
    """Return the place of each name's column, or None. Letter case counts only where it must."""
    wanted, headers = list(map(clean_text, names)), list(map(clean_text, frame.columns))
    # pandas calls the second of two equal headers "name.1".
    repeats = {f"{header}.1": header for header in headers}
    headers = [header if header in wanted else repeats.get(header, header) for header in headers]
    folded = [name.casefold() for name in wanted]
    places: list[int | None] = []
    for name in wanted:
        if folded.count(name.casefold()) > 1:
            matches = [place for place, header in enumerate(headers) if header == name]
        else:
            matches = [
                place
                for place, header in enumerate(headers)
                if header.casefold() == name.casefold()
            ]
        if len(matches) > 1:
            first, second = (frame.columns[place] for place in matches[:2])
            raise ValueError(
                f"the columns {first!r} and {second!r} could both be {name!r}; drop or rename one"
            )
        places.append(matches[0] if matches else None)
    return places


def explain_missing(frame: Frame, name: object, way_out: str) -> str:
    """Say that a column is missing. The way out is another if the file seems to be misread."""
    headers = list(map(clean_text, frame.columns))
    folded = clean_text(name).casefold()
    first_cells = frame.head(ROWS_SEARCHED).to_numpy().ravel().tolist()
    for separator in SEPARATORS:
        parts = [part for header in frame.columns for part in str(header).split(separator)]
        if len(parts) > len(headers) and folded in {clean_text(one).casefold() for one in parts}:
            way_out = f"read the file with sep={separator!r}, and decimal=',' if it has those"
    if any(folded == clean_text(cell).casefold() for cell in first_cells):
        way_out = "its name stands in a row, so read the file with skiprows= or header="
    if headers and headers[0].casefold().startswith("sep="):
        way_out = "its first line names the separator, so read the file with skiprows=1 and sep="
    return f"the table has no column {name!r} among {headers}; {way_out}"
