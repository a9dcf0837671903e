"""A trial is one evaluation of one design. It gets its number once, and keeps it."""

import math
import re
from collections.abc import Sequence
from typing import Any, Final, Literal, NamedTuple

from pf_archive._choosing.solutions import Solutions

ASKED: Final = "asked"
DONE: Final = "done"
REJECTED: Final = "rejected"
FAILED: Final = "failed"
State = Literal["asked", "done", "rejected", "failed"]
"""An asked trial is open, and the table knows whether it has started. The others have a result.
A rejected one violates a constraint and has no objectives, so its simulator may never have run."""

EVALUATED: Final = "evaluated"
TOLD: Final = "told"
GIVEN: Final = "given"
Source = Literal["evaluated", "told", "given"]
"""The run has evaluated it; or has asked for it, and was told the result; or never asked."""


class Trial(NamedTuple):
    number: int
    individual: Any
    """The framework's object. It holds the design, and the outcome once there is one."""
    state: State
    generation: int
    """The one that has asked for it. The first population is generation 0."""
    origin: Any = None
    """How the design was bred, if this run has bred it. No journal holds that."""
    source: Source | None = None
    """Where its result has come from. One that was given costs no budget."""


def judge(objectives: Sequence[float], violation: float) -> State:
    if not violation < math.inf:
        return FAILED
    return DONE if objectives and all(map(math.isfinite, objectives)) else REJECTED


def judge_all(solutions: Solutions) -> list[State]:
    return list(map(judge, solutions.values.tolist(), solutions.violation.tolist()))


Tag = tuple[str, int, bool]
"""What travels on an individual: its journal's name, its trial's number, and whether it is a row of
a user's table. There the number is the user's word. Elsewhere a clone may have inherited it."""

UNNUMBERED_ROW: Tag = ("", -1, True)

_TEXT = re.compile(r"\s*T-(\w{8})-(-?\d+)\s*", re.IGNORECASE)


def write_tag(tag: Tag | None) -> str | None:
    """Return the cell of the column ``trial``. No spreadsheet takes it for a number or a date."""
    return f"T-{tag[0]}-{tag[1]}" if tag is not None and tag[0] else None


def read_tag(cell: object) -> Tag:
    parts = _TEXT.fullmatch(cell) if isinstance(cell, str) else None
    return UNNUMBERED_ROW if parts is None else (parts[1].lower(), int(parts[2]), True)


def is_row(tag: Tag | None) -> bool:
    return tag is not None and tag[2]


def is_stated(tag: Tag | None, journal_name: str) -> bool:
    """Tell whether it is that of a row which names a trial of this journal."""
    return tag is not None and tag[2] and tag[0] == journal_name != ""
