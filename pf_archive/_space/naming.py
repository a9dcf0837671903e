"""Variables as a user names them: by their names, or by their positions."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from pf_archive._space.variables import BINARY, CHOICE, Space

Variables = Iterable[Hashable] | str | int
"""The names or the positions of some variables, or one of them."""

HOW_TO_BOUND = (
    "with operators of your own, say with vectors= that the bounds hold: True in pymoo, and "
    "(low, up) in DEAP"
)


def check_variables(option: str, given: Variables) -> tuple[Hashable, ...]:
    """Check as much as can be checked before the variables are known."""
    entries: tuple[Any, ...] = (given,)
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        entries = tuple(given)
    if any(isinstance(one, bool | np.bool_) or not isinstance(one, Hashable) for one in entries):
        raise TypeError(f"{option} must list names or positions of variables, not {given!r}")
    return entries


def find_column(option: str, variable: Hashable, space: Space) -> int:
    if not space.width:
        raise ValueError(f"{option} needs variables that are bounded numbers; {HOW_TO_BOUND}")
    if variable in (space.names or ()):
        return (space.names or ()).index(variable)
    if isinstance(variable, Integral) and 0 <= int(variable) < space.width:
        return int(variable)
    names = "" if space.names is None else f"one of {', '.join(map(repr, space.names))}, or "
    raise ValueError(
        f"{option} has the unknown variable {variable!r}; give {names}a position from 0 to "
        f"{space.width - 1}"
    )


def find_number_column(option: str, variable: Hashable, space: Space, *, bits: bool = False) -> int:
    """The variable must be a number with a lower bound. `bits` may count as numbers."""
    column = find_column(option, variable, space)
    if space.kinds[column] == CHOICE or (space.kinds[column] == BINARY and not bits):
        raise ValueError(f"{option} has {variable!r}, which is a bit or a choice")
    if space.limits[0, column] == -np.inf:
        raise ValueError(
            f"{option} has the variable {variable!r}, which needs a lower bound and has none; "
            + HOW_TO_BOUND
        )
    return column
