"""Step toward one of a pool's best three, and by a difference within the pool."""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    relatives = group.relatives(group.parents(n))
    parents = group.one_of(relatives)
    toward = group.X[group.one_of(relatives[:, :3])] - group.X[parents]
    steps = group.factors(n, 0.4) * (toward + group.differences(n, relatives))
    return group.children(parents, group.X[parents] + steps)
