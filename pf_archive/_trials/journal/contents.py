"""Reads a journal's lines, and sums up what they say."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from pf_archive._trials.journal import lines
from pf_archive._trials.journal.lines import Line
from pf_archive._trials.journal.records import Design, Outcome, Subject

_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)
_LONGEST_CAUSE = 120
"""An error quotes so many characters of its cause, which may hold the whole line."""


class Result(NamedTuple):
    design: Design
    outcome: Outcome
    generation: int
    is_paid: bool
    """Whether the run asked for it. Otherwise the user gave it, and it costs no budget."""
    position: int
    """Where its line begins in the file."""
    is_void: bool = False
    """Whether it is a failure that stopped the run, so that the design is to be tried again."""


class Unfinished(NamedTuple):
    design: Design
    generation: int


@dataclass
class Contents:
    identity: str
    subject: Subject
    size: int
    """How many bytes of the file are sound. A torn line may follow."""
    results: dict[int, Result] = field(default_factory=dict)
    """They are in order, each under its design's number. Given ones have negative keys."""
    unfinished: dict[int, Unfinished] = field(default_factory=dict)
    tries: Counter[int] = field(default_factory=Counter)
    """How often each unfinished design was being evaluated when a run died."""
    generation_sizes: Counter[int] = field(default_factory=Counter)
    """How many designs each generation has asked for. The first population is generation 0."""
    next_number: int = 0
    seconds: float = 0.0
    """How long all runs together had taken at the last result."""
    finished: str | None = None
    """If the last run came to its end, this is the digest of its termination."""

    def add(self, line: Line) -> None:
        """Take in the line that begins at `size`."""
        self.finished = None
        match line["event"]:
            case "asked":
                self._add_designs(line)
            case "started":
                self.tries.update(map(int, line["numbers"]))
            case "released":
                self.tries.subtract(map(int, line["numbers"]))
            case "result":
                self._add_result(line)
            case "void":
                for number in self.results.keys() & line["numbers"]:
                    result = self.results[number] = self.results[number]._replace(is_void=True)
                    self.unfinished[number] = Unfinished(result.design, result.generation)
            case "finished":
                self.finished = line["termination"]
            case event:
                raise ValueError(f"{event!r} is no event")

    def _add_designs(self, line: Line) -> None:
        generation, first = int(line["generation"]), int(line["first"])
        for number, design in enumerate(line["designs"], first):
            self.unfinished[number] = Unfinished(
                lines.read_design(design, self.subject), generation
            )
        self.generation_sizes[generation] += len(line["designs"])
        self.next_number = max(self.next_number, first + len(line["designs"]))

    def _add_result(self, line: Line) -> None:
        is_paid = line["number"] is not None
        number = int(line["number"]) if is_paid else -self.size
        design = lines.read_design(line, self.subject)
        outcome = lines.read_outcome(line, self.subject)
        # A design's new result takes the place of a void one, at the end.
        self.results.pop(number, None)
        self.results[number] = Result(design, outcome, int(line["generation"]), is_paid, self.size)
        self.unfinished.pop(number, None)
        self.tries.pop(number, None)
        self.next_number = max(self.next_number, number + 1)
        self.seconds = float(line["seconds"])


def read_contents(texts: Iterable[bytes], path: str) -> Contents | None:
    """Read the lines of a file. Return None if it is empty, or holds only a torn header."""
    remaining = enumerate(texts, 1)
    blank_size, text = 0, b""
    for _, text in remaining:
        if text.strip():
            break
        blank_size, text = blank_size + len(text), b""
    contents = _read_header(text, path)
    if contents is None:
        return None
    contents.size += blank_size
    for line_number, text in remaining:
        try:
            if text.strip():
                contents.add(json.loads(text))
        except _MALFORMED as error:
            is_cut_short = isinstance(error, json.JSONDecodeError | UnicodeDecodeError)
            # A line without its end may be growing right now, so no more is read after it.
            if is_cut_short and not (
                text.endswith(b"\n") and any(one.strip() for _, one in remaining)
            ):
                break
            cause = f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE]
            raise ValueError(
                f"the journal {path} is damaged in line {line_number} ({cause}). Mend that line "
                "or delete it, which loses only what it held"
            ) from None
        contents.size += len(text)
    return contents


def _read_header(text: bytes, path: str) -> Contents | None:
    if lines.BEGINNING.startswith(text[: len(lines.BEGINNING)]) and not text.endswith(b"\n"):
        return None
    try:
        header = json.loads(text)
        is_journal = header["journal"] == "pf_archive"
    except _MALFORMED:
        header, is_journal = {}, text.startswith(lines.BEGINNING)
    if not is_journal:
        raise ValueError(f"the file {path} is no journal of pf_archive; name another file")
    if header.get("format", lines.FORMAT) != lines.FORMAT:
        raise ValueError(
            f"the journal {path} has format {header['format']!r}, and this pf_archive reads "
            f"formats up to {lines.FORMAT}; upgrade pf_archive"
        )
    try:
        return Contents(header["id"], lines.read_subject(header), len(text))
    except _MALFORMED:
        raise ValueError(f"the journal {path} is damaged in line 1, its header") from None
