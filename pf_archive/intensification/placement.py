"""Where a step lands: on a whole value, or between the margins of the bounds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats
from pf_archive.intensification.domain import Domain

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
    bounds, fixed, whole, _, dtype = domain
    if not whole.any():
        return _within(X, parents, domain, margins, rng)
    rounded = np.floor(X + rng.random(X.shape)).clip(*bounds).astype(dtype)
    rounded = np.where(fixed | (parents == X), parents, rounded)
    if whole.all():
        return rounded
    return np.where(whole, rounded, _within(X, parents, domain, margins, rng))


def _within(
    X: Floats, parents: NDArray[Any], domain: Domain, margins: Floats, rng: np.random.Generator
) -> NDArray[Any]:
    """What passed a bound closes in on it by a random factor instead, and stops at the margin.

    Or where its parent already is. It takes the last of the way at once: children that beat
    each other by ever smaller amounts there would grow a tail on the front.
    """
    (low, high), fixed, _, _, dtype = domain
    clear = (low + margins[0] <= X) & (high - margins[1] >= X)
    rows, columns = np.nonzero(~clear)
    with np.errstate(all="ignore"):
        sides = (X[rows, columns] >= (low + margins[0])[columns]).astype(np.int64)
        bound, margin = domain.bounds[sides, columns], margins[sides, columns]
        inward = 1 - 2 * sides
        now, before = (inward * (some[rows, columns] - bound) for some in (X, parents))
        closing = rng.random(len(rows)) ** 3 * before
        closing[closing < _LAST_STEP * domain.spans[columns]] = 0
        nearest = np.where((before > 0) & (before < margin), before, margin)
        distance = np.fmax(np.where(now > 0, now, closing), nearest)
        X = X.astype(dtype)
        X[rows, columns] = bound + inward * np.where(now == before, now, distance)
        return np.where((low < X) & (high > X) & ~fixed, X, parents)


def narrow(domain: Domain, margins: Floats) -> Flags:
    """The bounds onto which the run's own operators may round."""
    return (margins < _ROUNDING * domain.spans) & ~domain.whole


def off_bounds(X: NDArray[Any], domain: Domain, margins: Floats) -> NDArray[Any]:
    """With what lies on a `narrow` bound put back to its margin."""
    (low, high), mended, risky = domain.bounds, X.copy(), narrow(domain, margins)
    np.copyto(mended, low + margins[0], "unsafe", risky[0] & (low == X))
    np.copyto(mended, high - margins[1], "unsafe", risky[1] & (high == X))
    return mended
