"""Individuals as a pandas table."""

import math
from collections.abc import Iterable, Sequence

from deap import gp

from pf_archive._trials.frames.columns import Frame
from pf_archive._trials.frames.writing import Headers, Layout, Uncertainty, build_frame
from pf_archive._trials.journal.records import Design, Outcome
from pf_archive.points import Points
from pf_archive_deap.individuals import Individual, is_evaluated, read_tags
from pf_archive_deap.records import list_senses, read_design, read_outcomes

_UNEVALUATED = Outcome([], [], [], math.nan)


def to_frame(
    individuals: Iterable[Individual] | Points,
    *,
    variables: Sequence[str] | None = None,
    objectives: Sequence[str] | None = None,
    constraints: Sequence[str] | None = None,
) -> Frame:
    """Return a pandas `DataFrame` with one row an individual.

    Args:
        individuals: Such as a population, ``state.memory.front`` or ``state.evaluations``.
        variables: Names for the columns ``x1``, ``x2`` and so on, which hold the genes.
        objectives: Names for the columns ``f1``, ``f2`` and so on, which hold `fitness.values`.
        constraints: Names for ``g1``, ``g2`` and so on, which hold a `constraint_violation`.

    Returns:
        The genes as ``x1``, ``x2`` and so on, the objectives, any constraints and ``feasible``.
        Trees, sets and ragged lists fill one column, ``x``. Where there are any, the reasons for
        failures, a journal's trials, the errors of estimates, and the attributes follow.
    """
    rows = list(individuals.payloads if isinstance(individuals, Points) else individuals)
    if not all(hasattr(one, "fitness") for one in rows):
        raise TypeError("to_frame takes DEAP's individuals, each with a fitness")
    outcomes = iter(read_outcomes(list(filter(is_evaluated, rows))))
    maximize = list_senses(rows[0]) if rows else [False] * len(objectives or ())
    return build_frame(
        list(map(_read_design, rows)),
        [next(outcomes) if is_evaluated(one) else _UNEVALUATED for one in rows],
        Layout(None, len(variables or ()), maximize, None, 0),
        Headers(variables, objectives, constraints),
        read_tags(rows),
        list(map(_read_uncertainty, rows)),
    )


def _read_design(individual: Individual) -> Design:
    design = read_design(individual)
    return (
        design._replace(x=str(individual)) if isinstance(individual, gp.PrimitiveTree) else design
    )


def _read_uncertainty(individual: Individual) -> Uncertainty | None:
    fitness = individual.fitness
    if not hasattr(fitness, "errors"):
        return None
    return Uncertainty(fitness.errors, fitness.samples, getattr(fitness, "constraint_errors", ()))
