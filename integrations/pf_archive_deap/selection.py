"""The selection operator."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from pf_archive import Archiver
from pf_archive._host import checks, resolve, survive
from pf_archive_deap.individuals import read, suited

Individual = TypeVar("Individual")


def selKCenter(
    individuals: Iterable[Individual],
    k: int,
    nd: str = "standard",
    *,
    archiver: Archiver | None = None,
) -> list[Individual]:
    """Non-dominated sorting, with the last front cut exactly: a drop-in for `selNSGA2`.

    Returns references to min(k, len(individuals)) of them, best rank first. Each gets
    `fitness.crowding_dist` and `fitness.isolated`; isolated ones have infinite crowding, so they
    win diversity ties in `selTournamentDCD`. Violators of a `ConstrainedFitness` follow the
    feasible, least violation first, and failed evaluations go last. It draws no random number.

    Args:
        individuals: Evaluated individuals of 2 to 15 objectives.
        k: How many to select.
        nd: "standard" or "log", as in `selNSGA2`. Both find the same fronts.
        archiver: Cuts the last front; by default `KCenterArchiver()`.
    """
    k, archiver = checks.count("k", k), resolve(archiver)
    checks.choice("nd", nd, ("standard", "log"))
    pool: list[Any] = list(individuals)
    archiver = suited(archiver, pool)
    values, violation = read(pool)
    rows, _, crowding, isolated = survive(values, k, archiver, violation)
    chosen = [pool[row] for row in rows.tolist()]
    mark(chosen, crowding, isolated)
    return chosen


def mark(chosen: Sequence[Any], crowding: Any, isolated: Any) -> None:
    # Backwards, so that an individual listed twice keeps the values of its better place.
    marks = zip(reversed(chosen), crowding[::-1].tolist(), isolated[::-1].tolist(), strict=True)
    for individual, distance, alone in marks:
        fitness = individual.fitness
        fitness.crowding_dist, fitness.isolated = distance, alone
