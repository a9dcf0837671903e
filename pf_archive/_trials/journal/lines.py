"""Events as the lines of a journal's file, and back. A change here needs a new `FORMAT`."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pf_archive._trials import events
from pf_archive._trials.journal.options import Labels
from pf_archive._trials.journal.records import Design, Outcome, Subject, Translator
from pf_archive._trials.journal.values import (
    Json,
    Unwritable,
    read_numbers,
    read_value,
    write_number,
    write_numbers,
    write_value,
)
from pf_archive._trials.trial import ASKED, EVALUATED, GIVEN, TOLD, Source, Trial, judge

FORMAT = 2
BEGINNING = b'{"journal": "pf_archive"'
"""Every journal begins so, in any format."""

Line = dict[str, Json]

_SOURCES: dict[str, Source] = {"evaluated": EVALUATED, "told": TOLD, "given": GIVEN}
_PLAIN_EVENTS: dict[str, Any] = {
    "planned": events.Planned,
    "started": events.Started,
    "released": events.Released,
    "void": events.Voided,
    "dropped": events.Dropped,
    "fingerprint": events.Fingerprinted,
    "space": events.Described,
    "finished": events.Finished,
}
"""The keys of these lines are the fields of their events."""
_NAMES = {kind: name for name, kind in _PLAIN_EVENTS.items()}
_WHOLE_FIELDS = {"generation", "size"}


class Header(NamedTuple):
    identity: str
    subject: Subject
    format: int = FORMAT

    @property
    def name(self) -> str:
        """This stands for the journal in the tags of its trials."""
        return self.identity[:8]


def encode(line: Line) -> bytes:
    return json.dumps(line, allow_nan=False).encode() + b"\n"


def write_header(header: Header) -> Line:
    subject = header.subject
    bounds = {"low": write_numbers(subject.low), "high": write_numbers(subject.high)}
    beginning = {"journal": "pf_archive", "format": header.format, "id": header.identity}
    return beginning | subject._asdict() | bounds


def read_header(line: Line) -> Header:
    subject = Subject(*(line[name] for name in Subject._fields))
    subject = subject._replace(low=read_numbers(subject.low), high=read_numbers(subject.high))
    return Header(str(line["id"]), subject, line["format"])


@dataclass
class Codec:
    """Writes and reads the events of one problem, whose individuals the `translator` knows."""

    subject: Subject
    """That of the file's header."""
    translator: Translator[Any]
    labels: Labels
    leave_out: Callable[[str], None]
    """It is told the name of each further output that cannot be written."""

    def write_event(self, event: events.Event, seconds: float) -> list[Line]:
        match event:
            case events.Ended(trials):
                outcomes = self.translator.read_outcomes([trial.individual for trial in trials])
                pairs = zip(trials, outcomes, strict=True)
                return [self._write_result(trial, outcome, seconds) for trial, outcome in pairs]
            case events.Asked(trials):
                place = {"generation": trials[0].generation, "first": trials[0].number}
                designs = [self.write_design(trial.individual) for trial in trials]
                return [{"event": "asked", **place, "designs": designs}]
            case events.Blamed(numbers, reason, individual):
                design = {} if individual is None else self.write_design(individual)
                return [{"event": "blamed", "numbers": list(numbers), "reason": reason, **design}]
            case events.Controlled(number, outcome):
                return [{"event": "control", "number": number, **write_outcome(outcome)}]
        fields = {name: write_value(value) for name, value in event._asdict().items()}
        return [{"event": _NAMES[type(event)], **fields}]

    def read_event(self, line: Line) -> events.Event | None:
        """Return None for a line that says nothing."""
        match line["event"]:
            case "result":
                return events.Ended([self._read_result(line)])
            case "asked":
                generation, designs = int(line["generation"]), line["designs"]
                trials = [
                    Trial(number, self.translator.build(self.read_design(one)), ASKED, generation)
                    for number, one in enumerate(designs, int(line["first"]))
                ]
                return events.Asked(trials) if trials else None
            case "blamed":
                individual = self.translator.build(self.read_design(line)) if "x" in line else None
                return events.Blamed(_read_field(line, "numbers"), str(line["reason"]), individual)
            case "control":
                return events.Controlled(int(line["number"]), self.read_outcome(line))
            case name if name in _PLAIN_EVENTS:
                kind = _PLAIN_EVENTS[name]
                event: events.Event = kind(*[_read_field(line, field) for field in kind._fields])
                return event
        raise ValueError(f"{line['event']!r} is no event")

    def write_design(self, individual: object) -> Line:
        design = self.translator.read_design(individual)
        if self.subject.names is None:
            line: Line = {"x": write_value(design.x)}
        else:
            labelled = self.labels.write(design.x)
            line = {"x": {name: write_value(value) for name, value in labelled.items()}}
        if design.unused:
            spell = int if self.subject.names is None else str
            line["unused"] = list(map(spell, design.unused))
        for name, value in design.attributes.items():
            try:
                written = write_value(value, paths=True)
            except Unwritable:
                self.leave_out(name)
            else:
                line.setdefault("attributes", {})[name] = written
        return line

    def read_design(self, line: Line) -> Design:
        attributes = {name: read_value(one) for name, one in line.get("attributes", {}).items()}
        unused = tuple(line.get("unused", ()))
        if self.subject.names is None:
            return Design(read_value(line["x"]), attributes, unused)
        labelled = {name: read_value(line["x"][name]) for name in self.subject.names}
        return Design(self.labels.read(labelled), attributes, unused)

    def read_outcome(self, line: Line) -> Outcome:
        objectives, violation = read_numbers(line["f"]), float(line["violation"])
        if len(objectives) != len(self.subject.maximize) and (objectives or not violation):
            raise ValueError(f"it has {len(objectives)} objectives")
        constraints = read_numbers(line["g"]), read_numbers(line["h"])
        return Outcome(objectives, *constraints, violation, line["failure"])

    def _write_result(self, trial: Trial, outcome: Outcome, seconds: float) -> Line:
        place = {"number": trial.number, "source": trial.source, "generation": trial.generation}
        line = {"event": "result", **place, "seconds": round(seconds, 3)}
        return line | self.write_design(trial.individual) | write_outcome(outcome)

    def _read_result(self, line: Line) -> Trial:
        outcome = self.read_outcome(line)
        individual = self.translator.build(self.read_design(line))
        self.translator.set_outcome(individual, outcome)
        number, generation = int(line["number"]), int(line["generation"])
        state = judge(outcome.objectives, outcome.violation)
        return Trial(number, individual, state, generation, None, _SOURCES[line["source"]])


def write_outcome(outcome: Outcome) -> Line:
    return {
        "f": write_numbers(outcome.objectives),
        "g": write_numbers(outcome.inequalities),
        "h": write_numbers(outcome.equalities),
        "violation": write_number(outcome.violation),
        "failure": outcome.failure,
    }


def _read_field(line: Line, name: str) -> Any:
    if name == "numbers":
        return list(map(int, line[name]))
    return int(line[name]) if name in _WHOLE_FIELDS else read_value(line[name])
