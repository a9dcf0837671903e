"""Checks of the scalar options that several public functions share."""

import importlib
from collections.abc import Collection, Mapping, Sequence, Set
from numbers import Integral, Real

import numpy as np

MAX_OBJECTIVES = 15
OBJECTIVES = f"pf_archive clusters 2 to {MAX_OBJECTIVES} objectives"


def number(name: str, value: object) -> float:
    # The built-in types first: asking an abstract class is slow.
    if isinstance(value, bool) or not isinstance(value, (int, float, Real)):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def count(name: str, value: object, minimum: int = 0) -> int:
    amount = number(name, value)
    if not amount.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    if amount < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}")
    return int(amount)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def entries(name: str, value: object, expected: str) -> list[object]:
    """The entries of an option that has one for each objective, in order."""
    ordered = not isinstance(value, str | bytes | Mapping | Set) and getattr(value, "ndim", 1) == 1
    if not (ordered and isinstance(value, Collection) and len(value)):
        raise TypeError(f"{name} must be {expected}, not {value!r}")
    return list(value)


def flags(name: str, value: object) -> bool | tuple[bool, ...]:
    """One bool for all objectives, or one for each."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    given = entries(name, value, "a bool, or one bool per objective")
    return tuple(flag(f"each entry of {name}", entry) for entry in given)


def choice(name: str, value: object, known: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"unknown {name} {value!r}; use {' or '.join(map(repr, known))}")


def outlier_count(name: str, outliers: object, size: int) -> int:
    """Read `outliers` as a count, or as a share of `size` points, rounded down."""
    value = number(name, outliers)
    if isinstance(outliers, (int, Integral)):
        return count(name, outliers)
    if not 0 <= value < 1:
        raise ValueError(
            f"{name} must be an integer count, or a share from 0 to below 1, not {outliers}"
        )
    # 0.29 * 100 is just under 29.
    return int(value * size + 1e-9)


def require(module: str, *, extra: str, user: str) -> None:
    """Import an optional dependency, or say how to install it."""
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        raise ModuleNotFoundError(
            f"{user} needs {module}: run `pip install {module}`, or install pf-archive[{extra}]",
            name=module,
        ) from None
