"""A toolbox's `repair`. DEAP has no convention for one, so it may have been written for any use."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np


def individual_in(result: Any) -> Any:
    """An individual, or the one that a tuple starts with; else None."""
    if not hasattr(result, "fitness") and isinstance(result, tuple | list) and result:
        result = result[0]
    return result if hasattr(result, "fitness") else None


def repaired(child: Any, repair: Any, warn: Callable[[str], None]) -> Any:
    """`repair` may work in place, or return an individual or plain genes."""
    try:
        result = repair(child)
        if (individual := individual_in(result)) is not None:
            return individual
        if isinstance(result, Collection) and not isinstance(result, str):
            _put_back(child, result)
    except (TypeError, AttributeError) as error:
        warn(
            "toolbox.repair is left alone: it cannot be called with one individual, to change it "
            f"or return its genes ({error}); to have it applied, register its other arguments"
        )
    return child


def _put_back(child: Any, genes: Any) -> None:
    if isinstance(genes, tuple) and len(genes) == 1 < len(child):
        (genes,) = genes
    if isinstance(child, set | dict):
        child.clear()
        child.update(genes)
    elif isinstance(child, list | np.ndarray):
        child[:] = list(genes)
    else:
        child[:] = type(child)(genes)
