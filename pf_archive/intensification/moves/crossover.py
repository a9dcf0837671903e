"""The run's own crossover, with a relative."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    mates = group.one_of(group.relatives(parents))
    return group.host.cross(group.individuals(parents), group.individuals(mates))
