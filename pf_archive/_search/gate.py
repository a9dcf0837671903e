"""The gate that every child passes: the user's repair, the rules, and the test for repeats."""

from collections.abc import Sequence
from itertools import compress
from typing import Generic

import numpy as np

from pf_archive._arrays import Flags, Floats, find_rows
from pf_archive._search.credit import MATING
from pf_archive._search.host import Host
from pf_archive._search.keeper import make_keeper
from pf_archive._search.ranking import Ranking
from pf_archive._space.digests import DigestSet, digest_rows
from pf_archive._space.placement import Placer
from pf_archive._space.tables import has_labels
from pf_archive._trials.reader import Individual

_TRIES = 32
"""A repeat is changed so often at most. With 90% of the designs used up, 3% then stay repeats."""
_SHORT_TRIES = 9
"""After so many short steps the neighbourhood seems used up, and an integer may go anywhere."""
_PATIENCE = 5
"""So many batches' worth of repeats in a row mean that no new design is within reach."""
_MOST_DROPPED = 1000
"""A batch stays short once the rules have refused so many children for each that it wants."""


class Gate(Generic[Individual]):
    """Collects `size` children, with the digest of each and the name of the move that made it.

    A child is a repeat if its design has been `seen`, is `pending`, or has been admitted.
    Where `seen` is None, repeats are not avoided. Where `placer` is None, the variables are
    opaque, and only the framework's mutation can change a repeat. A child that breaks a rule is
    mended with the help of the `parents`, or else dropped.
    """

    def __init__(
        self,
        size: int,
        host: Host[Individual],
        placer: Placer | None,
        seen: DigestSet | None,
        pending: DigestSet,
        parents: Sequence[Individual] = (),
    ) -> None:
        self.size = size
        self.children: list[Individual] = []
        self.digests: list[int] = []
        self.moves: list[str] = []
        self._host = host
        self._placer = placer
        self._seen = seen
        self._pending = pending
        self.keeper = make_keeper(host, parents)
        self._dropped = 0

    @property
    def missing(self) -> int:
        return self.size - len(self.children)

    def collect_avoided(self) -> DigestSet | None:
        """Return the designs that a child must not repeat, or None if it may repeat any."""
        if self._seen is None:
            return None
        return self._seen.join(self._pending).join(DigestSet.collect(self.digests))

    def admit(self, children: list[Individual], moves: Sequence[str] = ()) -> list[Individual]:
        """Repair the children, take the new ones while there is room, and return the repeats.

        The `moves` have made the first children, and the framework's own mating the others. Only
        the repeats among those are returned.
        """
        if not children:
            return []
        children = children[: len(moves)] + self._move_off_bounds(children[len(moves) :])
        if self.keeper is None:
            children = self._host.mating.repair(children)
        else:
            children, is_kept = self.keeper.repair(children)
            children, moves = list(compress(children, is_kept)), list(compress(moves, is_kept))
            self._dropped += len(is_kept) - len(children)
            if not children:
                return []

        digests = self._host.reader.compute_digests(children)
        avoided = self.collect_avoided()
        is_new = (
            np.ones(len(children), np.bool_) if avoided is None else ~avoided.find_repeats(digests)
        )
        needs_test = avoided is None or self._host.mating.has_own_test
        if needs_test and (unseen := list(compress(children, is_new.tolist()))):
            is_new[is_new] = self._host.mating.find_new(unseen, self.children)

        taken = find_rows(is_new)[: self.missing].tolist()
        self.children += [children[place] for place in taken]
        self.digests += digests[taken].tolist()
        self.moves += [moves[place] if place < len(moves) else MATING for place in taken]
        return [children[place] for place in find_rows(~is_new).tolist() if place >= len(moves)]

    def fill_by_mating(
        self, population: Ranking, first: Sequence[Individual] = (), moves: Sequence[str] = ()
    ) -> None:
        """Admit the `first` children, and let the framework's own mating make the rest."""
        mating, repeats = self._host.mating, []
        if first:
            rest = self.missing - len(first)
            mated = mating.breed(population, rest) if rest > 0 else []
            repeats = self.admit_with_changes([*first, *mated], moves)
        while missing := self.missing:
            children = mating.breed(population, missing)
            if not children:
                break
            dropped = self._dropped
            repeats = self.admit_with_changes(children)
            if self._dropped > _MOST_DROPPED * self.size:
                break
            if self.missing == missing and self._dropped == dropped:
                # A whole round of mating and changing has found nothing new.
                self.accept_repeats(repeats)
                repeats = []
        if repeats:
            # The framework has run out of tries.
            self.accept_repeats(repeats)

    def admit_with_changes(
        self, children: list[Individual], moves: Sequence[str] = ()
    ) -> list[Individual]:
        """Admit children, and change the mating's repeats until they are new.

        Return those that stay repeats.
        """
        repeats = self.admit(children, moves)
        if self._seen is None:
            return repeats
        failures_in_a_row = 0
        for _ in range(_TRIES):
            missing = self.missing
            repeats = repeats[:missing]
            if not repeats or failures_in_a_row >= _PATIENCE * self.size:
                break
            changed = self._change_repeats(repeats)
            if not changed:
                break
            repeats = self.admit(changed)
            failures_in_a_row = failures_in_a_row + len(repeats) if self.missing == missing else 0
        return repeats

    def accept_repeats(self, repeats: list[Individual]) -> None:
        """Give up on new designs, and take those of the repeats that stock would evaluate.

        From this call on, only the framework's own test for duplicates holds at this gate.
        """
        if repeats and self.missing and self._pending.size:
            # A pending design may never be told, so it is the first to be allowed again.
            self._pending = DigestSet()
            repeats = self.admit_with_changes(repeats)
        self._seen = None
        if not (repeats and self.missing):
            return
        if taken := self._host.mating.allow_repeats(repeats, self.children)[: self.missing]:
            self.children += taken
            self.digests += self._host.reader.compute_digests(taken).tolist()
            self.moves += [MATING] * len(taken)

    def land(self, steps: Floats, parent_X: Floats) -> tuple[Floats, Flags]:
        """Return where the children of moves end, and which of them are new.

        One that a `Step` rounds back to a known design is given up. Its move meant a small change,
        and a whole step at random does worse than a child of the mating.
        """
        placer = self._placer
        assert placer is not None
        tries = 0 if placer.space.stepped.any() else _TRIES
        return self.walk_to_new(placer.place(steps, parent_X), parent_X, tries)

    def walk_to_new(self, X: Floats, parent_X: Floats, tries: int = _TRIES) -> tuple[Floats, Flags]:
        """Move each encoded child on, a variable at a time, while it is its parent or a repeat.

        Return where the children ended, and which of them got away.
        """
        placer = self._placer
        assert placer is not None
        # Real variables hardly ever repeat a design, and `admit` finds it if they do.
        avoided = self.collect_avoided() if placer.space.may_repeat else None
        is_used_up = avoided is not None and avoided.size >= placer.space.size
        if is_used_up:
            tries = 0
        X = X.copy()
        for attempt in range(tries + 1):
            is_stuck = (parent_X == X).all(axis=1)
            if avoided is not None:
                is_stuck |= avoided.find_repeats(digest_rows(X))
            if attempt == tries or not is_stuck.any():
                break
            steps = placer.step_one_variable(X[is_stuck], far=attempt >= _SHORT_TRIES)
            X[is_stuck] = placer.place(steps, X[is_stuck])
        return X, ~is_stuck

    def build_children(self, X: Floats, parents: Sequence[Individual]) -> list[Individual]:
        """Turn encoded designs into individuals, one for each parent."""
        reader = self._host.reader
        designs = reader.space.decode(X, reader.read_designs(parents))
        return self._host.operators.build_children(designs, parents)

    def _change_repeats(self, repeats: list[Individual]) -> list[Individual]:
        """Return changed children, or none if there is no way to change them."""
        can_walk = self._placer is not None and self._placer.space.may_repeat
        X = self._encode(repeats) if can_walk else None
        if X is None:
            return self._host.mating.change_repeats(repeats, self.size)
        X, is_new = self.walk_to_new(X, X)
        return self.build_children(X, repeats) if is_new.any() else []

    def _move_off_bounds(self, children: list[Individual]) -> list[Individual]:
        """Take the framework's children off any bound that a narrow margin has led them onto."""
        if not children or self._placer is None or not self._placer.narrow_margins.any():
            return children
        X = self._encode(children)
        if X is None:
            return children
        moved = self._placer.move_off_bounds(X)
        for row in find_rows((moved != X).any(axis=1)).tolist():
            (children[row],) = self.build_children(moved[[row]], [children[row]])
        return children

    def _encode(self, children: list[Individual]) -> Floats | None:
        """Encode the framework's children, unless an operator has made something else of one."""
        reader = self._host.reader
        X = reader.space.try_encode(reader.read_designs(children))
        return None if X is None or has_labels(X) else X
