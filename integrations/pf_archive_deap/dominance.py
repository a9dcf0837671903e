"""A fitness with a `dominates` of its own, such as one that puts violators last."""

from collections.abc import Sequence

import numpy as np
from deap import base

from pf_archive._arrays import Indices
from pf_archive_deap.individuals import Individual

_PARETO_DOMINANCE = {
    None,
    base.Fitness.dominates,
    getattr(base, "ConstrainedFitness", base.Fitness).dominates,
}


def has_own_dominance(individuals: Sequence[Individual]) -> bool:
    if not len(individuals):
        return False
    return getattr(type(individuals[0].fitness), "dominates", None) not in _PARETO_DOMINANCE


def refuse_own_dominance(individuals: Sequence[Individual], user: str) -> None:
    """A memory of the whole front can compare objective values only."""
    if has_own_dominance(individuals):
        raise TypeError(
            f"{user} compares objective values, so it cannot follow a fitness with a dominates of "
            "its own. For constraints, derive the fitness from ConstrainedFitness; otherwise use "
            "selKCenter with DEAP's own loops and ParetoFront"
        )


def sort_into_fronts(individuals: Sequence[Individual], rows: Indices) -> list[Indices]:
    """Return the `rows` in fronts by that `dominates`, best first. It is O(N^2), as in DEAP."""
    fitnesses = [individuals[row].fitness for row in rows]
    beats = np.array([[a is not b and bool(a.dominates(b)) for b in fitnesses] for a in fitnesses])
    fronts = []
    left = np.arange(len(rows))
    while len(left):
        # A front holds those that are beaten least often, so that a cycle is a front too.
        defeats = beats[np.ix_(left, left)].sum(axis=0)
        fronts.append(rows[left[defeats == defeats.min()]])
        left = left[defeats > defeats.min()]
    return fronts
