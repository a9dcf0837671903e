"""The children that are bred within a family: how many each gets, and how they are made."""

from collections import Counter
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from pf_archive._arrays import Floats, draw_below
from pf_archive._search.credit import MOST_SHARE, deal
from pf_archive._search.elites import POOL_SIZE
from pf_archive._search.families.register import MOST_FAMILIES, Register
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.search import take_steps
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.margins import Margins
from pf_archive._space.placement import Placer
from pf_archive._space.rule_placement import RuledPlacer, make_placer
from pf_archive._trials.reader import Individual

_CROWD = 50
"""More families get a smaller share. Too few children would be left for each, and the whole
population learns more by changing one switch at a time."""
_UNTRIED_MERIT = 3.0
"""A family that has had no child counts as so many average ones."""
_BORROWING = 0.7
"""This share of the new starts copies its shared variables from a member of the population."""


class Family(NamedTuple):
    digest: int
    members: Parents
    """An untried family has one that was never evaluated, and lends only its variables."""
    is_untried: bool
    placer: Placer
    """It changes only the variables that the family uses, and no switch."""


class FamilyBreeder(Generic[Individual]):
    """`X` holds the encoded designs of the `population`."""

    def __init__(
        self,
        register: Register,
        population: Ranking,
        X: Floats,
        placer: RuledPlacer,
        margins: Margins,
        host: Host[Individual],
    ) -> None:
        self._register, self._population, self._X = register, population, X
        self._placer, self._margins, self._host = placer, margins, host
        self._space, self._rng = placer.space, placer.rng

    def allot(self, limit: int) -> list[tuple[Family, int]]:
        """Return the families that get any of `limit` children, and how many each gets.

        One that fills much of the population leaves its children to the other moves.
        """
        rows = draw_below(len(self._X), MOST_FAMILIES, self._rng)
        drawn, is_allowed = self._placer.draw_allowed(self._X[rows])
        digests = self._space.find_families(drawn).tolist()
        known = self._register.members
        untried = {
            digests[row]: row for row in np.flatnonzero(is_allowed) if digests[row] not in known
        }

        room = min(1, _CROWD / max(len(known) + len(untried), 1))
        merits = {family: self._register.compute_merit(family) for family in known}
        merits |= dict.fromkeys(untried, _UNTRIED_MERIT * room**2)
        counts = deal(merits, limit, self._rng, MOST_SHARE * room)

        present = Counter(self._space.find_families(self._X).tolist())
        allotted = []
        for digest, count in counts.items():
            if not count or (present[digest] >= min(POOL_SIZE, len(self._X) / 2)):
                continue
            if digest in known:
                designs = self._host.reader.read_designs(known[digest].individuals.tolist())
                members = Parents(known[digest], self._space.encode(designs))
            else:
                place = [untried[digest]]
                members = Parents(self._population.solutions.take(rows[place]), drawn[place])
            allotted.append((self._describe(digest, members, digest not in known), count))
        return allotted

    def start_anew(self, family: Family, n: int) -> Parents:
        """Return n designs of the family, each listed with the member that it stems from.

        Half of them have the family's own variables from anywhere, and half from that member.
        """
        space, rng, placer = self._space, self._rng, family.placer
        stems = family.members.take(draw_below(len(family.members.X), n, rng))
        lenders = self._X[self._population.hold_tournaments(n, rng)]
        is_fresh = (rng.random((n, 1)) < 0.5) | family.is_untried
        is_lent = space.find_used(lenders) & (rng.random((n, 1)) < _BORROWING)
        anywhere = placer.draw_anywhere(self._X, n)
        steps = np.where(is_fresh, anywhere, take_logarithms(space, stems.X))
        steps = np.where(is_lent, take_logarithms(space, lenders), steps)
        return stems._replace(X=placer.place(steps, stems.X))

    def breed(self, family: Family, n: int) -> Parents:
        """Return n designs likewise. The more members there are, the more come from the moves."""
        members = family.members
        has_moves = len(members.X) > 1 and len(family.placer.space.free)
        moved = self._rng.binomial(n, len(members.X) / POOL_SIZE * MOST_SHARE) if has_moves else 0
        fresh = self.start_anew(family, n - moved)
        if not moved:
            return fresh
        alive = np.arange(len(members.X))
        _, rows, X = take_steps(members, alive, moved, family.placer, self._host.archiver)
        return fresh.join(Parents(members.solutions.take(rows), X))

    def _describe(self, digest: int, members: Parents, is_untried: bool) -> Family:
        space = self._space
        is_free = space.mutable & space.find_used(members.X[:1])[0]
        is_free[[one.switch for one in space.conditions]] = False
        placer = make_placer(replace(space, mutable=is_free), self._margins, self._rng)
        return Family(digest, members, is_untried, placer)
