"""The one description of a run's variables: what a child may be, or None if they are opaque."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats
from pf_archive.intensification.host import CHOICE, INTEGER, REAL, Host


class Domain(NamedTuple):
    """Variables that are numbers, equally many in each individual."""

    bounds: Floats
    """A row of lower bounds and one of upper; infinite where there is none."""
    fixed: Flags
    """Those that a child takes from its parent: frozen, or a choice among values already there."""
    whole: Flags
    """Integers, bits and choices."""
    unordered: Flags
    """Choices, each as the place of its option."""
    dtype: np.dtype[Any]

    @property
    def spans(self) -> Floats:
        """Each variable's range, or 1 if it is open."""
        spans = self.bounds[1] - self.bounds[0]
        return np.where(spans < np.inf, spans, 1.0)

    @property
    def size(self) -> float:
        """How many designs there are at most."""
        counts = np.where(self.whole, self.bounds[1] - self.bounds[0] + 1, np.inf)
        with np.errstate(over="ignore"):
            return float(counts[self.bounds[0] < self.bounds[1]].prod())

    def stepped(self, X: NDArray[Any], rng: np.random.Generator, *, far: bool = False) -> Floats:
        """With one variable of each row moved, by 1% to 30% of its range, evenly on a log scale.

        A whole one moves by 1 at least, and stays within its bounds. A choice takes any other
        value, and if `far` so does a bounded integer.
        """
        free, n, X = np.flatnonzero(~self.fixed), len(X), X.astype(np.float64)
        rows, columns = np.arange(n), free[rng.integers(len(free), size=n)]
        x, (low, high) = X[rows, columns], self.bounds[:, columns]
        # An open variable's own size stands in for its range.
        spans = np.where(high - low < np.inf, high - low, np.abs(x) + (x == 0))
        shares, signs = rng.random(n), 2 * rng.integers(2, size=n) - 1
        anywhere = (self.whole if far else self.unordered)[columns] & (high - low < np.inf)
        steps = spans * np.where(anywhere, shares, 0.3 * 30**-shares)
        signs = np.where(x <= low, 1, np.where(x >= high, -1, signs))
        whole = np.clip(x + signs * np.ceil(steps), low, high)
        with np.errstate(invalid="ignore"):
            whole = np.where(anywhere, low + (x - low + np.ceil(steps)) % (spans + 1), whole)
        X[rows, columns] = np.where(self.whole[columns], whole, x + signs * steps)
        return X


def table(genes: Sequence[Any]) -> NDArray[Any] | None:
    """The rows as one array, if they are finite numbers and equally many in each."""
    try:
        X = np.array(genes)
    except (TypeError, ValueError):
        return None
    return X if X.ndim == 2 and X.size and X.dtype.kind in "biuf" and np.isfinite(X).all() else None


def described(host: Host, individuals: Sequence[Any]) -> tuple[Domain | None, NDArray[Any]]:
    """The domain of all that the run may breed from, and their variables.

    Without the user's word, a variable is free only if the run's operators would move it.
    """
    opaque = None, np.empty((len(individuals), 0))
    if host.custom or not (host.roams if host.vectors is None else host.vectors):
        return opaque
    X = table(host.genes(individuals))
    if X is None and host.vectors:
        raise ValueError("vectors= needs individuals of equally many finite numbers")
    if X is None:
        return opaque
    bounds, kinds = np.empty((2, X.shape[1])), np.empty(X.shape[1])
    bounds[0], bounds[1], mutated, kinds[:] = host.variables(individuals, X.shape[1])
    if X.dtype.kind != "f" and (kinds == REAL).any():
        if not host.vectors:
            return opaque
        kinds[kinds == REAL] = INTEGER
    if X.dtype.kind == "b":
        bounds = bounds.clip(0, 1)
    whole = kinds != REAL
    bounds = np.where(whole, [np.ceil(bounds[0]), np.floor(bounds[1])], bounds)
    fixed = bounds[0] >= bounds[1]
    if not (host.vectors or np.all(mutated)):
        fixed |= ~(np.asarray(mutated) | (host.blends & (X[0] != X).any(axis=0)))
    return opaque if fixed.all() else (Domain(bounds, fixed, whole, kinds == CHOICE, X.dtype), X)
