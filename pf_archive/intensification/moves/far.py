"""Step by the difference of any two members, on most variables: long steps along the front."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    steps = group.some_variables(n, 0.9) * group.factors(n) * group.differences(n)
    return group.children(parents, group.X[parents] + steps)
