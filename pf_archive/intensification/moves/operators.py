"""Children of the run's own operators, or of the user's, from chosen parents."""

from typing import Any

import numpy as np

from pf_archive.intensification.group import Group
from pf_archive.intensification.targets import Population


def crossover(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    mates = group.one_of(group.relatives(parents))
    return group.gate.host.cross(group.individuals(parents), group.individuals(mates))


def mutation(group: Group, n: int) -> list[Any]:
    return group.gate.host.mutate(group.individuals(group.parents(n)))


def custom(group: Population, n: int) -> list[Any]:
    """On a target and its neighbour across a gap."""
    parents, mates = group.gaps(np.unique(group.targets), n)
    return group.gate.host.operate(group.individuals(parents), group.individuals(mates))
