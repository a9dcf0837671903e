"""The ordinary offspring of `eaKCenter`."""

import random
from typing import Any

from pf_archive._host import Standing
from pf_archive_deap.breeding import DeapHost, Variation
from pf_archive_deap.repeats import Seen

_RETRIES = 5


def by_tournament(
    standing: Standing, host: DeapHost, variation: Variation, seen: Seen, lambda_: int, made: int
) -> list[Any]:
    """Offspring of tournament winners, to bring the `made` children up to `lambda_`.

    `varOr` draws its parents blindly and spends evaluations on unchanged copies, which leaves it
    far behind NSGA-II on problems that are slow to converge.
    """
    toolbox, n = variation.toolbox, lambda_ - made
    cxpb, mutpb = variation.chances_after(made, lambda_)
    winners = standing.members.individuals[standing.winners(2 * n, host.generator())]
    offspring = []
    for parent, mate in zip(winners[:n], winners[n:], strict=True):
        draw = random.random()
        if draw >= cxpb + mutpb:
            offspring.append(parent)
            continue
        (child,) = host.cross([parent], [mate]) if draw < cxpb else host.mutate([parent])
        if draw < cxpb and random.random() < variation.mutpb:
            child = toolbox.mutate(child)[0]
        for _ in range(_RETRIES if variation.mutpb else 0):
            if seen.admit(child):
                break
            child = toolbox.mutate(child)[0]
        del child.fitness.values
        offspring.append(child)
    host.off_bounds(offspring)
    return offspring
