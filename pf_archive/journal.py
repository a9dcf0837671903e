"""A journal as a table."""

import contextlib
import os
from collections.abc import Sequence

from pf_archive._choosing.front.options import Maximize
from pf_archive._space.variables import UNKNOWN_SPACE
from pf_archive._stored import journals as _journals  # noqa: F401
from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.frames.writing import Headers, Layout, build_frame
from pf_archive._trials.journal.file import read_lines_unlocked
from pf_archive._trials.journal.lines import Codec
from pf_archive._trials.journal.options import Labels
from pf_archive._trials.journal.reading import Reading
from pf_archive._trials.journal.records import Records
from pf_archive._trials.table import Blocks, Table


def read_journal(
    path: str | os.PathLike[str],
    *,
    variables: Sequence[str] | None = None,
    objectives: Sequence[str] | None = None,
    constraints: Sequence[str] | None = None,
    maximize: Maximize | None = None,
) -> Frame:
    """Return a pandas `DataFrame` with one row for each evaluation in a journal, in order.

    It may be called while the run goes on. It needs neither the problem nor its framework, runs no
    code from the file, and changes nothing.

    Args:
        path: The file that was given as ``journal=``.
        variables: Names for the variables' columns, in their order.
        objectives: Names for the columns ``f1``, ``f2`` and so on.
        constraints: Names for the columns ``g1``, ..., and then ``h1``, ....
        maximize: Which objectives a pymoo problem returned negated, as in ``to_frame``. A journal
            of DEAP knows its senses.

    Returns:
        The variables, the objectives, the constraints, ``feasible``, the reason for any
        ``failure``, and each row's ``trial``. Further outputs follow. The rows of a noisy run are
        single measurements, which the column ``single_measurement`` says.
    """
    table = Table(results=Blocks())
    with contextlib.closing(read_lines_unlocked(os.path.expanduser(os.fspath(path)))) as texts:
        reading = Reading(texts, os.fspath(path))
        if reading.header is None:
            return build_frame([], [], Layout(None, 0, (), 0, 0), Headers(), None)
        name, subject = reading.header.name, reading.header.subject
        codec = Codec(subject, Records(subject), Labels(UNKNOWN_SPACE), lambda output: None)
        for event in reading.read_events(codec):
            table.apply(event)
    trials = list(table.results or ())
    counts = subject.inequalities, subject.equalities
    return build_frame(
        [trial.individual.design for trial in trials],
        [trial.individual.outcome for trial in trials],
        Layout(subject.names, subject.variables or 0, subject.maximize, *counts),
        Headers(variables, objectives, constraints, maximize),
        [(name, trial.number, False) for trial in trials] or None,
    )
