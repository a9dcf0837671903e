"""A fitness with a `dominates` of its own, such as one that puts violators last."""

from collections.abc import Sequence

import numpy as np
from deap import base

from pf_archive._host import Indices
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


def explain_ignored_dominance(memory: str) -> str:
    """Return the warning of a memory, which can compare objective values only."""
    return (
        f"this fitness has a `dominates` of its own, but {memory} can only compare objective "
        "values, and may keep individuals that it puts last; for constraints, use "
        "ConstrainedFitness or a penalty"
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
