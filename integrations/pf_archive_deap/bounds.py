"""Whether a toolbox's individuals are real vectors that roam a box, and which box."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import tools

from pf_archive._host import Box

Vectors = bool | tuple[float | Sequence[float], float | Sequence[float]] | None

_BOUNDED = (tools.cxSimulatedBinaryBounded, tools.mutPolynomialBounded)
_FREE = (tools.cxSimulatedBinary, tools.cxBlend, tools.mutGaussian)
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


def roam(operators: Sequence[Any]) -> bool:
    """Whether these are DEAP's own real operators, undecorated, and one of them knows bounds."""
    functions = [getattr(operator, "func", operator) for operator in operators]
    known = all(function in (*_BOUNDED, *_FREE, *_SWAPPING) for function in functions)
    return known and any(function in _BOUNDED for function in functions)


def box_of(operators: Sequence[Any], vectors: Vectors, genes: int) -> Box:
    """The bounds that the user gives, or else the tightest that the operators were given."""
    keywords = [getattr(operator, "keywords", {}) for operator in operators]
    pairs = [(given["low"], given["up"]) for given in keywords if {"low", "up"} <= set(given)]
    if not (vectors is None or isinstance(vectors, bool | np.bool_)):
        pairs = [vectors]
    low, high = np.full(genes, -np.inf), np.full(genes, np.inf)
    for lower, upper in pairs:
        low, high = np.maximum(low, _each(lower, genes)), np.minimum(high, _each(upper, genes))
    return Box(low, high)


def _each(bound: Any, genes: int) -> Any:
    values = np.asarray(bound, dtype=np.float64)
    if values.ndim and len(values) < genes:
        raise ValueError(f"got {len(values)} bounds for individuals of {genes} genes")
    return values[:genes] if values.ndim else values
