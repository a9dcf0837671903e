"""Variables that act through their logarithm, as the user has said with ``log_variables=``.

An encoded design always holds plain values. A scaled one holds the logarithms of these variables.
Steps, the inputs of a model and a first sample are computed on scaled designs.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._space.naming import Variables, find_number_column
from pf_archive._space.tables import LEAST_LABEL
from pf_archive._space.variables import REAL, Space

LogVariables = Variables | None


@lru_cache(maxsize=8)
def mark_logarithmic(space: Space, variables: tuple[Hashable, ...]) -> Space:
    """Return the space in which these variables are logarithmic, or raise if one cannot be."""
    columns = [find_number_column("log_variables", variable, space) for variable in variables]
    for variable, low in zip(variables, space.limits[0, columns].tolist(), strict=True):
        if not low > 0:
            raise ValueError(
                f"log_variables has {variable!r}, whose lower bound must be positive, not {low:g}"
            )
    return replace(space, logarithmic=tuple(sorted(set(columns))))


@lru_cache(maxsize=8)
def make_scaled_space(space: Space) -> Space:
    """Return the space of the scaled designs, in which each logarithm is a real variable."""
    columns = list(space.logarithmic)
    kinds, limits = space.kinds.copy(), space.limits.copy()
    # An integer owns all that is rounded to it.
    overhang = np.outer([-0.5, 0.5], space.whole & (space.bounds[0] < space.bounds[1]))
    kinds[columns], limits[:, columns] = REAL, np.log((space.bounds + overhang)[:, columns])
    dtype = space.dtype if space.dtype.kind == "f" else np.dtype(np.float64)
    return replace(space, kinds=kinds, limits=limits, dtype=dtype, logarithmic=())


def take_logarithms(space: Space, X: Floats) -> Floats:
    """Scale encoded designs. One from outside the bounds may hold a value that is not positive."""
    if not space.logarithmic or X.shape[-1] != space.width:
        return X
    columns = list(space.logarithmic)
    values, scaled = X[..., columns], X.copy()
    logarithms = np.log(np.maximum(values, space.limits[0, columns] / 10))
    scaled[..., columns] = np.where(values < LEAST_LABEL, logarithms, values)
    return scaled


def spread_logarithmically(space: Space, X: Floats, rng: np.random.Generator) -> Floats:
    """Turn a sample that is even between the bounds into one that is even on the logarithms.

    Each value keeps its rank, so a Latin hypercube stays one.
    """
    X, scaled_bounds = X.copy(), make_scaled_space(space).bounds
    for column in space.logarithmic:
        low, high = space.bounds[:, column]
        if low == high:
            continue
        values, is_whole = X[:, column], space.whole[column]
        if is_whole:
            shares = (values.round() - low + rng.random(len(X))) / (high - low + 1)
        else:
            shares = (values - low) / (high - low)
        values = np.exp(np.interp(shares, [0, 1], scaled_bounds[:, column]))
        X[:, column] = (values.round() if is_whole else values).clip(low, high)
    return X
