"""The run's own mutation alone."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    return group.host.mutate(group.individuals(group.parents(n)))
