"""A toolbox's `repair`. DEAP has no convention for one, so it may have been written for any use."""

import inspect
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from pf_archive_deap.cloning import Clone
from pf_archive_deap.individuals import Individual

Repair = Callable[[object], object]


def find_individual(result: object) -> Individual | None:
    """Return the individual that an operator's result is, or starts with."""
    if isinstance(result, Iterator):
        result = list(result)
    if not hasattr(result, "fitness") and isinstance(result, tuple | list) and result:
        result = result[0]
    return result if hasattr(result, "fitness") else None


def repair_child(
    child: Individual, repair: Repair, clone: Clone, warn: Callable[[str], None]
) -> Individual:
    """Apply a repair that works in place, or returns an individual or plain genes.

    One that was written for another use is left alone with a warning. Any other error is raised.
    """
    try:
        result = repair(child)
    except (TypeError, AttributeError) as error:
        if _takes_one_argument(repair) and not _takes_only_populations(repair, child, clone):
            raise
        warn(
            "toolbox.repair is left alone: it cannot be called with one individual, to change it "
            f"or return its genes ({error}); to have it applied, register its other arguments"
        )
        return child
    if isinstance(result, Iterator):
        result = list(result)
    individual = find_individual(result)
    if individual is not None:
        return individual
    if isinstance(result, Collection) and not isinstance(result, str):
        _put_back(child, result)
    return child


def _takes_one_argument(repair: Repair) -> bool:
    try:
        # `toolbox.register` copies a decorated function's attributes, which would mislead this.
        inspect.signature(repair, follow_wrapped=False).bind(None)
    except TypeError:
        return False
    except ValueError:
        # Some built-in functions have no signature.
        pass
    return True


def _takes_only_populations(repair: Repair, child: Individual, clone: Clone) -> bool:
    """Tell whether it fails on a copy of the child too, and works on a list that holds one."""
    return _fails(repair, clone(child)) and not _fails(repair, [clone(child)])


def _fails(repair: Repair, argument: object) -> bool:
    try:
        repair(argument)
    except Exception:
        return True
    return False


def _put_back(child: Any, genes: Collection[Any]) -> None:
    """Replace the genes of a child, whatever container it is."""
    if isinstance(genes, tuple) and len(genes) == 1 < len(child):
        # DEAP's operators return their result in a tuple.
        (genes,) = genes
    if isinstance(child, set | dict):
        child.clear()
        child.update(genes)
    elif isinstance(child, list | np.ndarray):
        child[:] = list(genes)
    else:
        child[:] = type(child)(genes)
