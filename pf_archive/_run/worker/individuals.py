"""Evaluates a copy of one of DEAP's individuals, and finds what that has changed on it."""

import pickle
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple


class Evaluated(NamedTuple):
    """It holds no individual, since unpickling one replaces its class in DEAP's `creator`."""

    values: Sequence[float] | None
    genes: object | None
    """They are None unless the evaluation has changed them, as a repair would."""
    attributes: dict[str, object]
    """Those that the evaluation has set or changed."""
    fitness_attributes: dict[str, object]


def evaluate_individual(evaluate: Callable[[Any], Any], individual: Any) -> Evaluated:
    old_genes = _take_fingerprint(_read_genes(individual))
    before = {name: _take_fingerprint(one) for name, one in _read_attributes(individual).items()}
    values = evaluate(individual)
    genes = _read_genes(individual)
    attributes = {
        name: value
        for name, value in _read_attributes(individual).items()
        if _take_fingerprint(value) != before.get(name)
    }
    return Evaluated(
        values,
        None if _take_fingerprint(genes) == old_genes else genes,
        attributes,
        {name: value for name, value in vars(individual.fitness).items() if name != "wvalues"},
    )


def _read_genes(individual: Any) -> object | None:
    if isinstance(individual, Mapping):
        return dict(individual)
    if hasattr(individual, "tolist"):
        return list(individual.tolist())
    return list(individual) if isinstance(individual, Collection) else None


def _read_attributes(individual: object) -> dict[str, object]:
    attributes = getattr(individual, "__dict__", {})
    return {name: value for name, value in attributes.items() if name != "fitness"}


def _take_fingerprint(value: object) -> bytes | int:
    """A value that cannot be pickled is known by its identity."""
    try:
        return pickle.dumps(value)
    except Exception:
        return id(value)
