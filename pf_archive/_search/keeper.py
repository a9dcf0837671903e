"""Makes individuals keep the rules, whoever has made them."""

import operator
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, cycle, islice
from typing import Generic

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._search.host import Host
from pf_archive._space.margins import Margins
from pf_archive._space.rule_placement import RuledPlacer, make_placer
from pf_archive._space.rulebook import RuledSpace
from pf_archive._space.tables import NoTable, has_labels
from pf_archive._trials.reader import Individual

_TURNS = 3
"""The user's repair and the rules take so many turns at most. The rules have the last."""
_MOST_DRAWS = 50_000
"""A search for allowed designs ends here. It finds 50 if one design in a thousand is allowed."""
_DRAWS_A_ROUND = 250
_COMPARED = 32
"""A forbidden child turns to the nearest of so many allowed designs."""
_NOTHING_ALLOWED = (
    f"none of {_MOST_DRAWS:,} designs from all over the space keeps the rules. Check that the "
    "sums can hold together, and the test of any Require. If allowed designs are so rare, put one "
    "into the first population"
)


class Keeper(Generic[Individual]):
    """Those of the `known` individuals that keep the rules show where designs are allowed."""

    def __init__(
        self, space: RuledSpace, host: Host[Individual], known: Sequence[Individual]
    ) -> None:
        self._space, self._host, self._known = space, host, known

    def repair(self, children: list[Individual]) -> tuple[list[Individual], Flags]:
        """Return the children after the user's repair and the rules, and which keep the rules."""
        children, places = list(children), list(range(len(children)))
        for _ in range(_TURNS):
            repaired = self._host.mating.repair([children[place] for place in places])
            mended = self._mend(repaired)
            for place, child in zip(places, mended, strict=True):
                children[place] = child
            has_changed = map(operator.is_not, repaired, mended)
            places = list(compress(places, has_changed))
            if not places:
                break
        return children, self._find_keeping(children)

    def _conform(self, individuals: list[Individual]) -> list[Individual]:
        """Return them with their steps, sums and unused variables as the rules want them."""
        X = self._tabulate(individuals)
        if X is None:
            return individuals
        return self._write(individuals, X, self._space.conform(X, self._host.operators.rng))

    def replace_forbidden(self, individuals: list[Individual]) -> list[Individual]:
        """Put an allowed design from anywhere in the place of each that is forbidden.

        Too few may be found. The others then stay as they are, for `repair` to mend.
        """
        individuals = list(self._conform(individuals))
        places = np.flatnonzero(~self._find_keeping(individuals)).tolist()
        found = self._search(individuals, len(places)) if places else []
        for place, one in zip(places, found, strict=False):
            individuals[place] = one
        self._known = [*self._known, *individuals]
        if places and not self._find_keeping(self._known).any():
            raise ValueError(_NOTHING_ALLOWED)
        return individuals

    def _mend(self, children: list[Individual]) -> list[Individual]:
        X, space = self._tabulate(children), self._space
        if X is None:
            return children
        mended = space.conform(X, self._host.operators.rng)
        # Without a free variable no step leads to the edge, so a forbidden child is dropped.
        rows = np.flatnonzero(~space.find_allowed(mended)) if len(space.free) else np.arange(0)
        if len(rows) and len(self._anchors):
            mended[rows] = self._placer.mend(mended[rows], self._find_nearest(mended[rows]))
        return self._write(children, X, mended)

    @cached_property
    def _placer(self) -> RuledPlacer:
        placer = make_placer(self._space, Margins(), self._host.operators.rng)
        assert isinstance(placer, RuledPlacer)
        return placer

    @cached_property
    def _anchors(self) -> Floats:
        designs = self._host.reader.read_designs(self._known)
        X = self._space.encode_each(designs, self._space.width)
        return X[self._space.find_fitting(X) & self._space.find_fitting_designs(designs)]

    def _find_nearest(self, X: Floats) -> Floats:
        """Return the nearest to each design of a sample of the anchors."""
        anchors = self._host.operators.rng.permutation(self._anchors)[:_COMPARED]
        spans = np.ptp(np.concatenate([anchors, X]), axis=0)
        distances = (np.abs(X[:, None] - anchors) / np.where(spans > 0, spans, 1)).sum(axis=2)
        return np.asarray(anchors[distances.argmin(axis=1)])

    def _search(self, like: list[Individual], n: int) -> list[Individual]:
        """Return up to n allowed designs. Opaque ones are sought by the framework's operators."""
        operators, found = self._host.operators, list[Individual]()
        walkers = list(islice(cycle(like), _DRAWS_A_ROUND))
        X = self._tabulate(walkers) if len(self._space.free) else None
        for _ in range(_MOST_DRAWS // _DRAWS_A_ROUND):
            if X is not None:
                drawn, is_allowed = self._placer.draw_allowed(self._placer.move_inside(X))
                found += self._write(list(compress(walkers, is_allowed)), None, drawn[is_allowed])
            elif operators.can_mutate or operators.can_cross:
                mates = [walkers[row] for row in operators.rng.permutation(len(walkers))]
                if operators.can_mutate:
                    walkers = operators.mutate(walkers)
                else:
                    walkers = operators.cross(walkers, mates)
                walkers, is_allowed = self.repair(walkers)
                found += compress(walkers, is_allowed)
            if len(found) >= n:
                break
        return found[:n]

    def _find_keeping(self, individuals: Sequence[Individual]) -> Flags:
        return self._space.find_keeping(self._host.reader.read_designs(individuals))

    def _tabulate(self, individuals: list[Individual]) -> Floats | None:
        """Return None if the designs are opaque, or an operator has put other values into one."""
        if not (individuals and self._space.width):
            return None
        try:
            X = self._space.tabulate(self._host.reader.read_designs(individuals))
        except NoTable:
            return None
        return None if has_labels(self._space.pin(X)) else X

    def _write(
        self, individuals: list[Individual], old: Floats | None, X: Floats
    ) -> list[Individual]:
        """Return the individuals with the designs X. Only those that change are copies."""
        reader, written = self._host.reader, list(individuals)
        rows = np.arange(len(X)) if old is None else np.flatnonzero((old != X).any(axis=1))
        changed = [individuals[row] for row in rows]
        designs = self._space.decode(X[rows], reader.read_designs(changed)) if changed else []
        for row, design in zip(rows.tolist(), designs, strict=True):
            written[row] = reader.copy_with_design(individuals[row], design)
        return written


def make_keeper(host: Host[Individual], known: Sequence[Individual]) -> Keeper[Individual] | None:
    """A run without rules has none."""
    space = host.reader.space if host.options.rules else None
    return Keeper(space, host, known) if isinstance(space, RuledSpace) else None
