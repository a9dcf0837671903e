"""How records are written in a journal's lines. A change here needs a new `FORMAT`."""

import json
from collections.abc import Callable

from pf_archive._trials.journal.records import Design, Outcome, Subject
from pf_archive._trials.journal.values import (
    Json,
    Unwritable,
    read_numbers,
    read_value,
    write_number,
    write_numbers,
    write_value,
)

FORMAT = 1
BEGINNING = b'{"journal": "pf_archive"'
"""Every journal begins so, in any format."""

Line = dict[str, Json]


def encode(line: Line) -> bytes:
    return json.dumps(line, allow_nan=False).encode() + b"\n"


def write_header(identity: str, subject: Subject) -> Line:
    bounds = {"low": write_numbers(subject.low), "high": write_numbers(subject.high)}
    return {"journal": "pf_archive", "format": FORMAT, "id": identity} | subject._asdict() | bounds


def read_subject(header: Line) -> Subject:
    subject = Subject(*(header[name] for name in Subject._fields))
    return subject._replace(low=read_numbers(subject.low), high=read_numbers(subject.high))


def write_design(design: Design, is_named: bool, leave_out: Callable[[str], None]) -> Line:
    """`leave_out` is told the name of each attribute that cannot be written."""
    if is_named:
        line: Line = {"x": {name: write_value(value) for name, value in design.x.items()}}
    else:
        line = {"x": write_value(design.x)}
    for name, value in design.attributes.items():
        try:
            written = write_value(value)
        except Unwritable:
            leave_out(name)
        else:
            line.setdefault("attributes", {})[name] = written
    return line


def read_design(line: Line, subject: Subject) -> Design:
    attributes = {name: read_value(value) for name, value in line.get("attributes", {}).items()}
    if subject.names is None:
        return Design(read_value(line["x"]), attributes)
    return Design({name: read_value(line["x"][name]) for name in subject.names}, attributes)


def write_outcome(outcome: Outcome) -> Line:
    return {
        "f": write_numbers(outcome.objectives),
        "g": write_numbers(outcome.inequalities),
        "h": write_numbers(outcome.equalities),
        "violation": write_number(outcome.violation),
        "failure": outcome.failure,
    }


def read_outcome(line: Line, subject: Subject) -> Outcome:
    objectives, violation = read_numbers(line["f"]), float(line["violation"])
    if len(objectives) != len(subject.maximize) and (objectives or not violation):
        raise ValueError(f"it has {len(objectives)} objectives")
    constraints = read_numbers(line["g"]), read_numbers(line["h"])
    return Outcome(objectives, *constraints, violation, line["failure"])
