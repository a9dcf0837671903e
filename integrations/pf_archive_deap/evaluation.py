"""Evaluates individuals with `toolbox.map`, and writes their results on them."""

from collections.abc import Sequence

from deap import base

from pf_archive._trials.journal.journal import Journal
from pf_archive_deap.individuals import Individual, read_violation


def evaluate(
    individuals: list[Individual], toolbox: base.Toolbox, journal: Journal[Individual] | None
) -> None:
    """A journal gets each result as soon as the map gives it."""
    if journal is not None and len(individuals) > 1 and journal.has_suspect(individuals):
        for individual in individuals:
            evaluate([individual], toolbox, journal)
        return
    # Python's own map evaluates a design only when its result is asked for.
    is_in_turn = getattr(toolbox.map, "func", None) is map
    if journal is not None:
        journal.note_started(individuals[:1] if is_in_turn else individuals)
    results = toolbox.map(toolbox.evaluate, individuals)
    for place, (individual, values) in enumerate(zip(individuals, results, strict=True)):
        set_values(individual, values)
        if journal is not None:
            journal.record([individual])
            journal.note_started(individuals[place + 1 : place + 2])


def set_values(individual: Individual, values: Sequence[float] | None) -> None:
    if values is not None and len(values):
        individual.fitness.values = values
    # By DEAP's convention a violator has no values, which its fitness refuses to be given.
    elif not read_violation(individual):
        raise ValueError(
            f"toolbox.evaluate returned {values!r} for an individual without a "
            "constraint_violation. If it sets one, toolbox.map lost it: a pool's workers "
            "get copies. Use workers= in place of the pool, set it in a map of your own from "
            "what they return, or use a penalty"
        )
