"""What DEAP's own operators are known to do with a gene."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import tools

Vectors = bool | tuple[float | Sequence[float], float | Sequence[float]] | None

_BOUNDED = (tools.cxSimulatedBinaryBounded, tools.mutPolynomialBounded)
_FREE = (tools.cxSimulatedBinary, tools.cxBlend, tools.mutGaussian)
_WHOLE = (tools.mutUniformInt, tools.mutFlipBit)
_SWAPPING = (tools.cxUniform, tools.cxOnePoint, tools.cxTwoPoint)


def check_vectors(vectors: Any) -> None:
    if vectors is None or isinstance(vectors, bool | np.bool_):
        return
    try:
        low, up = (np.asarray(side, dtype=np.float64) for side in vectors)
        valid = max(low.ndim, up.ndim) < 2 and bool((low <= up).all())
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise ValueError(
            "vectors must be True, False, or bounds (low, up) with low <= up, each one number or "
            f"one a gene; not {vectors!r}"
        )


def _function(operator: Any) -> Any:
    return getattr(operator, "func", operator)


def roam(operators: Sequence[Any]) -> bool:
    """Whether these are DEAP's own real operators, undecorated, and one of them knows bounds."""
    return _are(operators, _BOUNDED, (*_FREE, *_SWAPPING))


def whole(operators: Sequence[Any]) -> bool:
    """Whether these are DEAP's own operators for integers or bits, undecorated."""
    return _are(operators, _WHOLE, _SWAPPING)


def _are(operators: Sequence[Any], needed: Any, allowed: Any) -> bool:
    functions = list(map(_function, operators))
    known = all(function in (*needed, *allowed) for function in functions)
    return known and any(function in needed for function in functions)


def blends(mate: Any) -> bool:
    """Whether a child gets values that neither parent has."""
    return _function(mate) in (*_BOUNDED, *_FREE)


def mutated(mutate: Any, genes: int) -> Any:
    """Whether one of those mutations, or None, can change each gene."""
    given = getattr(mutate, "keywords", {})
    return (_each(given.get("sigma", 1), genes) != 0) & bool(given.get("indpb", 0))


def bounds(operators: Sequence[Any], vectors: Vectors, genes: int) -> tuple[Any, Any]:
    """Those that the user gives, or else the tightest that the operators were given."""
    keywords = [getattr(operator, "keywords", {}) for operator in operators]
    pairs = [(given["low"], given["up"]) for given in keywords if {"low", "up"} <= set(given)]
    pairs += [(0, 1)] * (tools.mutFlipBit in map(_function, operators))
    if not (vectors is None or isinstance(vectors, bool | np.bool_)):
        pairs = [vectors]
    low, high = np.full(genes, -np.inf), np.full(genes, np.inf)
    for lower, upper in pairs:
        low, high = np.maximum(low, _each(lower, genes)), np.minimum(high, _each(upper, genes))
    return low, high


def _each(bound: Any, genes: int) -> Any:
    values = np.asarray(bound, dtype=np.float64)
    if values.ndim and len(values) < genes:
        raise ValueError(f"got {len(values)} bounds for individuals of {genes} genes")
    return values[:genes] if values.ndim else values
