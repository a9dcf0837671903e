"""Copies of individuals."""

import array
import copy
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from deap import base, creator

from pf_archive_deap.individuals import Individual

Clone = Callable[[Individual], Individual]

_NUMBERS = frozenset({int, float, bool, np.float64, np.int64})
_NOTES = frozenset(
    {"errors", "samples", "constraint_errors", "failure", "trial_tag", "unused_genes"}
)
_USUAL_ATTRIBUTES = frozenset({"fitness", "typecode", "weights", "reduce_args", "__init__"})


def choose_clone(toolbox: base.Toolbox) -> Clone:
    """Return `toolbox.clone`, or in place of the default a function that does the same sooner."""
    clone: Clone = toolbox.clone
    return _copy_quickly if getattr(clone, "func", None) is copy.deepcopy else clone


def copy_with_results(individual: Individual, clone: Clone = copy.deepcopy) -> Individual:
    """Clone an individual, and give the clone whatever of the evaluation it has lost.

    DEAP's own cloning drops a violation, an estimate's errors, a failure's reason and the tag. A
    user's may drop the values too.
    """
    twin, fitness = clone(individual), individual.fitness
    if not twin.fitness.wvalues:
        twin.fitness.wvalues = fitness.wvalues
    if hasattr(fitness, "constraint_violation"):
        twin.fitness.constraint_violation = copy.copy(fitness.constraint_violation)
    for name in _NOTES.intersection(vars(fitness)):
        setattr(twin.fitness, name, getattr(fitness, name))
    return twin


def _copy_quickly(individual: Individual) -> Individual:
    """Make a deep copy. One of plain numbers with a plain fitness needs no walk through them."""
    kind: Any = individual.__class__
    fitness = individual.fitness
    if not (_are_plain(kind, fitness.__class__) and len(vars(individual)) == 1):
        return copy.deepcopy(individual)
    twin: Any
    if isinstance(individual, array.array):
        twin = array.array.__new__(kind, individual.typecode, individual.tobytes())
    elif isinstance(individual, list) and _NUMBERS.issuperset(map(type, individual)):
        twin = list.__new__(kind)
        list.extend(twin, individual)
    else:
        return copy.deepcopy(individual)
    twin.fitness = object.__new__(type(fitness))
    twin.fitness.wvalues = fitness.wvalues
    copied: Individual = twin
    return copied


@lru_cache(maxsize=16)
def _are_plain(individual_class: type, fitness_class: type) -> bool:
    """Tell whether `creator` made both classes, on the usual bases, with the usual attributes."""
    return (
        individual_class.__base__ in (list, creator.class_replacers[array.array])
        and fitness_class.__base__ is base.Fitness
        and _is_plainly_created(individual_class)
        and _is_plainly_created(fitness_class)
    )


def _is_plainly_created(kind: type) -> bool:
    if type(kind) is not creator.MetaCreator:
        return False
    _name, _base, given_attributes = vars(kind)["reduce_args"]
    return all(
        name in _USUAL_ATTRIBUTES or (name.startswith("__") and not callable(value))
        for name, value in {**vars(kind), **given_attributes}.items()
    )
