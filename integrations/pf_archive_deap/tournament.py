"""The ordinary offspring of `eaKCenter`."""

import random
from collections.abc import Callable
from typing import Any

from pf_archive import Archiver
from pf_archive._host import survive, usable_rows
from pf_archive_deap.individuals import genes, read
from pf_archive_deap.variation import child_of

_RETRIES = 5


def fill_by_tournament(
    offspring: list[Any],
    population: list[Any],
    toolbox: Any,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    archiver: Archiver,
) -> None:
    """Extend `offspring` to `lambda_`.

    `varOr` draws its parents blindly and spends evaluations on unchanged copies, which leaves it
    far behind NSGA-II on problems that are slow to converge.
    """
    parent = _tournament(population, archiver)
    seen = set(map(genes, population + offspring))
    while len(offspring) < lambda_:
        draw = random.random()
        if draw >= cxpb + mutpb:
            offspring.append(parent())
            continue
        child = child_of(parent(), parent() if draw < cxpb else None, toolbox, mutpb)
        own = genes(child)
        for _ in range(_RETRIES if mutpb else 0):
            if own not in seen:
                break
            child = toolbox.mutate(child)[0]
            own = genes(child)
        seen.add(own)
        del child.fitness.values
        offspring.append(child)


def _tournament(population: list[Any], archiver: Archiver) -> Callable[[], Any]:
    """Draws the better of two: by feasibility, then dominance, then crowding.

    Deciding by rank instead presses so hard that multimodal runs settle on a local front.
    """
    values, violation = read(population)
    rows, _, crowding, _ = survive(values, len(population), archiver, violation)
    usable = len(usable_rows(values, violation))
    # Places in this order are best rank first, so only the earlier of two can dominate.
    ranked, points, room = rows.tolist(), values[rows].tolist(), crowding.tolist()

    def draw() -> Any:
        early, late = sorted(random.choices(range(len(ranked)), k=2))
        covered = points[early][0] <= points[late][0] and points[early][1] <= points[late][1]
        upset = late < usable and not covered and room[late] > room[early]
        return population[ranked[late if upset else early]]

    return draw
