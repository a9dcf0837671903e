"""Designs that no results have bred: for a start, or while no design can be a parent."""

from collections.abc import Sequence
from itertools import compress, cycle, islice
from typing import Generic

import numpy as np

from pf_archive._arrays import Floats, draw_below
from pf_archive._run.experience import Experience
from pf_archive._run.offspring import Offspring
from pf_archive._search.gate import Gate
from pf_archive._search.host import Host
from pf_archive._search.keeper import make_keeper
from pf_archive._space.digests import DigestSet
from pf_archive._space.placement import Placer
from pf_archive._space.rule_placement import make_placer
from pf_archive._space.tables import has_labels
from pf_archive._trials.reader import Individual


class Drawer(Generic[Individual]):
    """Its designs avoid those that are `seen` or `pending`. It changes nothing of the run."""

    def __init__(
        self, host: Host[Individual], experience: Experience, seen: DigestSet, pending: DigestSet
    ) -> None:
        self.experience = experience
        self._host = host
        self._seen = seen if host.options.avoid_repeats else None
        self._pending = pending

    def draw(self, n: int, like: Sequence[Individual]) -> Offspring[Individual]:
        """Return up to n new designs from anywhere in the space, for want of parents.

        Opaque variables cannot be drawn. There the framework's operators vary those that they are
        to be `like`, which need no results.
        """
        operators = self._host.operators
        X, placer = self._encode(like)
        rows, others = draw_below(len(like), (2, n), operators.rng)
        parents, mates = [like[row] for row in rows], [like[row] for row in others]
        gate = Gate(n, self._host, placer, self._seen, self._pending, like)
        if placer is not None:
            steps = placer.draw_anywhere(X, n)
            children = gate.build_children(placer.place(steps, X[rows]), parents)
        elif operators.can_cross:
            children = operators.cross(parents, mates)
        else:
            children = operators.mutate(parents) if operators.can_mutate else []
        gate.admit_with_changes(children)
        return Offspring(gate.children, gate.digests, gate.moves)

    def move_inside(self, unfit: Sequence[Individual], n: int) -> Offspring[Individual]:
        """Return n new designs that fit the space, each as near as it can be to an `unfit` one."""
        reader = self._host.reader
        placer = make_placer(reader.space, self.experience.margins, self._host.operators.rng)
        can_step = len(reader.space.free) > 0
        gate = Gate(n, self._host, placer if can_step else None, self._seen, self._pending)
        parents = list(islice(cycle(unfit), n))
        if reader.space.width:
            X = placer.move_inside(reader.space.encode(reader.read_designs(parents)))
            children = gate.build_children(X, parents)
        else:
            children = list(map(reader.copy_unevaluated, parents))
        if gate.keeper is not None:
            children = gate.keeper.replace_forbidden(children)
        gate.accept_repeats(gate.admit_with_changes(children))
        return Offspring(gate.children, gate.digests, gate.moves)

    def obey(self, first: list[Individual], others: list[Individual]) -> list[Individual]:
        """Return the unevaluated designs of a start as they keep the rules, beside some `others`.

        Those that keep them already stay as they are. The rest take no notice of what the run has
        seen, so a script that is run again has the same start.
        """
        reader, placer = self._host.reader, self._encode(first)[1]
        keeper = make_keeper(self._host, others)
        if keeper is None:
            return first
        replaced = keeper.replace_forbidden(first)
        is_same = np.array([a is b for a, b in zip(first, replaced, strict=True)], dtype=np.bool_)
        is_same &= reader.space.find_fitting_designs(reader.read_designs(replaced))
        kept, changed = list(compress(first, is_same)), list(compress(replaced, ~is_same))
        taken = DigestSet.collect(Offspring.describe(kept + others, reader).digests)
        seen = None if self._seen is None else taken
        # The gate mends a child toward these. It gets copies, since a repair may work in place.
        anchors = list(map(reader.copy, replaced)) + others
        gate = Gate(len(changed), self._host, placer, seen, DigestSet(), anchors)
        gate.accept_repeats(gate.admit_with_changes(changed))
        return kept + gate.children

    def _encode(self, parents: Sequence[Individual]) -> tuple[Floats, Placer | None]:
        """Encode the parents, and return the placer of their steps. Opaque variables have none."""
        reader, space = self._host.reader, self._host.reader.space
        X = None
        if space.may_allow_steps and self._host.options.operator is None:
            X = space.try_encode(reader.read_designs(parents))
        # No step can start from a value that is no number, which the table holds as a label.
        if X is not None and len(X) and not has_labels(X):
            space = space.free_blended_variables(X)
            if len(space.free):
                placer = make_placer(space, self.experience.margins, self._host.operators.rng)
                # The run's operators may have taken a parent out of bounds. Steps start inside.
                return placer.move_inside(X), placer
        return np.empty((len(parents), 0)), None
