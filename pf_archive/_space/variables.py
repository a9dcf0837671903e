"""The one description of a run's variables: what a child may be, or None if they are opaque."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats, Indices, below, stacked
from pf_archive.intensification.host import CHOICE, REAL, Host


@dataclass(frozen=True, eq=False)
class Domain:
    """Variables that are numbers, equally many in each individual. Generations share one."""

    bounds: Floats
    """A row of lower bounds and one of upper; infinite where there is none."""
    fixed: Flags
    """Those that a child takes from its parent: frozen, or a choice among values already there."""
    whole: Flags
    """Integers, bits and choices."""
    unordered: Flags
    """Choices, each as the place of its option."""
    dtype: np.dtype[Any]

    @cached_property
    def free(self) -> Indices:
        return np.flatnonzero(~self.fixed)

    @cached_property
    def real(self) -> bool:
        """Whether no variable is whole."""
        return not self.whole.any()

    @cached_property
    def spans(self) -> Floats:
        """Each real variable's range, or 1 if it is open. 0 for the whole ones."""
        spans = self.bounds[1] - self.bounds[0]
        return np.where(self.whole, 0.0, np.where(spans < np.inf, spans, 1.0))

    @cached_property
    def rounding(self) -> Floats:
        """How near to each bound a real variable is safe from rounding onto it."""
        precision = np.finfo(self.dtype).eps ** 0.75 if self.dtype.kind == "f" else 0
        return precision * np.where(np.isinf(self.bounds) | self.whole, 0.0, np.abs(self.bounds))

    @cached_property
    def size(self) -> float:
        """How many designs there are at most."""
        counts = np.where(self.whole, self.bounds[1] - self.bounds[0] + 1, np.inf)
        with np.errstate(over="ignore"):
            return float(counts[self.bounds[0] < self.bounds[1]].prod())

    def stepped(
        self, X: NDArray[Any], margins: Floats, rng: np.random.Generator, *, far: bool = False
    ) -> Floats:
        """With one variable of each row moved, by 1% to 30% of its range, evenly on a log scale.

        From a margin it moves inward. A whole one moves by 1 at least, and stays within its bounds.
        A choice takes any other value, and if `far` so does a bounded integer.
        """
        n, X = len(X), X.astype(np.float64)
        rows, columns = np.arange(n), self.free[below(len(self.free), n, rng)]
        x, (low, high) = X[rows, columns], self.bounds.take(columns, axis=1)
        bounded, (shares, coins) = high - low < np.inf, rng.random((2, n))
        # An open variable's own size stands in for its range.
        spans = np.where(bounded, high - low, np.abs(x) + (x == 0))
        steps = spans * 0.3 * 30**-shares
        first, last = low + margins[0][columns], high - margins[1][columns]
        signs = np.where((x <= first) | ((x < last) & (coins < 0.5)), 1, -1)
        moved = x + signs * steps
        if not self.real:
            whole = (x + signs * np.ceil(steps)).clip(low, high)
            with np.errstate(invalid="ignore"):
                other = low + (x - low + np.ceil(spans * shares)) % (spans + 1)
            anywhere = (self.whole if far else self.unordered)[columns] & bounded
            moved = np.where(anywhere, other, np.where(self.whole[columns], whole, moved))
        X[rows, columns] = moved
        return X


def table(genes: Sequence[Any]) -> NDArray[Any] | None:
    """The rows as one array, if they are finite numbers and equally many in each."""
    try:
        X = stacked(genes)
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
    facts = np.empty((4, X.shape[1]))
    facts[0], facts[1], moved, facts[3] = host.variables(individuals, X.shape[1])
    facts[2] = True if host.vectors else moved
    if host.blends and not facts[2].all():
        facts[2, (X[0] != X).any(axis=0)] = True
    domain = _domain(facts.tobytes(), X.dtype, bool(host.vectors))
    return opaque if domain is None else (domain, X)


@lru_cache(maxsize=8)
def _domain(facts: bytes, dtype: np.dtype[Any], vouched: bool) -> Domain | None:
    """From a row each of lower and upper bounds, of who is moved, and of kinds."""
    low, high, moved, kinds = np.frombuffer(facts).reshape(4, -1)
    if dtype.kind != "f" and (kinds == REAL).any() and not vouched:
        return None
    whole = (kinds != REAL) | (dtype.kind != "f")
    bounds = np.where(whole, [np.ceil(low), np.floor(high)], [low, high])
    if dtype.kind == "b":
        bounds = bounds.clip(0, 1)
    fixed = (bounds[0] >= bounds[1]) | (moved == 0)
    return None if fixed.all() else Domain(bounds, fixed, whole, kinds == CHOICE, dtype)
