"""The way of every event to a run's table: it is first written, and then applied.

A `Journal` only passes events on. A `FileJournal` also appends them to its file, and passes on
those that other runs have appended. So the table always equals a beginning of the file.
"""

import contextlib
import os
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from pf_archive._space.variables import Space
from pf_archive._trials import events
from pf_archive._trials.journal import lines
from pf_archive._trials.journal.file import JournalFile
from pf_archive._trials.journal.lines import Codec, Header
from pf_archive._trials.journal.options import Labels
from pf_archive._trials.journal.reading import Reading
from pf_archive._trials.journal.records import Translator
from pf_archive._trials.journal.signals import Stops
from pf_archive._trials.journal.values import Unwritable

JournalOption = str | os.PathLike[str] | bool | None
"""This is what a user may give as ``journal=``."""
Apply = Callable[[events.Event], None]


def check_journal(option: JournalOption) -> str | bool:
    """Return the path of a file, True for results in memory alone, or False."""
    if option is None or isinstance(option, bool):
        return bool(option)
    if not (isinstance(option, str | os.PathLike) and os.fspath(option)):
        raise TypeError(f"journal must be the path of a file, True or None, not {option!r}")
    # An evaluation may change the working directory.
    return os.path.abspath(os.path.expanduser(os.fsdecode(option)))


@dataclass(eq=False)
class Journal:
    """This one has no file. A copy has none of the events that are on their way."""

    is_durable: ClassVar[bool] = False
    """Whether an event outlives the process. Only then is it worth writing each at once."""

    path: str | None = None
    name: str = ""
    """It stands for the journal in the tags of its trials, once the file has been opened."""
    position: int = 0
    """The table has all events that lie in so many bytes of the file."""
    seconds: float = 0.0
    """How long all runs on this journal had taken together, when it was last written."""
    problem: str = ""
    """The name of the problem with which the file was begun."""

    def __post_init__(self) -> None:
        self._unapplied: deque[tuple[events.Event, int]] = deque()

    @property
    def is_open(self) -> bool:
        return True

    def has_changed(self) -> bool:
        """Tell whether it is closed, and opening it may bring events."""
        return False

    def open(self, sample: "Sample", apply: Apply) -> None:
        """Lock the file, and apply the events that the table lacks."""

    def write(self, event: events.Event) -> None:
        self._unapplied.append((event, 0))

    def pass_on(self, apply: Apply) -> None:
        """Apply what has been written, in that order. Only the run's own thread calls this."""
        while self._unapplied:
            event, position = self._unapplied[0]
            apply(event)
            self.position = position
            self._unapplied.popleft()

    def guard(self, open_trials: Collection[int]) -> contextlib.AbstractContextManager[None]:
        """Return a context in which a stop from outside releases the trials that are then open."""
        return contextlib.nullcontext()

    def close(self) -> None:
        """Unlock the file."""

    def __copy__(self) -> "Journal":
        return replace(self)


@dataclass(frozen=True)
class Sample:
    """What a journal has to know of the run that opens it."""

    translator: Translator[Any]
    space: Space
    unevaluated: Sequence[object]
    """These individuals show whether the run's designs can be written."""
    warn: Callable[[str], None]


@dataclass
class _Session:
    """What a journal has only while it is open."""

    file: JournalFile
    codec: Codec
    began: float
    """This is when the run would have begun by the monotonic clock, had it never paused."""


class FileJournal(Journal):
    """A copy is closed, and knows how much of the file its table has."""

    is_durable = True
    path: str

    def __post_init__(self) -> None:
        super().__post_init__()
        self._session: _Session | None = None
        self._last_session: _Session | None = None
        self._lock, self._stops = threading.RLock(), Stops()

    @property
    def is_open(self) -> bool:
        return self._session is not None

    def has_changed(self) -> bool:
        is_there = not self.is_open and os.path.exists(self.path)
        return is_there and os.path.getsize(self.path) != self.position

    def open(self, sample: Sample, apply: Apply) -> None:
        """A file that is refused is left untouched."""
        subject = sample.translator.subject
        codec = Codec(subject, sample.translator, Labels(sample.space), _refuse)
        for individual in sample.unevaluated:
            codec.write_design(individual)
        codec.leave_out = lambda name: sample.warn(
            f"the journal leaves out {name!r}: it holds more than numbers and strings"
        )
        if self.name and not os.path.exists(self.path):
            raise FileNotFoundError(self._explain_loss())
        with self._lock, contextlib.ExitStack() as on_error:
            file = on_error.enter_context(contextlib.closing(JournalFile(self.path, sample.warn)))
            self._unapplied.clear()
            if not self.name or file.size != self.position:
                self._read(file, codec, apply)
            if not self.name:
                header = Header(uuid.uuid4().hex, subject)
                file.append(lines.encode(lines.write_header(header)), sync=True)
                self.name, self.problem, self.position = header.name, subject.problem, file.size
            began = time.monotonic() - self.seconds
            self._session = _Session(file, codec, began)
            on_error.pop_all()

    def write(self, event: events.Event) -> None:
        """Any thread may call this, also after the run has ended."""
        with self._stops.defer(), self._lock:
            if self._session is not None:
                self._append(self._session, event)
                self._unapplied.append((event, self._session.file.size))
            elif self._last_session is not None:
                self._write_late(self._last_session, event)

    def guard(self, open_trials: Collection[int]) -> contextlib.AbstractContextManager[None]:
        return self._stops.listen(lambda: self.write(events.Released(list(open_trials))))

    def close(self) -> None:
        with self._lock:
            if self._session is not None:
                self._session.file.close()
                self._session, self._last_session = None, self._session

    def _read(self, file: JournalFile, codec: Codec, apply: Apply) -> None:
        with contextlib.closing(file.read_lines()) as texts:
            reading = Reading(texts, self.path)
            header = reading.header
            if self.name and (header is None or header.name != self.name):
                raise ValueError(self._explain_loss())
            if header is not None:
                if difference := header.subject.explain_difference(codec.subject):
                    raise ValueError(
                        f"the journal {self.path} is that of another problem: {difference}. Name "
                        "another file"
                    )
                self.name, self.problem = header.name, header.subject.problem
                for event in reading.read_events(replace(codec, subject=header.subject)):
                    if reading.size > self.position:
                        apply(event)
        if reading.size < self.position:
            raise ValueError(self._explain_loss())
        file.size = self.position = reading.size
        self.seconds = reading.seconds

    def _append(self, session: _Session, event: events.Event) -> None:
        """Only results wait for the disk. Other lines need only outlive the process."""
        self.seconds = time.monotonic() - session.began
        written = b"".join(map(lines.encode, session.codec.write_event(event, self.seconds)))
        session.file.append(written, sync=isinstance(event, events.Ended))

    def _write_late(self, session: _Session, event: events.Event) -> None:
        """A thread may finish after Ctrl-C. Its result goes in unless another run has gone on."""
        size = session.file.size
        if os.path.exists(self.path) and os.path.getsize(self.path) == size:
            with contextlib.closing(JournalFile(self.path, lambda warning: None)) as session.file:
                self._append(session, event)

    def _explain_loss(self) -> str:
        return (
            f"the journal {self.path} no longer holds what this run has written to it. Put the "
            "file back, or begin a new run"
        )


def _refuse(attribute: str) -> None:
    raise Unwritable(f"other things in its attribute {attribute!r}")
