"""Variables that count only while another has certain values."""

import graphlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._space.choices import recognize_option
from pf_archive._space.naming import Variables, check_variables, find_column
from pf_archive._space.variables import Space
from pf_archive.rules.step import Grid


@dataclass(frozen=True)
class OnlyIf:
    """The `variables` are used only while the variable `switch` is used, and has one of `values`.

    An unused variable holds its lower bound or its first option, and is blank in tables. A variable
    that several rules name is used only while they all hold.
    """

    variables: Variables
    switch: Hashable
    values: object

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", check_variables("OnlyIf", self.variables))
        check_variables("the switch of OnlyIf", [self.switch])
        values = self.values
        is_list = isinstance(values, Iterable) and not isinstance(values, str | bytes)
        object.__setattr__(self, "values", tuple(values) if is_list else (values,))  # type: ignore[arg-type]
        if not self.values:
            raise ValueError(f"OnlyIf has no value of {self.switch!r}; list at least one")


class Condition(NamedTuple):
    """An `OnlyIf` in the terms of a space."""

    columns: list[int]
    switch: int
    values: Floats


def build_conditions(rules: Sequence[OnlyIf], space: Space, grid: Grid) -> list[Condition]:
    """Return them in an order in which each comes after those that decide on its switch."""
    conditions = [_build_condition(rule, space, grid) for rule in rules]
    names = space.names or range(space.width)
    needs: dict[int, dict[int, set[float]]] = {}
    for columns, switch, values in conditions:
        for column in columns:
            allowed = needs.setdefault(column, {}).setdefault(switch, set(values))
            allowed &= set(values)
            if not allowed:
                raise ValueError(
                    f"{names[column]!r} is never used, since each OnlyIf that has it must hold; "
                    f"list all the values of {names[switch]!r} that use it in one OnlyIf"
                )
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        cycle = " depends on ".join(repr(names[column]) for column in error.args[1][::-1])
        raise ValueError(f"OnlyIf makes a cycle: {cycle}") from None
    return sorted((one for one in conditions if one.columns), key=lambda c: order.index(c.switch))


def find_used(conditions: Sequence[Condition], X: Floats) -> Flags:
    """Tell which variables each encoded design uses."""
    is_used = np.ones(X.shape, dtype=np.bool_)
    for columns, switch, values in conditions:
        holds = (X[:, switch, None] == values).any(axis=1) & is_used[:, switch]
        is_used[:, columns] &= holds[:, None]
    return is_used


def _build_condition(rule: OnlyIf, space: Space, grid: Grid) -> Condition:
    variables = check_variables("OnlyIf", rule.variables)
    columns = [find_column("OnlyIf", variable, space) for variable in variables]
    switch = find_column("OnlyIf", rule.switch, space)
    if not grid.sizes[switch]:
        raise ValueError(
            f"the switch of OnlyIf must be a choice, a bit or an integer, but {rule.switch!r} is a "
            "real number; give it a Step"
        )
    assert isinstance(rule.values, tuple)
    values = [_encode(value, rule.switch, switch, space, grid) for value in rule.values]
    return Condition(columns, switch, space.round_to_type(np.array(values)))


def _encode(value: object, name: Hashable, column: int, space: Space, grid: Grid) -> float:
    if column in space.options:
        place = recognize_option(space.options[column], value)
        if place is None:
            raise ValueError(
                f"OnlyIf has the value {value!r}, which is none of the options of {name!r}: "
                + ", ".join(map(str, space.options[column]))
            )
        return float(place)
    if isinstance(value, Real | np.bool_):
        nearest = grid.snap(np.full(space.width, float(value))).item(column)
        if np.isclose(nearest, float(value), rtol=1e-9, atol=0):
            return nearest
    raise ValueError(f"OnlyIf has the value {value!r}, which {name!r} cannot take")
