"""What makes two individuals the same design, whatever holds their genes."""

import array
import contextlib
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import gp

from pf_archive._host import Flags

_CONTAINERS: Any = (object, list, deque, set, dict, array.array, np.ndarray)
_BY_CONTENT = [kind.__eq__ for kind in _CONTAINERS]


def design(individual: Any) -> Any:
    """Equal for individuals that hold the same, in their attributes too, the fitness aside."""
    genes: Any
    attributes: Any = getattr(individual, "__dict__", None)
    if isinstance(individual, gp.PrimitiveTree):
        genes = " ".join(node.name if node.arity else node.format() for node in individual)
    elif attributes is None or hasattr(individual, "__slots__"):
        return (individual,)
    elif isinstance(individual, set):
        genes = set(individual)
    elif isinstance(individual, np.ndarray):
        # DEAP's subclass pickles as a list of scalars.
        genes = np.asarray(individual)
    elif isinstance(individual, list | array.array):
        genes = list(individual)
    else:
        return (individual,)
    return genes if attributes.keys() <= {"fitness"} else (genes, attributes)


def unequal(children: Sequence[Any], others: Sequence[Any]) -> Flags:
    """Which equal none of `others` and no earlier child, by an `==` of their own."""
    new, known = np.ones(len(children), dtype=np.bool_), list(others)
    for place, child in enumerate(children):
        if type(child).__eq__ not in _BY_CONTENT:
            # An `==` on arrays has no single answer, and one on a cycle no end.
            with contextlib.suppress(Exception):
                new[place] = not any(child == other for other in known)
            known.append(child)
    return new
