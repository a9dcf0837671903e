"""Where a step lands: on a whole value, or between the margins of the bounds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats
from pf_archive._space.variables import Domain

_LAST_STEP = 1e-3
"""Of the range. A child that closes in this far goes on to the margin."""
_ROUNDING = 1e-8
"""Of the range. From a margin this narrow, the run's own operators may round onto the bound."""


def inside(
    X: Floats, parents: NDArray[Any], domain: Domain, margins: Floats, rng: np.random.Generator
) -> NDArray[Any]:
    """The steps of the moves as points of the domain, in the parents' type.

    A whole variable is rounded up with the chance of its fraction, so small steps still count.
    """
    if domain.real:
        return _within(X, parents, domain, margins, rng)
    rounded = np.floor(X + rng.random(X.shape)).clip(*domain.bounds).astype(domain.dtype)
    rounded = np.where(domain.fixed | (parents == X), parents, rounded)
    if domain.whole.all():
        return rounded
    return np.where(domain.whole, rounded, _within(X, parents, domain, margins, rng))


def _within(
    X: Floats, parents: NDArray[Any], domain: Domain, margins: Floats, rng: np.random.Generator
) -> NDArray[Any]:
    """What passed a bound closes in on it by a random factor instead, and stops at the margin.

    Or where its parent already is. It takes the last of the way at once: children that beat
    each other by ever smaller amounts there would grow a tail on the front.
    """
    low, high = domain.bounds
    above = low + margins[0] <= X
    rows, columns = (~(above & (high - margins[1] >= X))).nonzero()
    with np.errstate(all="ignore"):
        steps, X = X, X.astype(domain.dtype)
        if len(rows):
            sides = above[rows, columns].astype(np.int64)
            bound, margin = domain.bounds[sides, columns], margins[sides, columns]
            inward = 1.0 - 2 * sides
            now, before = (inward * (some[rows, columns] - bound) for some in (steps, parents))
            closing = rng.random(len(rows)) ** 3 * before
            closing[closing < _LAST_STEP * domain.spans[columns]] = 0
            nearest = np.where((before > 0) & (before < margin), before, margin)
            distance = np.fmax(np.where(now > 0, now, closing), nearest)
            X[rows, columns] = bound + inward * np.where(now == before, now, distance)
        return np.where((low < X) & (high > X) & ~domain.fixed, X, parents)


def narrow(domain: Domain, margins: Floats) -> Flags:
    """The bounds onto which the run's own operators may round."""
    return margins < _ROUNDING * domain.spans


def off_bounds(X: NDArray[Any], domain: Domain, margins: Floats) -> NDArray[Any]:
    """With what lies on a `narrow` bound put back to its margin."""
    (low, high), mended, risky = domain.bounds, X.copy(), narrow(domain, margins)
    np.copyto(mended, low + margins[0], "unsafe", risky[0] & (low == X))
    np.copyto(mended, high - margins[1], "unsafe", risky[1] & (high == X))
    return mended
