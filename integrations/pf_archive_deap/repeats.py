"""Finding individuals that repeat one another, whatever holds their genes. In doubt, one is new."""

import array
import contextlib
import io
import pickle
import sys
from collections import deque
from collections.abc import Hashable, Iterable
from types import FunctionType
from typing import Any

import numpy as np
from deap import gp

_ATOMS = frozenset({int, float, bool, complex, str, bytes, type(None), np.float64, np.int64})
_CONTAINERS: Any = (object, list, deque, set, dict, array.array, np.ndarray)
_BY_CONTENT = [kind.__eq__ for kind in _CONTAINERS]


class Seen:
    """A set of individuals. Two are equal if they hold the same, or if their own `==` says so."""

    def __init__(self, individuals: Iterable[Any]) -> None:
        individuals = list(individuals)
        self._contents = set(map(_content, individuals))
        self._comparable = [one for one in individuals if type(one).__eq__ not in _BY_CONTENT]

    def admit(self, individual: Any) -> bool:
        """Add the individual, unless it is a repeat; return whether it was new."""
        content = _content(individual)
        if content in self._contents:
            return False
        if type(individual).__eq__ not in _BY_CONTENT:
            # An `==` on arrays has no single answer, and one on a cycle no end.
            with contextlib.suppress(Exception):
                if any(individual == other for other in self._comparable):
                    return False
            self._comparable.append(individual)
        self._contents.add(content)
        return True


def _content(individual: Any) -> Hashable:
    """Equal for individuals that hold the same, in their attributes too, the fitness aside."""
    genes, attributes = _plain_genes(individual), getattr(individual, "__dict__", None)
    if genes is None or attributes is None:
        return _pickled(individual, individual)
    bare = len(attributes) == ("fitness" in attributes)
    return genes if bare else (genes, _pickled(attributes, individual))


def _plain_genes(individual: Any) -> Hashable:
    if isinstance(individual, array.array):
        return individual.tobytes()
    if isinstance(individual, (list, set)) and _ATOMS.issuperset(map(type, individual)):
        return frozenset(individual) if isinstance(individual, set) else tuple(individual)
    if isinstance(individual, np.ndarray) and not individual.dtype.hasobject:
        return individual.shape, individual.tobytes()
    if isinstance(individual, gp.PrimitiveTree):
        return tuple(node.name if node.arity else node.format() for node in individual)
    return None


class _Pickler(pickle.Pickler):
    """It walks cycles, frames and attributes in linear time."""

    fitness: Any

    def persistent_id(self, part: Any) -> Any:
        if part is self.fitness or isinstance(part, type | FunctionType):
            return 0 if part is self.fitness else id(part)
        # Whether two equal values are one object can change at a checkpoint, and must not count.
        if type(part) is tuple and _ATOMS.issuperset(map(type, part)):
            return list(part)
        return sys.intern(str(part)) if type(part) is str or isinstance(part, np.dtype) else None


class _SmallFile(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > 1 << 16:
            raise OverflowError("too dear to compare, and perhaps a model that all clones share")
        return super().write(data)


def _pickled(value: Any, owner: Any) -> Hashable:
    # This protocol hands over an array without copying it.
    pickler = _Pickler(file := _SmallFile(), protocol=5)
    pickler.fitness = getattr(owner, "fitness", None)
    try:
        pickler.dump(value)
    except Exception:
        return object()
    return file.getvalue()
