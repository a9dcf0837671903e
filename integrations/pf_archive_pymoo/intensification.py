"""Turning intensification on for an algorithm, and reading its reports."""

from typing import TypeVar

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.util.display.multi import MultiObjectiveOutput

from pf_archive import Archiver, Report
from pf_archive._run.run import Run
from pf_archive._search.credit import MOST_SHARE
from pf_archive._search.host import Options
from pf_archive._search.screening.regressor import Screen
from pf_archive._space.logarithms import LogVariables
from pf_archive._space.rulebook import Rules
from pf_archive._trials.journal.journal import JournalOption
from pf_archive_pymoo.algorithms import refuse_unsupported
from pf_archive_pymoo.connection import Connection, find_connection
from pf_archive_pymoo.individuals import copy_individual, is_evaluated, make_population
from pf_archive_pymoo.mating import IntensifiedMating, require_mating
from pf_archive_pymoo.output import add_column, find_latest_report, format_progress
from pf_archive_pymoo.settings import Operator

SomeAlgorithm = TypeVar("SomeAlgorithm", bound=Algorithm)

_UNSUPPORTED = {
    "GDE3": "it pairs each offspring with the parent at the same position",
    "MOEAD": "it picks the parents of each subproblem itself",
    "CTAEA": "it mates across two archives",
}
_SELF_EVALUATING = dict.fromkeys(
    ("DNSGA2", "KGB"), "it evaluates by itself, on a problem that changes over time"
)


def intensify(
    algorithm: SomeAlgorithm,
    *,
    archiver: Archiver | None = None,
    share: float | None = None,
    operator: Operator | None = None,
    vectors: bool | None = None,
    screen: Screen = None,
    journal: JournalOption = None,
    log_variables: LogVariables = None,
    rules: Rules = None,
) -> SomeAlgorithm:
    """Breed some of a genetic algorithm's offspring around its isolated points and extremes.

    The algorithm is changed in place and returned. The children replace ordinary offspring, and
    pass through the algorithm's repair and duplicate elimination. Unless that is off, no design is
    evaluated twice while a new one can be found. A second call changes only the options that it
    names.

    Args:
        algorithm: A pymoo genetic algorithm.
        archiver: Finds the isolated points; by default the survival's, or `KCenterArchiver()`.
        share: The most of each generation's offspring that may be replaced; by default 0.8.
        operator: ``operator(problem, parent, neighbor, random_state)`` returns one child's `X`.
            It replaces the built-in moves.
        vectors: Whether children may lie anywhere between the bounds. By default they may if the
            run has pymoo's own operators for real, integer, binary or mixed variables; otherwise
            only the run's operators make them.
        screen: For expensive problems: breed many more children, and evaluate those that a model
            predicts to fill the front best. True uses the built-in model; or give a regressor with
            `fit` and `predict`, which is copied. `share` then applies to the children bred.
        journal: The path of a file that gets each result as soon as it is there. If the file holds
            an earlier run, this one goes on from it, and those results count against the
            termination. True keeps the results in memory alone, for `evaluations`.
        log_variables: The names or positions of the real or integer variables that act through
            their logarithm, as a learning rate does. Moves, models and a first population from
            one of pymoo's samplers then work on that. The problem and the results see plain values.
        rules: A list of `Step`, `OnlyIf`, `Sum` and `Require`, from `pf_archive.rules`. Every
            design that the run proposes keeps them, whichever operator has made it.
    """
    if isinstance(algorithm, type):
        raise TypeError(
            f"intensify takes an algorithm instance: write intensify({algorithm.__name__}())"
        )
    refuse_unsupported(algorithm, _UNSUPPORTED, "{name} cannot be intensified: {reason}")
    run, options, mating = _connect(algorithm)
    options = options.change(
        archiver=archiver,
        share=MOST_SHARE if share is None and options.share is None else share,
        operator=operator,
        vectors=vectors,
        screen=screen,
        journal=journal,
        log_variables=log_variables,
        rules=rules,
    )
    if options.journal:
        refuse_unsupported(algorithm, _SELF_EVALUATING, "{name} cannot keep a journal: {reason}")
    algorithm.mating = IntensifiedMating(mating, options, run)
    algorithm.mating.attach_to(algorithm)
    if type(algorithm.output) is MultiObjectiveOutput:
        algorithm.output = add_column(algorithm.output, "progress", format_progress)
    if options.screen is not None:
        algorithm.output = add_column(algorithm.output, "accuracy", _accuracy)
    return algorithm


def keep_evaluations(algorithm: Algorithm) -> None:
    """Give an algorithm a run that keeps all results, and leave the way that it breeds as it is."""
    if isinstance(algorithm, type):
        raise TypeError(f"pass an algorithm instance: write {algorithm.__name__}()")
    refuse_unsupported(
        algorithm,
        _UNSUPPORTED | _SELF_EVALUATING | {"NSDE": "it makes one child of every member"},
        "{name} cannot breed one design at a time: {reason}",
    )
    run, options, mating = _connect(algorithm)
    algorithm.mating = IntensifiedMating(
        mating, options.change(journal=options.journal or True), run
    )
    algorithm.mating.attach_to(algorithm)


def intensification_reports(algorithm: Algorithm) -> list[Report]:
    """One report for each finished generation of a run; pass ``result.algorithm``."""
    connection = find_connection(algorithm)
    if connection is None:
        raise TypeError(
            f"this {type(algorithm).__name__} is not intensified; pass the result.algorithm of a "
            "run of KCenterNSGA2() or intensify(...)"
        )
    return connection.run.reports.list_all()


def evaluations(algorithm: Algorithm) -> Population:
    """Copies of all that a run has evaluated; pass ``result.algorithm``.

    A run keeps them if it has ``journal=``, ``screen=`` or ``noise=``, or is one of
    `minimize_async`. They are in order, and an evaluated start comes first. Failed evaluations are
    there too. Those of a noisy run hold the measurements themselves, with one individual for each.
    """
    connection = find_connection(algorithm)
    if connection is None or not connection.options.keeps_results:
        raise TypeError(
            f"this {type(algorithm).__name__} keeps no evaluations; pass the result.algorithm of a "
            "run with journal=True, screen=True or noise=True"
        )
    held = connection.run.list_evaluations(is_evaluated)
    return make_population(list(map(copy_individual, held)))


def _connect(algorithm: Algorithm) -> Connection:
    """Return the algorithm's connection, or a new one."""
    mating = require_mating(algorithm, getattr(algorithm, "mating", None))
    return find_connection(algorithm) or Connection(Run(), Options(), mating)


def _accuracy(algorithm: Algorithm) -> str | None:
    """Fill the column. Stored runs name this function, so it keeps its name."""
    report = find_latest_report(algorithm)
    return None if report is None or report.accuracy is None else f"{report.accuracy:.2f}"
