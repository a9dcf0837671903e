"""All that a run remembers, and how an event changes that."""

import copy
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from pf_archive._arrays import Flags
from pf_archive._run.experience import Experience, Lesson
from pf_archive._run.history import History
from pf_archive._run.origins import Batch
from pf_archive._run.progress import Progress
from pf_archive._run.reports import ReportLog
from pf_archive._search.ranking import Marks
from pf_archive._space.digests import DigestSet
from pf_archive._trials import events
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.journal.journal import Journal
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.table import Table
from pf_archive._trials.trial import GIVEN, Trial

Self = TypeVar("Self", bound="RunState")  # type: ignore[type-arg]

_CHANGED_IN_PLACE = "table", "journal", "selector", "unread", "evaluated", "uncharged"


@dataclass(eq=False, repr=False)
class RunState(Generic[Individual]):
    """The table is what must last. All else follows from it, or has merely been learnt."""

    table: Table = field(default_factory=Table)
    journal: Journal = field(default_factory=Journal)
    selector: Any = None
    """It is one of `selectors`, once the run has seen its options."""
    history: History[Individual] | None = None
    """The whole front, if the survivors are to be chosen from it."""

    # How far the run and its framework have followed the table.
    unread: dict[int, Trial] = field(default_factory=dict)
    """The trials that have ended, and whose results the run has yet to read."""
    evaluated: dict[int, Individual] = field(default_factory=dict)
    """For those that the run has evaluated itself, the framework's own individuals."""
    news: Sequence[Individual] = ()
    """The results that it has read, and that have yet to go through survival."""
    waiting: Sequence[int] = ()
    """The open trials that are to be handed out again."""
    withdrawn: frozenset[int] = frozenset()
    """The trials whose results were read, and have since been corrected or made void."""
    must_read_again: bool = False
    is_behind: bool = False
    """Whether the next population has to be chosen anew, as after a resume or a correction."""
    uncharged: set[int] = field(default_factory=set)
    """The results that cost budget, and that the framework has not counted."""
    refunds: int = 0
    """How many that it has counted were made void."""

    generation: int = 0
    """How many generations have ended. The first population is one."""
    is_resuming: bool = False
    """Whether the present generation was begun by another run, and has come from the journal."""
    is_unchecked: bool = False
    """Whether the journal has brought results that may be those of another function."""
    termination: str = ""
    """It describes the rule by which the run ends, as that was when the journal was opened."""

    # What follows from the results that it has read.
    result_count: int = 0
    objective_count: int | None = None
    seen: DigestSet = field(default_factory=DigestSet)
    evaluations: Evaluations | None = None
    """They are kept if the table keeps its results."""
    progress: Progress = field(default_factory=Progress)
    space_signature: str | None = None
    """That of the space in which those are encoded."""
    set_aside: DigestSet = field(default_factory=DigestSet)
    """The designs that were found not to fit the space. See `fitting`."""

    # What it has learnt.
    latest_batch: Batch | None = None
    reported_batch: int = 0
    """The number of the batch that was the latest when the last report was written."""
    lessons: tuple[Lesson, ...] = ()
    """What has been read since that report."""
    reports: ReportLog = field(default_factory=ReportLog)
    experience: Experience = field(default_factory=Experience)
    longest_wait: int = 0
    """The most results that have come between asking for a design and reading its own."""
    marks: Marks | None = None
    """The ranking of the last survivors, unless the framework keeps it."""
    warned: frozenset[str] = frozenset()

    def record(self, event: events.Event) -> None:
        """Write an event, and apply it. Every change of the table takes this way, or its halves."""
        self.journal.write(event)
        self.journal.pass_on(self.apply)

    def apply(self, event: events.Event) -> None:
        """Apply an event that the journal passes on, be it a new one or one from its file."""
        if isinstance(event, events.Ended):
            self._note_results(event.trials)
        elif isinstance(event, events.Voided):
            self._note_void(self.table.doubtful.keys() & event.numbers)
        self.table.apply(event)

    def charge(self, numbers: Iterable[int] | None = None) -> int:
        """Return what some results, or all, cost of the budget. Each counts only once."""
        before = len(self.uncharged) - self.refunds
        self.uncharged.difference_update(list(self.uncharged) if numbers is None else numbers)
        self.refunds = 0
        return before - len(self.uncharged)

    def find_withdrawn(
        self, individuals: Sequence[Individual], reader: Reader[Individual]
    ) -> Flags:
        tags = {(self.journal.name, number, False) for number in self.withdrawn}
        return np.array([tag in tags for tag in reader.read_tags(individuals)], dtype=np.bool_)

    def list_evaluations(self, is_evaluated: Callable[[Individual], bool]) -> list[Individual]:
        """Return the table's results, and then those that the run has yet to be told."""
        ended = [trial.individual for trial in self.table.results or ()]
        return ended + [trial.individual for trial in self.list_untold(is_evaluated)]

    def list_untold(self, is_evaluated: Callable[[Individual], bool]) -> list[Trial]:
        """Return the open trials of this run's breeding that have been evaluated in place."""
        trials = self.table.open.values()
        return [one for one in trials if one.origin is not None and is_evaluated(one.individual)]

    def warn(self, message: str) -> None:
        """Warn once a run of each topic, which is the part of the message before a colon."""
        topic = message.partition(":")[0]
        if topic not in self.warned:
            warnings.warn(message, stacklevel=2)
            self.warned |= {topic}

    def reset(self) -> None:
        """Forget everything, for a new run."""
        self.journal.close()
        vars(self).update(vars(RunState()))

    def _note_results(self, trials: Sequence[Trial]) -> None:
        table, unread = self.table, self.unread
        by_number = {trial.number: trial for trial in trials}
        if by_number.keys() <= table.open.keys():
            self.uncharged.update(by_number)
            unread.update(by_number)
            return
        for trial in trials:
            number = trial.number
            if number in table.open or not (number in unread or table.find_result(number)):
                if trial.source != GIVEN:
                    self.uncharged.add(number)
            elif number not in unread:
                self._withdraw(number)
                continue
            unread[number] = trial

    def _note_void(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self.refunds += number not in self.uncharged
            self.uncharged.discard(number)
            self.evaluated.pop(number, None)
            if self.unread.pop(number, None) is None:
                self.result_count -= 1
                self._withdraw(number)

    def _withdraw(self, number: int) -> None:
        self.withdrawn |= {number}
        self.must_read_again = self.is_behind = True

    def __copy__(self: Self) -> Self:
        """Return a run that goes on by itself, with the same individuals."""
        twin = object.__new__(type(self))
        parts = {name: copy.copy(getattr(self, name)) for name in _CHANGED_IN_PLACE}
        vars(twin).update(vars(self), history=copy.deepcopy(self.history), **parts)
        return twin

    def __deepcopy__(self: Self, memo: dict[int, object]) -> Self:
        """Only those individuals are copied that belong to the framework, which is copied too."""
        twin = copy.copy(self)
        own = self.history, self.news, self.evaluated
        twin.history, twin.news, twin.evaluated = copy.deepcopy(own, memo)
        for trials in (twin.table.open, twin.unread):
            for number, trial in trials.items():
                trials[number] = trial._replace(individual=copy.deepcopy(trial.individual, memo))
        return twin
