"""The table of trials: the only ledger of a run. Nothing changes it but `apply`."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pf_archive._trials import events
from pf_archive._trials.trial import ASKED, EVALUATED, FAILED, REJECTED, Trial

_BLOCK_SIZE = 500


@dataclass(eq=False)
class Blocks:
    """The trials that have ended, in that order. A copy shares all blocks but the last."""

    blocks: list[dict[int, Trial]] = field(default_factory=lambda: [{}])

    def __iter__(self) -> Iterator[Trial]:
        for block in self.blocks:
            yield from block.values()

    def __copy__(self) -> "Blocks":
        return Blocks([*self.blocks[:-1], dict(self.blocks[-1])])

    def get(self, number: int) -> Trial | None:
        return next((block[number] for block in reversed(self.blocks) if number in block), None)

    def append(self, trial: Trial) -> None:
        if len(self.blocks[-1]) >= _BLOCK_SIZE:
            self.blocks.append({})
        self.blocks[-1][trial.number] = trial

    def replace(self, number: int, trial: Trial | None) -> None:
        """Put another trial in the place of one, or with None take it out."""
        for place, block in enumerate(self.blocks):
            if number in block:
                pairs = (block | {number: trial}).items()
                self.blocks[place] = {key: one for key, one in pairs if one is not None}


@dataclass(eq=False)
class Table:
    open: dict[int, Trial] = field(default_factory=dict)
    """The trials that have no result yet, by number."""
    results: Blocks | None = None
    """The others. A cheap run keeps none, so that its memory stays bounded."""
    next_number: int = 0
    result_count: int = 0

    generation: int = 0
    """The latest generation that has been planned, or has asked for trials."""
    unasked: int = 0
    """How many of the trials that were planned for it are yet to be asked for."""
    start_size: int = 0
    """How many trials the first population has asked for."""

    started: dict[int, int] = field(default_factory=dict)
    """The open trials that are being evaluated, each with the `result_count` at its start."""
    blames: dict[int, tuple[events.Blamed, ...]] = field(default_factory=dict)
    doubtful: dict[int, tuple[Trial, int]] = field(default_factory=dict)
    """The failures after which no evaluation has begun and succeeded. Each has the `result_count`
    at its end."""
    failures_in_a_row: int = 0
    cleared_streaks: int = 0
    """How often a control has shown that a streak of failures was the designs' own."""
    last_success: Trial | None = None
    """The latest trial whose evaluation by the run itself has succeeded."""

    fingerprint: str | None = None
    space: str | None = None
    space_since: int = 0
    """So many results came before the space last changed."""
    has_repeats: bool = False
    finished: events.Finished | None = None
    """It is set as long as nothing has happened since the run came to its end."""

    def apply(self, event: events.Event) -> None:
        if not isinstance(event, events.Controlled | events.Fingerprinted):
            self.finished = None
        match event:
            case events.Ended(trials):
                self._end(trials)
            case events.Started(numbers):
                self.started.update(dict.fromkeys(self._keep_open(numbers), self.result_count))
            case events.Asked(trials):
                self._ask(trials)
            case events.Planned(generation, size):
                self.generation, self.unasked = generation, size
            case events.Released(numbers):
                self._stop(numbers)
            case events.Blamed():
                self._blame(event)
            case events.Voided(numbers):
                self._void(numbers)
            case events.Dropped(numbers):
                self._close(numbers)
            case events.Controlled(_, outcome) if outcome.is_sound:
                self.cleared_streaks += bool(self.failures_in_a_row)
                self.doubtful, self.failures_in_a_row = {}, 0
            case events.Fingerprinted(fingerprint):
                self.fingerprint = fingerprint
            case events.Described(space, has_repeats):
                if self.space not in (None, space):
                    self.space_since = self.result_count
                self.space, self.has_repeats = space, has_repeats
            case events.Finished():
                self.finished = event

    def keep_results(self) -> None:
        """Keep every result from now on."""
        self.results = self.results or Blocks()

    def find_result(self, number: int) -> Trial | None:
        may_have_one = number < self.next_number and number not in self.open
        return self.results.get(number) if self.results is not None and may_have_one else None

    def _ask(self, trials: Sequence[Trial]) -> None:
        self.open.update([(trial.number, trial) for trial in trials])
        last = trials[-1]
        self.next_number = max(self.next_number, last.number + 1)
        if last.generation > self.generation:
            self.generation, self.unasked = last.generation, 0
        self.unasked = max(self.unasked - len(trials), 0)
        if last.generation == 0:
            self.start_size += len(trials)

    def _end(self, trials: Sequence[Trial]) -> None:
        for trial in trials:
            number = trial.number
            if number not in self.open and self.find_result(number) is not None:
                self._correct(trial)
                continue
            began = self.started.pop(number, self.result_count)
            self.result_count += 1
            if trial.source == EVALUATED and trial.state != REJECTED:
                self._follow_streak(trial, began)
            if self.results is not None:
                self.results.append(trial if trial.origin is None else trial._replace(origin=None))
            if self.open.pop(number, None) is None:
                self.next_number = max(self.next_number, number + 1)
        if self.blames:
            self._close([trial.number for trial in trials])

    def _follow_streak(self, trial: Trial, began: int) -> None:
        if trial.state == FAILED:
            self.doubtful[trial.number] = trial, self.result_count
            self.failures_in_a_row += 1
            return
        self.last_success, self.failures_in_a_row = trial, 0
        # The oldest come first. One that ended after this trial began may belong to an outage.
        while self.doubtful and self.doubtful[oldest := next(iter(self.doubtful))][1] <= began:
            del self.doubtful[oldest]

    def _correct(self, trial: Trial) -> None:
        assert self.results is not None
        self.results.replace(trial.number, trial._replace(origin=None))
        self.doubtful.pop(trial.number, None)
        if self.last_success is not None and self.last_success.number == trial.number:
            self.last_success = None

    def _blame(self, event: events.Blamed) -> None:
        self._stop(event.numbers)
        for number in self._keep_open(event.numbers):
            self.blames[number] = (*self.blames.get(number, ()), event)

    def _void(self, numbers: Sequence[int]) -> None:
        for number in filter(self.doubtful.__contains__, numbers):
            failure, _ = self.doubtful.pop(number)
            self.open[number] = Trial(number, failure.individual, ASKED, failure.generation)
            self.result_count -= 1
            if self.results is not None:
                self.results.replace(number, None)
        self.failures_in_a_row = 0

    def _stop(self, numbers: Sequence[int]) -> None:
        for number in numbers:
            self.started.pop(number, None)

    def _close(self, numbers: Sequence[int]) -> None:
        self._stop(numbers)
        for number in numbers:
            self.open.pop(number, None)
            self.blames.pop(number, None)

    def _keep_open(self, numbers: Sequence[int]) -> Iterator[int]:
        """A line of the journal may have been deleted by hand."""
        return filter(self.open.__contains__, numbers)

    def __copy__(self) -> "Table":
        parts = "open", "results", "started", "blames", "doubtful"
        return replace(self, **{name: copy.copy(getattr(self, name)) for name in parts})
