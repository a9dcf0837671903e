"""The logbook of `eaKCenter`."""

from collections.abc import Sequence

from deap import tools

from pf_archive import Report
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.individuals import Individual
from pf_archive_deap.state import KCenterState


class Log:
    def __init__(self, arguments: Arguments, stats: tools.Statistics | None, verbose: bool) -> None:
        self._arguments, self._stats, self._verbose = arguments, stats, verbose
        self.logbook = tools.Logbook()
        self.logbook.header = ["gen", "nevals", "archive", "isolated", "children", "survived"]
        self.logbook.header += ["evaluations", "progress"]
        self.logbook.header += self._describe_options(None)
        if stats is not None:
            self.logbook.header += stats.fields

    def record(
        self,
        population: Sequence[Individual],
        state: KCenterState,
        nevals: int,
        report: Report | None,
    ) -> None:
        statistics = {} if self._stats is None else self._stats.compile(population)
        totals = {"evaluations": state._run.result_count, "progress": state._run.progress.share}
        self.logbook.record(
            gen=state.generation,
            nevals=nevals,
            archive=len(state.memory or ()),
            isolated=0 if report is None else report.isolated,
            children=0 if report is None else sum(report.children.values()),
            survived=0 if report is None else report.survived,
            **{**totals, **self._describe_options(report), **statistics},
        )
        if self._verbose:
            print(self.logbook.stream)

    def _describe_options(self, report: Report | None) -> dict[str, object]:
        """Return the columns that screening and noise add."""
        columns: dict[str, object] = {}
        if self._arguments.options.screen is not None:
            columns["accuracy"] = None if report is None else report.accuracy
        if self._arguments.options.noise:
            columns.update(repeats=0, noise=None)
            if report is not None and report.noise is not None:
                # A logbook prints all digits of the numbers in a tuple.
                rounded = tuple(float(f"{deviation:.3g}") for deviation in report.noise)
                columns.update(repeats=report.repeats, noise=rounded)
        return columns
