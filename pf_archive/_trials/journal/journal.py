"""What a run tells its journal, and what it gets back from one that earlier runs have written."""

import contextlib
import os
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from pf_archive._trials.journal import lines
from pf_archive._trials.journal.contents import Contents, read_contents
from pf_archive._trials.journal.file import JournalFile
from pf_archive._trials.journal.lines import Line
from pf_archive._trials.journal.records import Individual, Translator
from pf_archive._trials.journal.values import Unwritable

JournalOption = str | os.PathLike[str] | bool | None
"""This is what a user may give as ``journal=``."""
MOST_TRIES = 2
"""A run may have died of anything, so a design that it was evaluating gets one more try."""


@dataclass
class Ticket(Generic[Individual]):
    """A design that the run has asked for, until the run is told its result."""

    individual: Individual
    number: int
    generation: int
    tries: int = 0
    """How many earlier runs have died while they evaluated this design."""
    is_started: bool = False
    is_written: bool = False
    position: int = 0
    """Once its result is written, so many bytes of the file lie before that."""


class _Session(NamedTuple):
    """What a journal has only while it is open. It is neither copied nor pickled."""

    file: JournalFile
    translator: Translator  # type: ignore[type-arg]
    warn: Callable[[str], None]
    began: float
    """This is when the run would have begun by the monotonic clock, had it never paused."""
    lock: contextlib.AbstractContextManager[bool]
    """A worker's thread may call `record_early` at any time, so all writing holds this."""
    early: dict[int, int]
    """For each such result that the run has yet to take, its number and where its line begins."""


