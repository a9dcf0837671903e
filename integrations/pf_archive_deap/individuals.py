"""Between DEAP's individuals and the core's arrays."""

import math
import warnings
from collections.abc import Sequence
from itertools import chain
from typing import Protocol, TypeVar

import numpy as np
from deap import base

from pf_archive import Archiver
from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._trials.trial import DONE, State, Tag, judge_all
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.senses import adapt_to_senses

_HAS_BOTH = (
    "a ConstrainedFitness has both values and a constraint_violation. Cloning drops the violation "
    "and keeps the values, so an unchanged copy from varAnd or varOr passes for feasible; give a "
    "violator no values, as DEAP does"
)


class Individual(Protocol):
    """DEAP asks only for a fitness. Most individuals are also a list or an array of genes."""

    fitness: base.Fitness


SomeIndividual = TypeVar("SomeIndividual", bound=Individual)
"""The user's own class, which a public function takes and returns."""


def read_violation(individual: Individual) -> float:
    """Return the sum of the positive entries of a `ConstrainedFitness`'s `constraint_violation`."""
    amounts = getattr(individual.fitness, "constraint_violation", None)
    return 0.0 if amounts is None else float(np.maximum(amounts, 0).sum())


def read_constraint_entries(individuals: Sequence[Individual]) -> Floats:
    """Return each `constraint_violation` as a row, with 0 for an entry that it lacks."""
    given = [getattr(one.fitness, "constraint_violation", None) for one in individuals]
    rows = [np.ravel(() if amounts is None else amounts) for amounts in given]
    table = np.zeros((len(rows), max(map(len, rows))))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def is_evaluated(individual: Individual) -> bool:
    # DEAP leaves a violator without values.
    return bool(individual.fitness.valid) or read_violation(individual) != 0


def has_reason(individual: Individual) -> bool:
    """Tell whether its evaluation has ended without any result, as by an exception on a worker."""
    return hasattr(individual.fitness, "failure") and bool(
        np.isnan(individual.fitness.wvalues).any()
    )


def judge(individuals: Sequence[Individual]) -> list[State]:
    is_constrained = hasattr(individuals[0].fitness, "constraint_violation")
    if not is_constrained and math.isfinite(sum(sum(one.fitness.wvalues) for one in individuals)):
        return [DONE] * len(individuals)
    return judge_all(read_solutions(individuals))


def read_tags(individuals: Sequence[Individual]) -> list[Tag | None]:
    """A tag lies on the fitness, so DEAP's own cloning drops it."""
    return [getattr(individual.fitness, "trial_tag", None) for individual in individuals]


def read_fitnesses(
    individuals: Sequence[Individual], missing: float = 0.0
) -> tuple[Floats, Floats | None]:
    """Return the minimised objective values, and the violations if the fitness has any.

    A violator without values gets `missing` for each. Survival orders violators by violation alone.
    """
    fitnesses = _list_fitnesses(individuals)
    if not fitnesses:
        return np.empty((0, 2)), None
    weight_sizes = _read_weight_sizes(fitnesses)
    width = len(weight_sizes)
    rows = [fitness.wvalues for fitness in fitnesses]
    violations = None
    if hasattr(fitnesses[0], "constraint_violation"):
        violations = np.array([read_violation(individual) for individual in individuals])
        violators = np.flatnonzero(violations).tolist()
        if any(rows[position] for position in violators):
            warnings.warn(_HAS_BOTH, stacklevel=1)
        for position in violators:
            if not rows[position]:
                rows[position] = (missing,) * width
    if set(map(len, rows)) != {width}:
        position = next(i for i, row in enumerate(rows) if len(row) != width)
        raise ValueError(f"individual {position} is not evaluated: its fitness has no values")
    weighted = np.fromiter(chain.from_iterable(rows), np.float64, width * len(rows))
    # DEAP maximises the weighted values.
    return weighted.reshape(-1, width) / -weight_sizes, violations


def read_solutions(individuals: Sequence[Individual]) -> Solutions:
    return Solutions.build(individuals, *read_fitnesses(individuals, np.nan))


def adapt_archiver(archiver: Archiver, individuals: Sequence[Individual]) -> Archiver:
    """Check that the archiver takes these individuals' objectives, and adapt it to their senses."""
    if not len(individuals):
        return archiver
    weights = _list_fitnesses(individuals[:1])[0].weights
    if len(weights) != 2:
        CheckedArchiver(archiver).require_objectives(len(weights), "the fitness")
    return adapt_to_senses(archiver, [bool(weight > 0) for weight in weights])


def _list_fitnesses(individuals: Sequence[Individual]) -> list[base.Fitness]:
    try:
        return [individual.fitness for individual in individuals]
    except AttributeError as error:
        raise TypeError(f"expected a list of DEAP individuals: {error}") from None


def _read_weight_sizes(fitnesses: list[base.Fitness]) -> Floats:
    weights = fitnesses[0].weights
    if len(set(map(type, fitnesses))) > 1:
        for position, fitness in enumerate(fitnesses):
            if tuple(fitness.weights) != tuple(weights):
                raise ValueError(
                    f"individual {position} has weights {fitness.weights}, "
                    f"but individual 0 has {weights}"
                )
    if not all(weights):
        raise ValueError(
            f"the fitness has a zero weight, {weights}; use -1 to minimise or 1 to maximise"
        )
    return np.abs(np.array(weights, dtype=np.float64))
