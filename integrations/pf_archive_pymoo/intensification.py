"""Turning intensification on for an algorithm, and reading its reports."""

import copy
from typing import Any, TypeVar

from pymoo.core.population import Population
from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

from pf_archive import Archiver, Report
from pf_archive._host import SHARE, Run, Screen, check_options, checked_screen, checks, resolve
from pf_archive_pymoo.algorithms import refuse
from pf_archive_pymoo.breeding import Operator, Options
from pf_archive_pymoo.individuals import clone, population
from pf_archive_pymoo.mating import IntensifiedMating, require_mating
from pf_archive_pymoo.screening import Start

Algorithm = TypeVar("Algorithm")

_UNSUPPORTED = {
    "GDE3": "it pairs each offspring with the parent at the same position",
    "MOEAD": "it picks the parents of each subproblem itself",
    "CTAEA": "it mates across two archives",
}


def intensify(
    algorithm: Algorithm,
    *,
    archiver: Archiver | None = None,
    share: float = SHARE,
    operator: Operator | None = None,
    vectors: bool | None = None,
    screen: Screen = None,
) -> Algorithm:
    """Breed some of a genetic algorithm's offspring around its isolated points and extremes.

    The algorithm is changed in place and returned. The children replace ordinary offspring, and
    pass through the algorithm's repair and duplicate elimination. Unless that is off, no design is
    evaluated twice while a new one can be found.

    Args:
        algorithm: A pymoo genetic algorithm.
        archiver: Finds the isolated points; by default the survival's, or `KCenterArchiver()`.
        share: The most of each generation's offspring that may be replaced.
        operator: ``operator(problem, parent, neighbor, random_state)`` returns one child's `X`.
            It replaces the built-in moves.
        vectors: Whether children may lie anywhere between the bounds. By default they may if the
            run has pymoo's own operators for real, integer, binary or mixed variables; otherwise
            only the run's operators make them.
        screen: For expensive problems: breed many more children, and evaluate those that a model
            predicts to fill the front best. True uses the built-in model; or give a regressor with
            `fit` and `predict`, which is copied. `share` then applies to the children bred.
    """
    host: Any = algorithm
    if isinstance(host, type):
        raise TypeError(
            f"intensify takes an algorithm instance: write intensify({host.__name__}())"
        )
    refuse(host, _UNSUPPORTED, "{name} cannot be intensified: {reason}")
    mating = require_mating(host, getattr(host, "mating", None))
    check_options(share, operator)
    vectors = vectors if vectors is None else checks.flag("vectors", vectors)
    archiver, run = archiver if archiver is None else resolve(archiver), Run()
    if isinstance(mating, IntensifiedMating):
        vectors, run = mating.vectors if vectors is None else vectors, mating.run
        screen = mating.screen if screen is None else screen
    options = Options(archiver, float(share), operator, vectors, checked_screen(screen))
    host.mating = IntensifiedMating(mating, options, run)
    if options.screen is not None and not isinstance(host.initialization, Start):
        host.initialization, host.output = Start(host.initialization), _with_accuracy(host.output)
    return algorithm


def intensification_reports(algorithm: Any) -> list[Report]:
    """One report for each finished generation of a run; pass ``result.algorithm``."""
    mating = getattr(algorithm, "mating", None)
    if not isinstance(mating, IntensifiedMating):
        raise TypeError(
            f"this {type(algorithm).__name__} is not intensified; pass the result.algorithm of a "
            "run of KCenterNSGA2() or intensify(...)"
        )
    return mating.reviewed(algorithm).reports()


def evaluations(algorithm: Any) -> Population:
    """Copies of all that a screened run has evaluated, in order; pass ``result.algorithm``.

    An evaluated start comes first. Failed evaluations are there too.
    """
    mating = getattr(algorithm, "mating", None)
    if not isinstance(mating, IntensifiedMating) or mating.screen is None:
        raise TypeError(
            f"this {type(algorithm).__name__} keeps no evaluations; pass the result.algorithm of a "
            "run with screen=True"
        )
    return population(list(map(clone, mating.reviewed(algorithm).evaluations())))


def _with_accuracy(output: Any) -> Any:
    if isinstance(output, Output):
        # A copy, since pymoo's algorithms share their default.
        output = copy.deepcopy(output)
        output.columns.append(Column("accuracy", width=8, func=_accuracy))
    return output


def _accuracy(algorithm: Any) -> str | None:
    mating = algorithm.mating
    reports = mating.reviewed(algorithm).reports(1) if isinstance(mating, IntensifiedMating) else []
    return f"{reports[0].accuracy:.2f}" if reports and reports[0].accuracy is not None else None
