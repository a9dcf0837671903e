"""Go on past one of a pool's best three, by up to ten times its distance from another member.

A pool that has shrunk in a valley takes only small steps of its own.
"""

from typing import Any

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    relatives = group.relatives(group.parents(n))
    parents = group.one_of(relatives[:, :3])
    away = group.X[parents] - group.X[group.one_of(relatives)]
    return group.children(parents, group.X[parents] + 10 ** group.factors(n, -0.5) * away)
