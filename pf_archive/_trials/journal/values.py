"""Python's plain values as strict JSON, and back. Reading one runs no code.

Numbers, strings, None and lists stand for themselves. Every other value is an object whose first
key names its kind.
"""

import array
import datetime
import functools
import math
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

Json = Any
"""This is whatever `json.loads` may return."""

_PLAIN = frozenset({int, bool, str, type(None)})
_CONTAINERS = frozenset({list, dict})
_COLLECTIONS: dict[str, type] = {"tuple": tuple, "set": set, "frozenset": frozenset}


class Unwritable(TypeError):
    """A value could not be read back without running code."""

    def __str__(self) -> str:
        return (
            f"a journal cannot hold these designs, since one has {self.args[0]}. "
            "It takes numbers, strings and None, in lists, tuples, sets, dicts and arrays. Encode "
            "the designs as such, or use journal=True, which writes no file"
        )


def write_value(value: Any, *, paths: bool = False) -> Json:
    """With `paths`, a path or a date is written as its text, and so comes back as a text."""
    kind = type(value)
    if kind is float:
        return value if math.isfinite(value) else {"float": repr(value)}
    if kind in _PLAIN:
        return value
    write = functools.partial(write_value, paths=True) if paths else write_value
    if kind is list:
        return list(map(write, value))
    if kind in _COLLECTIONS.values():
        return {kind.__name__: list(map(write, value))}
    if kind is dict:
        return {"dict": [[write(key), write(item)] for key, item in value.items()]}
    if kind is array.array:
        return {"typed": write(value.tolist()), "typecode": value.typecode}
    if kind is np.ndarray and value.dtype.kind in "biufU":
        return {"array": write(value.tolist()), "dtype": value.dtype.str}
    if paths and kind is np.ndarray and value.dtype == object:
        return write(value.tolist())
    if paths and isinstance(
        value, os.PathLike | datetime.date | datetime.time | datetime.timedelta
    ):
        return str(value)
    # A long double stays one of numpy's numbers, which JSON would round.
    if isinstance(value, np.generic) and not isinstance(value.item(), np.generic):
        return write(value.item())
    raise Unwritable(f"a value of the class {kind.__name__}")


def read_value(data: Json) -> Any:
    if type(data) is list:
        return data if _CONTAINERS.isdisjoint(map(type, data)) else list(map(read_value, data))
    if type(data) is not dict:
        return data
    if "array" in data:
        return np.array(read_value(data["array"]), dtype=data["dtype"])
    if "typed" in data:
        return array.array(data["typecode"], read_value(data["typed"]))
    ((kind, content),) = data.items()
    if kind == "float":
        return float(content)
    if kind == "dict":
        return {read_value(key): read_value(item) for key, item in content}
    return _COLLECTIONS[kind](map(read_value, content))


def write_number(number: float) -> float | str:
    """JSON has no NaN or infinity, so those become the strings that `float` reads."""
    return float(number) if math.isfinite(number) else repr(float(number))


def write_numbers(numbers: Iterable[float]) -> list[float | str]:
    return list(map(write_number, numbers))


def read_numbers(data: Json) -> list[float]:
    if type(data) is not list:
        raise TypeError(f"{data!r} is no list of numbers")
    return list(map(float, data))
