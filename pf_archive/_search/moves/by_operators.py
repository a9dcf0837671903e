"""The moves for opaque variables. Each lets an operator make n children of chosen parents."""

from typing import Protocol

import numpy as np

from pf_archive._search.groups import Group
from pf_archive._search.host import Operators
from pf_archive._search.targets import Population
from pf_archive._trials.reader import Individual


class Breed(Protocol):
    def __call__(
        self, group: Group, n: int, operators: Operators[Individual]
    ) -> list[Individual]: ...


def cross_relatives(group: Group, n: int, operators: Operators[Individual]) -> list[Individual]:
    parents = group.draw_parents(n)
    mates = group.draw_one_each(group.find_relatives(parents))
    return operators.cross(list(group.individuals[parents]), list(group.individuals[mates]))


def mutate_parents(group: Group, n: int, operators: Operators[Individual]) -> list[Individual]:
    return operators.mutate(list(group.individuals[group.draw_parents(n)]))


def apply_custom_across_gaps(
    group: Group, n: int, operators: Operators[Individual]
) -> list[Individual]:
    """Give the user's operator a target, and its neighbour across a gap."""
    assert isinstance(group, Population)
    parents, mates = group.draw_gaps(np.unique(group.targets), n)
    return operators.apply_custom(list(group.individuals[parents]), list(group.individuals[mates]))
