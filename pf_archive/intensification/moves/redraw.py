"""Draw one variable anew: jumps that no difference between members offers."""

from typing import Any

import numpy as np

from pf_archive.intensification.group import Group


def make(group: Group, n: int, bias: int = 1) -> list[Any]:
    """Evenly over its range, or with a larger `bias` mostly next to a bound."""
    assert group.host.box is not None
    parents, rng = group.parents(n), group.rng
    X, variables = group.X[parents], rng.integers(group.X.shape[1], size=n)
    # On an open side, go as far again as the members spread.
    least, most = group.X.min(axis=0), group.X.max(axis=0)
    low, high = (
        np.where(np.isfinite(bound), bound, reach)[variables]
        for bound, reach in zip(group.host.box, (2 * least - most, 2 * most - least), strict=True)
    )
    depth = rng.random(n) ** bias * (high - low)
    X[np.arange(n), variables] = np.where(rng.random(n) < 0.5, low + depth, high - depth)
    return group.children(parents, X)
