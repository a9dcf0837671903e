"""The arguments that `varIntensify` and `eaKCenter` share."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from deap import base

from pf_archive import _checks
from pf_archive._search.host import Options

Operator = Callable[[Any, Any], object]
"""It takes two individuals of the user's own class."""
Bound = float | Sequence[float]
Vectors = bool | tuple[Bound, Bound] | None


class Arguments(NamedTuple):
    toolbox: base.Toolbox
    lambda_: int
    cxpb: float
    mutpb: float
    options: Options


def check_arguments(
    toolbox: base.Toolbox, lambda_: int, cxpb: float, mutpb: float, vectors: Vectors, **given: Any
) -> Arguments:
    chances = _checks.number("cxpb", cxpb), _checks.number("mutpb", mutpb)
    if not (min(chances) >= 0 and sum(chances) <= 1):
        raise ValueError(
            f"cxpb and mutpb must be probabilities that sum to at most 1, not {cxpb} and {mutpb}"
        )
    if vectors is not None:
        vectors = bool(vectors) if isinstance(vectors, bool | np.bool_) else _check_bounds(vectors)
    options = Options(vectors=vectors).change(**given)
    takes_steps = options.share and options.operator is None and vectors is not False
    if options.log_variables and not takes_steps and options.screen is None:
        raise ValueError(
            "log_variables acts on the built-in moves and on screening, and this run has neither; "
            "take the logarithms in your own operators"
        )
    return Arguments(toolbox, _checks.count("lambda_", lambda_), cxpb, mutpb, options)


def _check_bounds(vectors: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    try:
        low, up = (np.asarray(side, dtype=np.float64) for side in vectors)
        if max(low.ndim, up.ndim) < 2 and (low <= up).all():
            return low.tolist(), up.tolist()
    except (TypeError, ValueError):
        pass
    raise ValueError(
        "vectors must be True, False, or bounds (low, up) with low <= up, each one number or "
        f"one a gene; not {vectors!r}"
    )
