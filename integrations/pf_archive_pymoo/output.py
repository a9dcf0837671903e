"""The columns that we add to pymoo's table."""

import copy
from collections.abc import Callable

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.util.display.column import Column
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.output import Output

from pf_archive import Report
from pf_archive_pymoo.connection import find_connection
from pf_archive_pymoo.individuals import read_solutions


class KCenterOutput(MultiObjectiveOutput):
    """Adds the memory's size, how closely the population covers it, isolation and progress.

    With ``noise=True`` it also adds the standard deviation of a measurement, for each objective.
    """

    def __init__(self) -> None:
        super().__init__()
        self.n_archive = Column("n_archive", width=9)
        self.radius = Column("radius")
        self.n_isolated = Column("n_isolated", width=10)

    def initialize(self, algorithm: Algorithm) -> None:
        super().initialize(algorithm)
        self.columns += [self.n_archive, self.radius, self.n_isolated]
        self.columns.append(Column("progress", width=8, func=format_progress))
        if algorithm.mating.connection.options.noise:
            self.columns.append(
                Column("noise", width=8 * algorithm.problem.n_obj, func=_format_noise)
            )

    def update(self, algorithm: Algorithm) -> None:
        super().update(algorithm)
        history = algorithm.whole_front._history
        population = read_solutions(algorithm.pop.tolist(), algorithm.problem.has_constraints())
        size = len(history.archive)
        self.n_archive.set(size)
        self.radius.set(history.measure_radius(population) if size else None)
        self.n_isolated.set(int(algorithm.pop.get("isolated").sum()))


def add_column(
    output: Output | None, name: str, fill: Callable[[Algorithm], str | None]
) -> Output | None:
    """Return the output with one more column, unless it has that already."""
    if not isinstance(output, Output) or any(one.func is fill for one in output.columns):
        return output
    # It is copied, since pymoo's algorithms share their default.
    output = copy.deepcopy(output)
    output.columns.append(Column(name, width=8, func=fill))
    return output


def find_latest_report(algorithm: Algorithm) -> Report | None:
    connection = find_connection(algorithm)
    return None if connection is None else connection.run.reports.latest


def format_progress(algorithm: Algorithm) -> str | None:
    """Fill the column. Stored runs name this function, so it keeps its name."""
    report = find_latest_report(algorithm)
    return None if report is None or report.progress is None else f"{report.progress:.2g}"


def _format_noise(algorithm: Algorithm) -> str | None:
    """Fill the column. Stored runs name this function, so it keeps its name."""
    report = find_latest_report(algorithm)
    if report is None or report.noise is None or np.isnan(report.noise).all():
        return None
    return " ".join(f"{deviation:.2g}" for deviation in report.noise)