@dataclass(eq=False)
class Journal(Generic[Individual]):
    """One run's view of a journal. A copy is closed, and knows how much of the file it has seen."""

    path: str
    identity: str | None = None
    """It is that of the file's header, and None until the file has been opened."""
    position: int = 0
    """The run has all results that lie in so many bytes."""
    next_number: int = 0
    generation: int = 0
    """The latest generation that has asked for designs. The first population is generation 0."""
    seconds: float = 0.0
    tickets: list[Ticket[Individual]] = field(default_factory=list)
    has_given_up: bool = False
    """Whether the file has unfinished designs for which the run no longer holds a ticket."""

    def __post_init__(self) -> None:
        self._session: _Session | None = None

    @property
    def is_open(self) -> bool:
        return self._session is not None

    @property
    def translator(self) -> Translator[Individual]:
        return self._get_session().translator

    def open(
        self,
        translator: Translator[Individual],
        sample: Sequence[Individual],
        warn: Callable[[str], None],
    ) -> Contents | None:
        """Lock the file. Return its contents if other runs have written any that this one lacks.

        The unevaluated `sample` shows whether the designs can be written. A file that is refused
        is left untouched.
        """
        for individual in sample:
            lines.write_design(
                translator.read_design(individual), translator.subject.names is not None, _refuse
            )
        if self.identity is not None and not os.path.exists(self.path):
            raise FileNotFoundError(self._explain_loss())
        file = JournalFile(self.path, warn)
        try:
            contents = self._read(file, translator, warn)
            if contents is not None:
                self._follow(contents)
            elif self.identity is None:
                identity = uuid.uuid4().hex
                file.append(
                    lines.encode(lines.write_header(identity, translator.subject)), sync=True
                )
                self.identity, self.position = identity, file.size
        except BaseException:
            file.close()
            raise
        began = time.monotonic() - self.seconds
        self._session = _Session(file, translator, warn, began, threading.RLock(), {})
        return contents

    def close(self, cause: BaseException | None = None) -> None:
        """Unlock the file. Ctrl-C as the `cause` is no fault of the designs being evaluated."""
        if self._session is not None:
            if isinstance(cause, KeyboardInterrupt):
                self.release()
            with self._session.lock:
                self._session.file.close()
                self._session = None

    def reset(self) -> None:
        """Forget everything, so that the next `open` finds all that the file holds."""
        self.close()
        vars(self).update(vars(Journal(self.path)))

    def note_asked(self, individuals: Sequence[Individual], generation: int) -> None:
        """Write down designs that wait for their evaluation. Those already written are left out."""
        known = self._index_tickets()
        new = [one for one in individuals if id(one) not in known]
        # A generation without any design is written too, so that a resumed run counts it.
        if not new and (individuals or generation <= self.generation):
            return
        first, designs = self.next_number, list(map(self._write_design, new))
        self._append(
            {"event": "asked", "generation": generation, "first": first, "designs": designs}
        )
        self.next_number += len(new)
        self.generation = max(self.generation, generation)
        self.tickets += [Ticket(one, number, generation) for number, one in enumerate(new, first)]

    def note_started(self, individuals: Sequence[Individual]) -> None:
        """Write that these are being evaluated, so that a crash counts against them."""
        tickets = [one for one in self.find_tickets(individuals) if not one.is_started]
        self._note("started", tickets)
        for ticket in tickets:
            ticket.is_started = True

    def release(self) -> None:
        """Take back the start of every unfinished evaluation, as far as the disk allows."""
        tickets = [one for one in self.tickets if one.is_started and not one.is_written]
        with contextlib.suppress(OSError):
            self._note("released", tickets)
            for ticket in tickets:
                ticket.is_started = False

    def record(self, individuals: Sequence[Individual]) -> None:
        """Put the results on disk of those that were asked for, ahead of telling the run."""
        tickets = self.find_tickets(individuals)
        if not tickets:
            return
        session = self._get_session()
        with session.lock:
            unwritten = [one for one in tickets if not one.is_written]
            self._write_results([ticket.individual for ticket in unwritten], list(unwritten))
            for ticket in tickets:
                session.early.pop(ticket.number, None)
            self._advance_position()

    def record_early(self, asked: Individual, evaluated: Individual) -> None:
        """Put a result on disk that the run will be told only later. Any thread may call this.

        Call `record` with `asked` just before telling the run. A checkpoint that is made before
        that call does not count the result as seen, and so finds it in the file.
        """
        session = self._session
        if session is None:
            return
        with session.lock:
            tickets = [one for one in self.find_tickets([asked]) if not one.is_written]
            if tickets and self._session is session:
                session.early[tickets[0].number] = session.file.size
                self._write_results([evaluated], [tickets[0]])

    def record_told(
        self, individuals: Sequence[Individual], asked: Sequence[Individual | None]
    ) -> None:
        """Put on disk the results that the run is being told, unless they are there.

        Each answers the individual that was `asked` for, or None if the user gave it unasked.
        """
        known = self._index_tickets()
        unwritten, tickets = [], []
        for individual, original in zip(individuals, asked, strict=True):
            ticket = known.get(id(individual if original is None else original))
            if ticket is None and original is not None:
                ticket = Ticket(original, self.next_number, self.generation)
                self.next_number += 1
            if ticket is None or not ticket.is_written:
                unwritten.append(individual)
                tickets.append(ticket)
        self._write_results(unwritten, tickets)

    def forget(self, individuals: Iterable[Individual | None]) -> None:
        """Drop the tickets of individuals whose results the run now has."""
        told = set(map(id, individuals))
        self.tickets = [one for one in self.tickets if id(one.individual) not in told]

    def give_up(self) -> None:
        """Stop waiting for any design. The next `open` finds them unfinished."""
        self.has_given_up |= bool(self.tickets)
        self.tickets = []

    def void_results(self, tickets: Sequence[Ticket[Individual]]) -> None:
        """Write that these failures were not the designs' fault, so that they are tried again."""
        self._note("void", tickets)

    def note_finished(self, termination: str) -> None:
        self._append({"event": "finished", "termination": termination})

    def find_tickets(self, individuals: Sequence[Individual]) -> list[Ticket[Individual]]:
        known = self._index_tickets()
        return [known[id(one)] for one in individuals if id(one) in known]

    def sort_as_written(self, individuals: list[Individual]) -> None:
        """Put recorded individuals in the file's order, after any that the run did not ask for."""
        positions = {id(ticket.individual): ticket.position for ticket in self.tickets}
        individuals.sort(key=lambda individual: positions.get(id(individual), 0))

    def has_suspect(self, individuals: Sequence[Individual]) -> bool:
        """Tell whether any must run alone, since it was one of several under way at two crashes."""
        return any(ticket.tries >= MOST_TRIES for ticket in self.find_tickets(individuals))

    def _read(
        self, file: JournalFile, translator: Translator[Individual], warn: Callable[[str], None]
    ) -> Contents | None:
        if self.identity is not None and file.size == self.position and not self.has_given_up:
            return None
        with contextlib.closing(file.read_lines()) as texts:
            contents = read_contents(texts, self.path)
        file.size = 0 if contents is None else contents.size
        is_same_file = contents is not None and contents.identity == self.identity
        if self.identity is not None and not (is_same_file and file.size >= self.position):
            raise ValueError(self._explain_loss())
        if contents is None:
            return None
        difference = contents.subject.explain_difference(translator.subject)
        if difference is not None:
            raise ValueError(
                f"the journal {self.path} is that of another problem: {difference}. Name another "
                "file"
            )
        if contents.subject.problem != translator.subject.problem:
            warn(
                f"the journal may be that of another problem: {self.path} was begun with "
                f"{contents.subject.problem}, and this run has {translator.subject.problem}. Its "
                "results are taken for this problem's"
            )
        return contents

    def _follow(self, contents: Contents) -> None:
        """Take up the file's state. `position` moves on only when the run has been told."""
        self.identity, self.next_number = contents.identity, contents.next_number
        self.generation = max(contents.generation_sizes, default=0)
        self.seconds, self.tickets = contents.seconds, []

    def _write_results(
        self, individuals: list[Individual], tickets: list[Ticket[Individual] | None]
    ) -> None:
        if not individuals:
            return
        self.seconds = time.monotonic() - self._get_session().began
        outcomes, written = self.translator.read_outcomes(individuals), []
        for individual, ticket, outcome in zip(individuals, tickets, outcomes, strict=True):
            line: Line = {
                "event": "result",
                "number": None if ticket is None else ticket.number,
                "generation": self.generation if ticket is None else ticket.generation,
                "seconds": round(self.seconds, 3),
            }
            written.append(line | self._write_design(individual) | lines.write_outcome(outcome))
        position = self._get_session().file.size
        self._append(*written, sync=True)
        for ticket in filter(None, tickets):
            ticket.is_written, ticket.position = True, position

    def _write_design(self, individual: Individual) -> Line:
        translator, warn = self.translator, self._get_session().warn

        def leave_out(name: str) -> None:
            warn(f"the journal leaves out {name!r}: it holds more than numbers and strings")

        is_named = translator.subject.names is not None
        return lines.write_design(translator.read_design(individual), is_named, leave_out)

    def _note(self, event: str, tickets: Sequence[Ticket[Individual]]) -> None:
        if tickets:
            self._append({"event": event, "numbers": [ticket.number for ticket in tickets]})

    def _append(self, *new: Line, sync: bool = False) -> None:
        """Only results wait for the disk. Other lines need only outlive the process."""
        session = self._get_session()
        with session.lock:
            session.file.append(b"".join(map(lines.encode, new)), sync=sync)
            self._advance_position()

    def _advance_position(self) -> None:
        session = self._get_session()
        self.position = min(session.early.values(), default=session.file.size)

    def _index_tickets(self) -> dict[int, Ticket[Individual]]:
        return {id(ticket.individual): ticket for ticket in self.tickets}

    def _get_session(self) -> _Session:
        assert self._session is not None
        return self._session

    def _explain_loss(self) -> str:
        return (
            f"the journal {self.path} no longer holds what this run has written to it. Put the "
            "file back, or begin a new run"
        )


def resolve_journal(option: JournalOption) -> Journal[Individual] | bool:
    """Return the journal of a path, True for one in memory alone, or False for none."""
    if option is None or isinstance(option, bool):
        return bool(option)
    if not (isinstance(option, str | os.PathLike) and os.fspath(option)):
        raise TypeError(f"journal must be the path of a file, True or None, not {option!r}")
    # An evaluation may change the working directory.
    return Journal(os.path.abspath(os.path.expanduser(os.fsdecode(option))))


def _refuse(attribute: str) -> None:
    raise Unwritable(f"other things in its attribute {attribute!r}")
