"""Finds the `OnlyIf` rules that explain why some designs lack some variables."""

from collections.abc import Sequence

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._space.variables import Space
from pf_archive.rules import OnlyIf, Step
from pf_archive.rules.step import Grid

_MOST_VALUES = 20
"""A number with more values is no switch, since it would tell any few designs apart by chance."""


def infer_conditions(
    X: Floats, is_complete: Flags, space: Space, steps: Sequence[Step]
) -> list[OnlyIf]:
    """X has NaN for each value that a design lacks. Only in a complete one is that an absence.

    A variable is taken to be used only with those values of a switch with which it has been seen.
    One whose absence no switches explain gets no rule.
    """
    grid, has = Grid.build(steps, space), ~np.isnan(X)
    counts = grid.count_values()
    # A rule can name only values that the space has.
    X = np.where(space.find_fitting_values(X), grid.snap(X), np.nan)
    is_switch = space.unordered | ((grid.sizes > 0) & (counts <= _MOST_VALUES))
    # Of switches that explain as much, choices go first, and then those with fewer values.
    switches = [one for one in np.lexsort((counts, ~space.unordered)).tolist() if is_switch[one]]

    # Variables that the same designs have share their rules.
    together: dict[bytes, list[int]] = {}
    for column in np.flatnonzero(~has[is_complete].all(axis=0)).tolist():
        together.setdefault(has[:, column].tobytes(), []).append(column)
    rules = []
    for columns in together.values():
        users = has[:, columns[0]]
        # A switch is there wherever its variables are, and elsewhere too. So no cycle can arise.
        values = {
            one: np.unique(X[users & ~np.isnan(X[:, one]), one])
            for one in switches
            if has[users, one].all() and has[~users, one].any()
        }
        lacking = X[is_complete & ~users]
        explains = {one: ~np.isin(lacking[:, one], own) for one, own in values.items() if len(own)}
        rules += [OnlyIf(columns, one, values[one].tolist()) for one in _cover(explains)]
    return rules


def _cover(explains: dict[int, Flags]) -> list[int]:
    """Return few switches that together explain every absence, or none if that is impossible."""
    table, chosen = np.array(list(explains.values())), list[int]()
    if not (explains and table.any(axis=0).all()):
        return chosen
    while table.size:
        best = int(table.sum(axis=1).argmax())
        chosen.append(list(explains)[best])
        table = table[:, ~table[best]]
    return chosen
