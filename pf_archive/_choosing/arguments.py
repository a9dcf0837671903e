"""Checks the arguments that say which problem a solver gets, and what it may use for it."""

import math

from pf_archive._checks import choice, count, flag, number
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.resources import Resources


def check_variant(
    objective: str,
    centers: str,
    alpha: object,
    p: object,
    method: str = "auto",
    *,
    weighted: bool = False,
) -> Variant:
    choice("objective", objective, ("max", "sum"))
    choice("centers", centers, ("discrete", "continuous"))
    power, order = number("alpha", alpha), number("p", p)
    if not 0 < power < math.inf:
        raise ValueError(f"alpha must be positive and finite, not {alpha}")
    if not order > 0:
        raise ValueError(f"p must be positive (math.inf for Chebyshev), not {p}")
    if order < 1 and centers == "continuous":
        raise ValueError(
            f"continuous centers need p >= 1, not {p}: below 1 the midpoint is not the best "
            "centre; use centers='discrete'"
        )
    choice("method", method, ("auto", "dp"))
    if weighted and (objective, centers, method) != ("max", "discrete", "auto"):
        fault = "method='dp'" if centers == "discrete" else "centers='continuous'"
        fault = "objective='sum'" if objective == "sum" else fault
        raise ValueError(
            f"{fault} takes no weights; they need objective='max', centers='discrete' and "
            "method='auto', which are the defaults"
        )
    return Variant(order, centers == "discrete", objective == "sum", power)


def check_resources(
    memory_limit: object, workers: object = None, progress: object = False
) -> Resources:
    limit = number("memory_limit", memory_limit)
    if not limit > 0:
        raise ValueError(f"memory_limit must be a positive number of bytes, not {memory_limit}")
    threads = None if workers is None else count("workers", workers, 1)
    return Resources(limit, threads, flag("progress", progress))
