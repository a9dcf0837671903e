"""Between DEAP's individuals and the core's arrays."""

import array
import copy
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from deap import base, creator

from pf_archive import Archiver
from pf_archive._host import CheckedArchiver, Floats, Solutions, adapt_to_senses

_NUMBERS = frozenset({int, float, bool, np.float64, np.int64})
_BOTH = (
    "a ConstrainedFitness has both values and a constraint_violation. Cloning drops the violation "
    "and keeps the values, so an unchanged copy from varAnd or varOr passes for feasible; give a "
    "violator no values, as DEAP does"
)


def violation(individual: Any) -> float:
    """The sum of the positive entries of a `ConstrainedFitness`'s `constraint_violation`."""
    amounts = getattr(individual.fitness, "constraint_violation", None)
    return 0.0 if amounts is None else float(np.maximum(amounts, 0).sum())


def evaluated(individual: Any) -> bool:
    # DEAP leaves a violator without values.
    return bool(individual.fitness.valid) or violation(individual) != 0


def cloner(toolbox: Any) -> Callable[[Any], Any]:
    """`toolbox.clone`; or, for the default, a function that gives the same sooner."""
    default = getattr(toolbox.clone, "func", None) is copy.deepcopy
    return _copied if default else toolbox.clone


def _copied(individual: Any) -> Any:
    """A deep copy. That of numbers with a plain fitness, as `creator` makes them, needs no walk."""
    kind, fitness = individual.__class__, individual.fitness
    if _is_plain(kind, fitness.__class__) and len(vars(individual)) == 1:
        if isinstance(individual, array.array):
            twin: Any = array.array.__new__(kind, individual.typecode, individual.tobytes())
        elif _NUMBERS.issuperset(map(type, individual)):
            twin = list.__new__(kind)
            list.extend(twin, individual)
        else:
            return copy.deepcopy(individual)
        twin.fitness = object.__new__(type(fitness))
        twin.fitness.wvalues = fitness.wvalues
        return twin
    return copy.deepcopy(individual)


@lru_cache(maxsize=16)
def _is_plain(kind: type, fitness: type) -> bool:
    """Whether `creator` made both, on its own bases, with no more than the usual attributes."""
    usual = {"fitness", "typecode", "weights", "reduce_args", "__init__"}
    return (
        type(kind) is type(fitness) is creator.MetaCreator
        and kind.__base__ in (list, creator.class_replacers[array.array])
        and fitness.__base__ is base.Fitness
        and all(
            name in usual or (name.startswith("__") and not callable(value))
            for one in (kind, fitness)
            for name, value in {**vars(one), **vars(one)["reduce_args"][2]}.items()
        )
    )


def read(individuals: Sequence[Any], unknown: float = 0.0) -> tuple[Floats, Floats | None]:
    """The minimised objectives, and the violations if the fitness has any.

    A violator without values gets `unknown`; survival orders violators by violation alone.
    """
    fitnesses = _fitnesses(individuals)
    if not fitnesses:
        return np.empty((0, 2)), None
    sizes = _weight_sizes(fitnesses)
    rows, width = [fitness.wvalues for fitness in fitnesses], len(sizes)
    violations = None
    if hasattr(fitnesses[0], "constraint_violation"):
        violations = np.array([violation(individual) for individual in individuals])
        violators = np.flatnonzero(violations).tolist()
        if any(rows[position] for position in violators):
            warnings.warn(_BOTH, stacklevel=1)
        for position in violators:
            rows[position] = rows[position] or (unknown,) * width
    if set(map(len, rows)) != {width}:
        position = next(i for i, row in enumerate(rows) if len(row) != width)
        raise ValueError(f"individual {position} is not evaluated: its fitness has no values")
    values = np.fromiter(chain.from_iterable(rows), np.float64, width * len(rows))
    return values.reshape(-1, width) / -sizes, violations


def members(individuals: Sequence[Any]) -> Solutions:
    """As a run remembers them."""
    return Solutions.build(individuals, *read(individuals, np.nan))


def suited(archiver: Archiver, individuals: Sequence[Any]) -> Archiver:
    """`archiver`, checked against these individuals' objectives, and facing their senses."""
    if not len(individuals):
        return archiver
    weights = _fitnesses(individuals[:1])[0].weights
    if len(weights) != 2:
        CheckedArchiver(archiver).require_objectives(len(weights), "the fitness")
    return adapt_to_senses(archiver, [bool(weight > 0) for weight in weights])


def _fitnesses(individuals: Sequence[Any]) -> list[Any]:
    try:
        return [individual.fitness for individual in individuals]
    except AttributeError as error:
        raise TypeError(f"expected a list of DEAP individuals: {error}") from None


def _weight_sizes(fitnesses: list[Any]) -> Floats:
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
