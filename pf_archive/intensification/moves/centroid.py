"""Step from the mean of a parent and its four nearest, in which their errors cancel."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    relatives, X = group.relatives(parents), group.X[parents]
    # A mean of offsets leaves a variable exactly as it is if all agree on it.
    X = X + (group.X[relatives[:, :5]] - X[:, None]).mean(axis=1)
    return group.children(parents, X + group.factors(n) * group.differences(n, relatives))
