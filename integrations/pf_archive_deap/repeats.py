"""What makes two individuals the same design, whatever holds their genes."""

import array
import contextlib
from collections import deque
from collections.abc import Sequence

import numpy as np
from deap import gp

from pf_archive._arrays import Flags

_USUAL_EQUALITIES = [
    vars(kind)["__eq__"] for kind in (object, list, deque, set, dict, array.array, np.ndarray)
]
"""These tell no more than a digest does."""


def extract_design(individual: object) -> object:
    """Return what is digested of an individual: its genes, and any attributes but the fitness."""
    genes: object
    attributes = getattr(individual, "__dict__", None)
    if isinstance(individual, gp.PrimitiveTree):
        genes = " ".join(node.name if node.arity else node.format() for node in individual)
    elif attributes is None or hasattr(individual, "__slots__"):
        # In a tuple, it is pickled whole and never taken for a mere row of numbers.
        return (individual,)
    elif isinstance(individual, set):
        genes = set(individual)
    elif isinstance(individual, np.ndarray):
        # DEAP's subclass would pickle as a list of scalars.
        genes = np.asarray(individual)
    elif isinstance(individual, list | array.array):
        genes = list(individual)
    else:
        return (individual,)
    if attributes is None or attributes.keys() <= {"fitness"}:
        return genes
    return genes, attributes


def find_unequal(children: Sequence[object], others: Sequence[object]) -> Flags:
    """Tell which children equal none of `others` and no earlier child, by an `==` of their own."""
    is_unequal = np.ones(len(children), dtype=np.bool_)
    earlier = list(others)
    for place, child in enumerate(children):
        if type(child).__eq__ not in _USUAL_EQUALITIES:
            # An `==` on arrays has no single answer, and one on a cycle has no end.
            with contextlib.suppress(Exception):
                is_unequal[place] = not any(child == other for other in earlier)
            earlier.append(child)
    return is_unequal
