"""A journal as a table."""

import contextlib
import os
from collections.abc import Sequence

from pf_archive._choosing.front.options import Maximize
from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.frames.writing import Headers, Layout, build_frame
from pf_archive._trials.journal.contents import read_contents
from pf_archive._trials.journal.file import read_lines_unlocked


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
        The variables, the objectives, the constraints and ``feasible``. If any evaluation has
        failed, the column ``failure`` has the reason. Further outputs follow. The rows of a noisy
        run are single measurements, which the column ``single_measurement`` says.
    """
    with contextlib.closing(read_lines_unlocked(os.path.expanduser(os.fspath(path)))) as texts:
        contents = read_contents(texts, os.fspath(path))
    if contents is None:
        return build_frame([], [], Layout(None, 0, (), 0, 0), Headers())
    subject, results = contents.subject, contents.results.values()
    counts = subject.inequalities, subject.equalities
    return build_frame(
        [result.design for result in results],
        [result.outcome for result in results],
        Layout(subject.names, subject.variables or 0, subject.maximize, *counts),
        Headers(variables, objectives, constraints, maximize),
    )
