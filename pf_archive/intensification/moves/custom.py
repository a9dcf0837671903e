"""The user's operator, on a target and its neighbour across a gap."""

from typing import Any

import numpy as np

from pf_archive.intensification.targets import Population


def make(group: Population, n: int) -> list[Any]:
    parents, mates = group.gaps(np.unique(group.targets), n)
    return group.host.operate(group.individuals(parents), group.individuals(mates))
