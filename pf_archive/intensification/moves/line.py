"""A point on the line from an isolated point to its neighbour across a gap."""

from typing import Any

from pf_archive.intensification.targets import Population


def make(group: Population, n: int) -> list[Any]:
    parents, mates = group.gaps(group.isolated, n)
    steps = group.factors(n, 0) * (group.X[mates] - group.X[parents])
    return group.children(parents, group.X[parents] + steps)
