"""A fitness with a `dominates` of its own, such as one that puts violators last."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import base

from pf_archive._host import Indices

_PARETO = {
    None,
    base.Fitness.dominates,
    getattr(base, "ConstrainedFitness", base.Fitness).dominates,
}


def has_own(individuals: Sequence[Any]) -> bool:
    fitness = individuals[0].fitness if len(individuals) else None
    return getattr(type(fitness), "dominates", None) not in _PARETO


def ignored_by(memory: str) -> str:
    """The warning of a memory, which can compare objective values only."""
    return (
        f"this fitness has a `dominates` of its own, but {memory} can only compare objective "
        "values, and may keep individuals that it puts last; for constraints, use "
        "ConstrainedFitness or a penalty"
    )


def fronts(individuals: Sequence[Any], rows: Indices) -> list[Indices]:
    """The `rows` in fronts by that `dominates`, best first. O(N^2), as in DEAP."""
    fitnesses = [individuals[row].fitness for row in rows]
    beats = np.array([[a is not b and bool(a.dominates(b)) for b in fitnesses] for a in fitnesses])
    left, found = np.arange(len(rows)), []
    while len(left):
        # The least beaten, so that a cycle is a front too.
        beaten = beats[np.ix_(left, left)].sum(axis=0)
        found.append(rows[left[beaten == beaten.min()]])
        left = left[beaten > beaten.min()]
    return found
