"""A point near the line from an isolated point to its neighbour across a gap.

Children exactly on such lines would flatten the population, and slow the other moves.
"""

from typing import Any

from pf_archive.intensification.targets import Population


def make(group: Population, n: int) -> list[Any]:
    parents, mates = group.gaps(group.isolated, n)
    steps = group.factors(n, 0) * (group.X[mates] - group.X[parents])
    steps += group.factors(n, 0, 0.5) * group.differences(n, group.relatives(parents))
    return group.children(parents, group.X[parents] + steps)
