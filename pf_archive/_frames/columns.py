"""Finds columns by name, however a table's header is typed."""

import re
from collections.abc import Sequence

from pf_archive._frames.cells import clean_text
from pf_archive._frames.writing import Frame

_ROWS_SEARCHED = 20
"""A header that was taken for data is looked for in so many rows."""


def find_columns(frame: Frame, names: Sequence[object]) -> list[int | None]:
    """Return the place of each name's column, or None. Letter case counts only where it must."""
    wanted, headers = list(map(clean_text, names)), list(map(clean_text, frame.columns))
    # pandas calls the second of two equal headers "name.1".
    headers = [header if header in wanted else re.sub(r"\.\d+$", "", header) for header in headers]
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
    first_cells = frame.head(_ROWS_SEARCHED).to_numpy().ravel().tolist()
    for separator in (";", "\t", "|", ","):
        parts = [part for header in frame.columns for part in str(header).split(separator)]
        if len(parts) > len(headers) and folded in {clean_text(one).casefold() for one in parts}:
            way_out = f"read the file with sep={separator!r}, and decimal=',' if it has those"
    if any(folded == clean_text(cell).casefold() for cell in first_cells):
        way_out = "its name stands in a row, so read the file with skiprows= or header="
    if headers and headers[0].casefold().startswith("sep="):
        way_out = "its first line names the separator, so read the file with skiprows=1 and sep="
    return f"the table has no column {name!r} among {headers}; {way_out}"
