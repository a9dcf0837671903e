"""Step by the difference of two neighbours, whose size and direction suit the place."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    steps = group.factors(n) * group.differences(n, group.relatives(parents))
    return group.children(parents, group.X[parents] + steps)
