"""The one description of a run's variables: what a child may be, or None if they are opaque."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats
from pf_archive.intensification.host import Host


class Domain(NamedTuple):
    """Variables that are numbers, equally many in each individual."""

    bounds: Floats
    """A row of lower bounds and one of upper; infinite where there is none."""
    fixed: Flags
    """Those that a child takes from its parent: frozen, or a choice among values already there."""
    dtype: np.dtype[Any]
    """Real, or integer."""

    @property
    def spans(self) -> Floats:
        """Each variable's range, or 1 if it is open."""
        spans = self.bounds[1] - self.bounds[0]
        return np.where(spans < np.inf, spans, 1.0)


def table(genes: Sequence[Any]) -> NDArray[Any] | None:
    """The rows as one array, if they are finite numbers and equally many in each."""
    try:
        X = np.array(genes)
    except (TypeError, ValueError):
        return None
    return X if X.ndim == 2 and X.size and X.dtype.kind in "iuf" and np.isfinite(X).all() else None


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
    if X is None or not (host.vectors or X.dtype.kind == "f"):
        return opaque
    bounds = np.empty((2, X.shape[1]))
    bounds[0], bounds[1], mutated = host.variables(X.shape[1])
    fixed = bounds[0] == bounds[1]
    if not (host.vectors or np.all(mutated)):
        fixed |= ~(np.asarray(mutated) | (host.blends & (X[0] != X).any(axis=0)))
    return opaque if fixed.all() else (Domain(bounds, fixed, X.dtype), X)
