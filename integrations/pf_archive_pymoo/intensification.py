"""Turning intensification on for an algorithm, and reading its reports."""

from typing import Any, TypeVar

from pf_archive import Archiver, Report
from pf_archive._host import SHARE, Run, check_options, checks, resolve
from pf_archive_pymoo.algorithms import refuse
from pf_archive_pymoo.breeding import Operator, Options
from pf_archive_pymoo.mating import IntensifiedMating, require_mating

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
    host.mating = IntensifiedMating(mating, Options(archiver, float(share), operator, vectors), run)
    return algorithm


def intensification_reports(algorithm: Any) -> list[Report]:
    """One report for each finished generation of a run; pass ``result.algorithm``."""
    mating = getattr(algorithm, "mating", None)
    if not isinstance(mating, IntensifiedMating):
        raise TypeError(
            f"this {type(algorithm).__name__} is not intensified; pass the result.algorithm of a "
            "run of KCenterNSGA2() or intensify(...)"
        )
    return mating.reports(algorithm)
