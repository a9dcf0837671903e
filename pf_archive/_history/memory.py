"""Survival from the whole history: the step that `KCenterNSGA2` and `eaKCenter` share."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from pf_archive._arrays import Floats
from pf_archive._dispatch import kernels
from pf_archive._front.rows import usable_rows
from pf_archive._history.successors import successors
from pf_archive.archive import Archive
from pf_archive.archiver import Archiver
from pf_archive.archiver.even_steps import EvenStepArchiver

Individual = TypeVar("Individual")


def fitted(memory: Archive, k: int, archiver: Archiver, capacity: int | None) -> Archive:
    """`memory` if it has these settings, else a new archive of its points that has."""
    if (memory.k, memory.capacity) == (k, capacity) and memory.archiver is archiver:
        return memory
    return Archive(k, archiver=archiver, capacity=capacity).merge(memory)


def remember(
    memory: Archive,
    individuals: Sequence[Individual],
    values: Floats,
    violation: Floats | None,
    clone: Callable[[Individual], Individual],
) -> None:
    """Add private copies of the feasible individuals, whose minimised objectives are `values`."""
    rows = usable_rows(values, violation)
    memory.add(values[rows], [individuals[row] for row in rows.tolist()], copy=clone)


def candidates(
    memory: Archive,
    individuals: Sequence[Individual],
    values: Floats,
    violation: Floats | None,
    clone: Callable[[Individual], Individual],
) -> list[Individual]:
    """Remember the individuals, then list those from whom the next population is to be chosen.

    Once the memory holds enough points these are its representatives; until then, everyone. A
    representative that is no longer among `individuals` returns as a copy. With three or more
    objectives and the default archiver, they are everyone, and copies of their `successors`.
    """
    remember(memory, individuals, values, violation, clone)
    rows = usable_rows(values, violation)[::-1]
    held = memory._settled().held
    if not kernels(values.shape[1]).takes_long_fronts and isinstance(
        memory.archiver, EvenStepArchiver
    ):
        return [*individuals, *map(clone, held.payloads(successors(held.points, values[rows])))]
    alive = dict(zip(map(tuple, values[rows].tolist()), rows.tolist(), strict=True))
    best = memory.representatives
    found = [alive.get(tuple(point)) for point in best.F.tolist()]
    revived = [clone(one) for one, row in zip(best.payloads, found, strict=True) if row is None]
    if len(best) < memory.k:
        return [*individuals, *revived]
    return [individuals[row] for row in found if row is not None] + revived
