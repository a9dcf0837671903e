"""Reads a journal's file as a header and events."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pf_archive._trials.events import Event
from pf_archive._trials.journal import lines
from pf_archive._trials.journal.lines import Codec, Line

Upgrade = Callable[[Line | None], Iterable[Line]]
"""It takes each line of a file, and at its end None. It returns lines of today's format."""

UPGRADES: dict[int, Callable[[Codec], Upgrade]] = {}
"""`_stored` enters here how each earlier format is read."""

_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)
_LONGEST_CAUSE = 120
"""An error quotes so many characters of its cause, which may hold the whole line."""


class Reading:
    """One pass over the lines of a file.

    Attributes:
        header: It is None if the file is empty, or holds only a torn header.
        size: How many bytes have been read, and were sound. A torn line may follow.
        seconds: How long all runs together had taken at the last result that has been read.
    """

    def __init__(self, texts: Iterable[bytes], path: str) -> None:
        self._remaining, self._path = enumerate(texts, 1), path
        self.size, self.seconds, text = 0, 0.0, b""
        for _, text in self._remaining:
            self.size += len(text)
            if text.strip():
                break
        self.header = _read_header(text, path) if text.strip() else None
        if self.header is None:
            self.size = 0

    def read_events(self, codec: Codec) -> Iterator[Event]:
        assert self.header is not None
        upgrade: Upgrade = lambda line: () if line is None else (line,)  # noqa: E731
        if self.header.format != lines.FORMAT:
            upgrade = UPGRADES[self.header.format](codec)
        for line_number, text in self._remaining:
            try:
                parsed = upgrade(json.loads(text) or {}) if text.strip() else ()
                new = [self._read_event(line, codec) for line in parsed]
            except _MALFORMED as error:
                if self._is_torn(text, error):
                    break
                cause = f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE]
                raise ValueError(
                    f"the journal {self._path} is damaged in line {line_number} ({cause}). Mend "
                    "that line or delete it, which loses only what it held"
                ) from None
            self.size += len(text)
            yield from filter(None, new)
        yield from filter(None, map(codec.read_event, upgrade(None)))

    def _read_event(self, line: Line, codec: Codec) -> Event | None:
        self.seconds = float(line.get("seconds", self.seconds))
        return codec.read_event(line)

    def _is_torn(self, text: bytes, error: Exception) -> bool:
        """A line without its end may be growing right now, so no more is read after it."""
        if not isinstance(error, json.JSONDecodeError | UnicodeDecodeError):
            return False
        return not (text.endswith(b"\n") and any(one.strip() for _, one in self._remaining))


def _read_header(text: bytes, path: str) -> lines.Header | None:
    if lines.BEGINNING.startswith(text[: len(lines.BEGINNING)]) and not text.endswith(b"\n"):
        return None
    header: Any
    try:
        header = json.loads(text)
        is_journal = header["journal"] == "pf_archive"
    except _MALFORMED:
        header, is_journal = {}, text.startswith(lines.BEGINNING)
    if not is_journal:
        raise ValueError(f"the file {path} is no journal of pf_archive; name another file")
    if header.get("format", lines.FORMAT) not in (lines.FORMAT, *UPGRADES):
        raise ValueError(
            f"the journal {path} has format {header['format']!r}, and this pf_archive reads "
            f"formats up to {lines.FORMAT}; upgrade pf_archive"
        )
    try:
        return lines.read_header(header)
    except _MALFORMED:
        raise ValueError(f"the journal {path} is damaged in line 1, its header") from None
