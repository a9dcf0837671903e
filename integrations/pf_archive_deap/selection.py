"""The selection operator."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from pf_archive import Archiver
from pf_archive._host import Flags, Floats, checks, finite_rows, resolve, survive
from pf_archive_deap import dominance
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
    feasible, least violation first, and failed evaluations go last. A fitness with a `dominates`
    of its own decides the fronts. It draws no random number.

    Args:
        individuals: Evaluated individuals of 2 to 15 objectives.
        k: How many to select.
        nd: "standard" or "log", as in `selNSGA2`. Both find the same fronts.
        archiver: Cuts the last front; by default `KCenterArchiver()`.
    """
    k, archiver = checks.count("k", k), resolve(archiver)
    checks.choice("nd", nd, ("standard", "log"))
    pool: list[Any] = list(individuals)
    chosen: list[Individual] = survivors(pool, k, suited(archiver, pool))[0]
    return chosen


def survivors(pool: Sequence[Any], k: int, archiver: Archiver) -> tuple[list[Any], Floats, Flags]:
    """The k best, marked, with their crowding and whether they are isolated."""
    values, violation = read(pool)
    if not dominance.has_own(pool):
        rows, _, crowding, isolated = survive(values, k, archiver, violation)
    else:
        finite = finite_rows(values)
        parts: list[tuple[Any, ...]] = []
        for front in (*dominance.fronts(pool, np.flatnonzero(finite)), np.flatnonzero(~finite)):
            amounts = None if violation is None else violation[front]
            kept = survive(values[front], k, archiver, amounts)
            parts.append((front[kept.rows], kept.crowding, kept.isolated & (not parts)))
            if not (k := k - len(kept.rows)):
                break
        rows, crowding, isolated = map(np.concatenate, zip(*parts, strict=True))
    chosen = [pool[row] for row in rows.tolist()]
    # Backwards, so that an individual listed twice keeps the values of its better place.
    marks = zip(reversed(chosen), crowding[::-1].tolist(), isolated[::-1].tolist(), strict=True)
    for individual, distance, alone in marks:
        fitness = individual.fitness
        fitness.crowding_dist, fitness.isolated = distance, alone
    return chosen, crowding, isolated
