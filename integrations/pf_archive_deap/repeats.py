"""Finding individuals that repeat one another, whatever holds their genes."""

import array
from collections import deque
from collections.abc import Hashable, Iterable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from deap import gp

_ATOMS = frozenset({int, float, bool, complex, str, bytes, type(None)})
_CONTAINERS = (list, tuple, deque, set, frozenset, dict, bytearray, array.array, np.ndarray)
_BY_CONTENT: tuple[Any, ...] = (object.__eq__, *(kind.__eq__ for kind in _CONTAINERS))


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
            if any(_equal(individual, other) for other in self._comparable):
                return False
            self._comparable.append(individual)
        self._contents.add(content)
        return True


def _equal(one: Any, other: Any) -> bool:
    try:
        return bool(one == other)
    except ValueError:
        # Its `==` compares arrays, and has no single answer.
        return False


def _content(value: Any, within: tuple[int, ...] = ()) -> Hashable:
    """Equal for values that hold the same, a fitness aside. It never calls `repr` or `str`."""
    if type(value) in _ATOMS or isinstance(value, np.generic | type | FunctionType | ModuleType):
        return value  # type: ignore[no-any-return]
    if id(value) in within:
        return "cycle", within.index(id(value))
    within = (*within, id(value))
    if isinstance(value, gp.Primitive):
        return value.name  # type: ignore[no-any-return]
    if isinstance(value, gp.Terminal):
        return "terminal", _content(value.value, within)
    if isinstance(value, np.ndarray):
        items = _content(value.tolist(), within) if value.dtype.hasobject else value.tobytes()
        return value.shape, items
    if isinstance(value, array.array):
        return value.tobytes()
    if isinstance(value, _CONTAINERS) and len(value):
        if isinstance(value, set | frozenset):
            return frozenset(_content(item, within) for item in value)
        if isinstance(value, dict):
            return frozenset((key, _content(item, within)) for key, item in value.items())
        if _ATOMS.issuperset(map(type, value)):
            return tuple(value)
        return tuple(_content(item, within) for item in value)
    fields = dict(getattr(value, "__dict__", {}))
    for kind in type(value).__mro__:
        slots = vars(kind).get("__slots__", ())
        for name in [slots] if isinstance(slots, str) else slots:
            fields[name] = None if name.startswith("__") else getattr(value, name, None)
    fields.pop("fitness", None)
    if fields:
        return _content(fields, within)
    if isinstance(value, _CONTAINERS):
        return ()
    return value if isinstance(value, Hashable) else object()
