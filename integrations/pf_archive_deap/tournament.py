"""The ordinary offspring of `eaKCenter`."""

import random
from typing import Any

from pf_archive import Archiver
from pf_archive.survival import survive
from pf_archive_deap.individuals import genes, read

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
    values, violation = read(population)
    rows, rank, crowding, _ = survive(values, len(population), archiver, violation)
    entrants = list(zip(rank.tolist(), (-crowding).tolist(), rows.tolist(), strict=True))

    def parent() -> Any:
        return population[min(random.choices(entrants, k=2), key=lambda entrant: entrant[:2])[2]]

    seen = set(map(genes, population + offspring))
    while len(offspring) < lambda_:
        draw = random.random()
        if draw >= cxpb + mutpb:
            offspring.append(parent())
            continue
        child = toolbox.clone(parent())
        if draw < cxpb:
            child = toolbox.mate(child, toolbox.clone(parent()))[0]
        if draw >= cxpb or random.random() < mutpb:
            child = toolbox.mutate(child)[0]
        for _ in range(_RETRIES if mutpb else 0):
            if genes(child) not in seen:
                break
            child = toolbox.mutate(child)[0]
        seen.add(genes(child))
        del child.fitness.values
        offspring.append(child)
