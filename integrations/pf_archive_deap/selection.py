"""The selection operator."""

from collections.abc import Iterable, Sequence

import numpy as np

from pf_archive import Archiver, _checks
from pf_archive._arrays import Flags, Floats
from pf_archive._choosing.front.rows import finite_rows
from pf_archive.archiver import resolve
from pf_archive.survival import Survivors, survive
from pf_archive_deap.dominance import has_own_dominance, sort_into_fronts
from pf_archive_deap.individuals import Individual, SomeIndividual, adapt_archiver, read_fitnesses


def selKCenter(
    individuals: Iterable[SomeIndividual],
    k: int,
    nd: str = "standard",
    *,
    archiver: Archiver | None = None,
) -> list[SomeIndividual]:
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
    k, archiver = _checks.count("k", k), resolve(archiver)
    _checks.choice("nd", nd, ("standard", "log"))
    entrants = list(individuals)
    archiver = adapt_archiver(archiver, entrants)
    values, violation = read_fitnesses(entrants)
    if has_own_dominance(entrants):
        survivors = _survive_by_own_fronts(entrants, values, violation, k, archiver)
    else:
        survivors = survive(values, k, archiver, violation)
    chosen = [entrants[row] for row in survivors.rows.tolist()]
    write_marks(chosen, survivors.crowding, survivors.isolated)
    return chosen


def write_marks(survivors: Iterable[Individual], crowding: Floats, isolated: Flags) -> None:
    """The worst go first, so that an individual that survives twice ends with its better marks."""
    rows = list(zip(survivors, crowding.tolist(), isolated.tolist(), strict=True))
    for survivor, *marks in reversed(rows):
        survivor.fitness.crowding_dist, survivor.fitness.isolated = marks


def _survive_by_own_fronts(
    entrants: Sequence[Individual],
    values: Floats,
    violation: Floats | None,
    k: int,
    archiver: Archiver,
) -> Survivors:
    """Fill up with the fronts that the fitness decides. Failed evaluations still go last."""
    is_finite = finite_rows(values)
    fronts = [*sort_into_fronts(entrants, np.flatnonzero(is_finite)), np.flatnonzero(~is_finite)]
    parts = []
    room = k
    for rank, front in enumerate(fronts):
        kept = survive(
            values[front], room, archiver, None if violation is None else violation[front]
        )
        ranks = np.full(len(kept.rows), rank)
        parts.append(Survivors(front[kept.rows], ranks, kept.crowding, kept.isolated & (rank == 0)))
        room -= len(kept.rows)
        if not room:
            break
    return Survivors(*map(np.concatenate, zip(*parts, strict=True)))
