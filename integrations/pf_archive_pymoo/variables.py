"""A problem's mixed variables, which pymoo holds in a dict, as rows of numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real

from pf_archive._host import CHOICE, INTEGER, REAL

KINDS = {Real: REAL, Integer: INTEGER, Binary: INTEGER, Choice: CHOICE}
_TYPES = {Real: np.float64, Integer: np.int64, Binary: np.bool_}


class MixedVariables:
    """In a row, a choice is the place of its option."""

    def __init__(self, variables: dict[Any, Any]) -> None:
        self.variables, self.kinds = variables, list(map(type, variables.values()))
        self.options = {
            name: list(variable.options)
            for name, variable in variables.items()
            if type(variable) is Choice
        }

    @classmethod
    def of(cls, problem: Any, population: Any) -> "MixedVariables | None":
        """If the individuals are dicts, and the problem declares pymoo's own kinds."""
        variables: Any = getattr(problem, "vars", None)
        named = variables and len(population) and type(population[0].X) is dict
        return (
            cls(variables) if named and set(map(type, variables.values())) <= set(KINDS) else None
        )

    def bounds(self) -> Any:
        pairs = [
            variable.bounds
            if type(variable) in (Real, Integer)
            else (0, len(self.options.get(name, (False, True))) - 1)
            for name, variable in self.variables.items()
        ]
        bounds = np.array(pairs, dtype=np.float64).T
        return np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)

    def row(self, x: Any) -> Any:
        """Or `x` itself, if it holds anything but one legal value of each variable."""
        try:
            if len(x) == len(self.variables):
                return [
                    self.options[name].index(x[name]) if name in self.options else x[name]
                    for name in self.variables
                ]
        except (LookupError, TypeError, ValueError):
            pass
        return x

    def changed(self, x: dict[Any, Any], row: Sequence[float]) -> dict[Any, Any]:
        """A copy of `x` with the values of `row`."""
        new = dict(x)
        for name, kind, old, value in zip(
            self.variables, self.kinds, self.row(x), row, strict=True
        ):
            if value != float(old):
                new[name] = (
                    self.options[name][int(value)] if kind is Choice else _TYPES[kind](value)
                )
        return new
