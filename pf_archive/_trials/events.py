"""All that can happen to a table. Each event is also a line of the journal's file."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pf_archive._trials.journal.records import Outcome
from pf_archive._trials.trial import Trial


class Planned(NamedTuple):
    """The driver begins a generation of so many trials."""

    generation: int
    size: int


class Asked(NamedTuple):
    trials: Sequence[Trial]
    """They have consecutive numbers, and one generation."""


class Started(NamedTuple):
    numbers: Sequence[int]


class Released(NamedTuple):
    """Their evaluation was stopped from outside, which is no fault of theirs."""

    numbers: Sequence[int]


class Blamed(NamedTuple):
    """The run has ended during their evaluation, by a crash or an exception."""

    numbers: Sequence[int]
    reason: str
    individual: Any = None
    """Of a single trial, this has the further outputs that its evaluation had set by then."""


class Ended(NamedTuple):
    """These trials have their results. For one that had a result before, it is a correction."""

    trials: Sequence[Trial]


class Voided(NamedTuple):
    """These failures were due to an outage, so the trials are open again."""

    numbers: Sequence[int]


class Dropped(NamedTuple):
    """The run waits no longer for these trials, which nobody has told it of."""

    numbers: Sequence[int]


class Controlled(NamedTuple):
    """The design of a trial that has succeeded was evaluated again, to test the set-up."""

    number: int
    outcome: Outcome


class Fingerprinted(NamedTuple):
    """The results so far are those of the function that has this fingerprint."""

    fingerprint: str


class Described(NamedTuple):
    """From here on the run searches the space of this signature."""

    space: str
    has_repeats: bool
    """Whether it measures designs again, as only a noisy run does."""


class Finished(NamedTuple):
    """The run has come to its end."""

    termination: str
    """It describes what has ended it. An empty text equals no other."""
    report: Mapping[str, Any] | None = None
    """The fields of its last report."""


Event = (
    Planned
    | Asked
    | Started
    | Released
    | Blamed
    | Ended
    | Voided
    | Dropped
    | Controlled
    | Fingerprinted
    | Described
    | Finished
)
