"""Go on past a target, on the line from another member: near ones are the likelier."""

from typing import Any

import numpy as np

from pf_archive.intensification.targets import Population


def make(group: Population, n: int) -> list[Any]:
    parents = group.targets[group.rng.integers(len(group.targets), size=n)]
    places = (group.size ** group.rng.random(n)).astype(np.int64).clip(max=group.size - 1)
    behind = group.distances(parents).argsort(axis=1, kind="stable")[np.arange(n), places]
    steps = group.factors(n, 0) * (group.X[parents] - group.X[behind])
    return group.children(parents, group.X[parents] + steps)
