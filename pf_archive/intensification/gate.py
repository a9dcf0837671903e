"""The one gate that every child passes: bounds, then the user's repair, then novelty."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Flags, Floats
from pf_archive._space import digests as designs
from pf_archive._space import placement
from pf_archive._space.margins import NUDGE, PROBE, Margins, widths
from pf_archive._space.variables import Domain, table
from pf_archive.intensification.credit import MATING
from pf_archive.intensification.host import Host

_TRIES = 32
"""How often a repeat is changed again at most. With 90% of the designs used up, 3% then stay."""
_PATIENCE = 5
"""So many generations' worth of repeats in a row mean that no new design is within reach."""


class Gate:
    """Collects a generation's n offspring, each with the name of the move that made it."""

    def __init__(
        self, host: Host, domain: Domain | None, margins: Margins, n: int, seen: designs.Seen | None
    ) -> None:
        self.host, self.domain, self.n, self.seen = host, domain, n, seen
        self.margins = np.empty((2, 0)) if domain is None else widths(margins, domain)
        self.probe = NUDGE if margins is None else PROBE
        self._evaluated = len(seen or ())
        self.children: list[Any] = []
        self.names: list[str] = []

    @property
    def missing(self) -> int:
        return self.n - len(self.children)

    def admit(self, children: list[Any], names: Sequence[str] = ()) -> list[Any]:
        """Take the new children while there is room, and return those that are repeats.

        Children without `names` are the framework's own.
        """
        if not children:
            return []
        children = self.host.repaired(children if names else self._off_bounds(children))
        new = np.ones(len(children), dtype=np.bool_)
        if self.seen is not None:
            digests = self.host.digests(children)
            new = ~designs.repeated(self.seen, digests)
        if unknown := list(compress(children, new.tolist())):
            new[new] = self.host.unseen(unknown, self.children)
        taken = new.nonzero()[0][: self.missing].tolist()
        self.children += [children[place] for place in taken]
        self.names += [names[place] if place < len(names) else MATING for place in taken]
        if self.seen is not None and self.missing:
            # A block of their own, since the run's are long.
            old = self._evaluated
            self.seen = self.seen[:old] + designs.added(self.seen[old:], digests[taken])
        return list(compress(children, (~new).tolist()))

    def insist(self, children: list[Any], mutate: Callable[[list[Any]], list[Any]]) -> list[Any]:
        """Admit the framework's children, and change the repeats until they are new.

        Returns those that stay repeats.
        """
        repeats, failures = self.admit(children), 0
        for _ in range(_TRIES if self.seen is not None else 0):
            repeats, before = repeats[: self.missing], self.missing
            if not repeats or failures >= _PATIENCE * self.n:
                break
            X = self._rows(repeats) if self.domain and not self.domain.real else None
            if X is not None:
                X, new = self.novel(X, X)
                if not new.any():
                    break
            changed = mutate(repeats) if X is None else self.host.from_vectors(X, repeats)
            if not changed:
                break
            repeats = self.admit(changed)
            failures = failures + len(repeats) if self.missing == before else 0
        return repeats

    def settle(self, repeats: list[Any], *, tested: bool) -> None:
        """Give up on new designs, and take repeats; if `tested`, those the framework would."""
        self.seen = None
        if tested and repeats:
            repeats = list(compress(repeats, self.host.unseen(repeats, self.children)))
        self.names += [MATING] * len(repeats[: self.missing])
        self.children += repeats[: self.missing]

    def novel(self, X: NDArray[Any], parents: NDArray[Any]) -> tuple[NDArray[Any], Flags]:
        """Walk each row on, a variable at a time, while it is its parent or a design seen before.

        Also returns which rows got away.
        """
        assert self.domain is not None
        seen, X = None if self.domain.real else self.seen, X.copy()
        used_up = sum(map(len, seen or ())) >= self.domain.size
        for left in range(0 if used_up else _TRIES, -1, -1):
            stuck = (parents == X).all(axis=1)
            if seen is not None:
                stuck |= designs.repeated(seen, designs.of_table(X))
            if not (left and stuck.any()):
                break
            # Short steps would stay within a neighbourhood that is used up.
            start, far = X[stuck], left < 0.75 * _TRIES
            steps = self.domain.stepped(start, self.margins, self.host.rng, far=far)
            X[stuck] = self.inside(steps, start)
        return X, ~stuck

    def inside(self, X: Floats, parents: NDArray[Any]) -> NDArray[Any]:
        assert self.domain is not None
        return placement.inside(X, parents, self.domain, self.margins, self.host.rng)

    def _off_bounds(self, children: list[Any]) -> list[Any]:
        """Take the framework's children off any bound that a narrow margin led them onto."""
        if self.domain is None or not placement.narrow(self.domain, self.margins).any():
            return children
        X = self._rows(children)
        if X is None:
            return children
        mended = placement.off_bounds(X, self.domain, self.margins)
        for row in np.flatnonzero((mended != X).any(axis=1)).tolist():
            (children[row],) = self.host.from_vectors(mended[[row]], [children[row]])
        return children

    def _rows(self, children: list[Any]) -> NDArray[Any] | None:
        """The framework's children as rows of the domain, unless an operator has left it."""
        X = table(self.host.genes(children))
        return X if X is not None and X.shape[1] == self.margins.shape[1] else None
