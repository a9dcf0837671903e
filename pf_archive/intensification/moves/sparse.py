"""Take a few variables from a differential step elsewhere, for variables that act apart."""

from typing import Any

import numpy as np

from pf_archive.intensification.group import Group


def make(group: Group, n: int) -> list[Any]:
    parents = group.parents(n)
    donors = group.X[group.rng.integers(group.size, size=n)] + group.factors(n) * group.differences(
        n
    )
    return group.children(parents, np.where(group.some_variables(n, 0.1), donors, group.X[parents]))
