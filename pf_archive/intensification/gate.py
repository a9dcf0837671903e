"""The one gate that every child passes: bounds, then the user's repair, then novelty."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats
from pf_archive.intensification.credit import MATING
from pf_archive.intensification.domain import Domain, table
from pf_archive.intensification.host import Host
from pf_archive.intensification.margins import NUDGE, PROBE, Margins, widths

_LAST_STEP = 1e-3
"""Of the range. A child that closes in this far goes on to the margin."""
_ROUNDING = 1e-8
"""Of the range. From a margin this narrow, the run's own operators may round onto the bound."""


class Gate:
    """Collects a generation's n offspring, each with the name of the move that made it."""

    def __init__(self, host: Host, domain: Domain | None, margins: Margins, n: int) -> None:
        self.host, self.domain, self.n = host, domain, n
        self.margins = np.empty((2, 0)) if domain is None else widths(margins, domain)
        self.probe = NUDGE if margins is None else PROBE
        self.children: list[Any] = []
        self.names: list[str] = []

    @property
    def missing(self) -> int:
        return self.n - len(self.children)

    def admit(
        self, children: list[Any], names: Sequence[str] = (), *, repeats: bool = False
    ) -> list[Any]:
        """Take the new children while there is room, and return those that are repeats.

        Children without `names` are the framework's own. `repeats` takes those too.
        """
        if not children:
            return []
        children = self.host.repaired(children if names else self._off_bounds(children))
        new = [True] * len(children) if repeats else self.host.unseen(children, self.children)
        places = np.flatnonzero(new)[: self.missing].tolist()
        self.children += [children[place] for place in places]
        self.names += [names[place] if place < len(names) else MATING for place in places]
        return [child for child, taken in zip(children, new, strict=True) if not taken]

    def inside(self, X: Floats, parents: NDArray[Any]) -> NDArray[Any]:
        """The steps of the moves as points of the domain, in the parents' type.

        What passed a bound closes in on it by a random factor instead, and stops at the margin, or
        where its parent already is. It takes the last of the way at once: children that beat each
        other by ever smaller amounts there would grow a tail on the front.
        """
        assert self.domain is not None
        (low, high), fixed, dtype = self.domain
        if dtype.kind != "f":
            rounded = X.round().clip(np.ceil(low), np.floor(high)).astype(dtype)
            return np.where(fixed, parents, rounded)
        clear = (low + self.margins[0] <= X) & (high - self.margins[1] >= X)
        rows, columns = np.nonzero(~clear)
        with np.errstate(all="ignore"):
            sides = (X[rows, columns] >= (low + self.margins[0])[columns]).astype(np.int64)
            bound, margin = self.domain.bounds[sides, columns], self.margins[sides, columns]
            inward = 1 - 2 * sides
            now, before = (inward * (some[rows, columns] - bound) for some in (X, parents))
            closing = self.host.rng.random(len(rows)) ** 3 * before
            closing[closing < _LAST_STEP * self.domain.spans[columns]] = 0
            nearest = np.where((before > 0) & (before < margin), before, margin)
            distance = np.fmax(np.where(now > 0, now, closing), nearest)
            X = X.astype(dtype)
            X[rows, columns] = bound + inward * np.where(now == before, now, distance)
            return np.where((low < X) & (high > X) & ~fixed, X, parents)

    def _off_bounds(self, children: list[Any]) -> list[Any]:
        """Take the framework's children off any bound that a narrow margin led them onto."""
        if self.domain is None or self.domain.dtype.kind != "f":
            return children
        narrow = self.margins < _ROUNDING * self.domain.spans
        X = table(self.host.genes(children)) if narrow.any() else None
        if X is None or X.shape[1] != narrow.shape[1]:
            return children
        (low, high), mended = self.domain.bounds, X.copy()
        np.copyto(mended, low + self.margins[0], "unsafe", narrow[0] & (low == X))
        np.copyto(mended, high - self.margins[1], "unsafe", narrow[1] & (high == X))
        for row in np.flatnonzero((mended != X).any(axis=1)).tolist():
            (children[row],) = self.host.from_vectors(mended[[row]], [children[row]])
        return children
