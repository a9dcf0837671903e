"""One generation of intensification: learn from the last offspring, then breed the next."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import Floats, Indices
from pf_archive._front.weights import point_weights
from pf_archive.archiver import Archiver, KCenterArchiver
from pf_archive.intensification import credit, moves, pools, stepping_stones
from pf_archive.intensification.credit import MATING, Baseline
from pf_archive.intensification.group import Group
from pf_archive.intensification.host import Host
from pf_archive.intensification.members import Members, ranges
from pf_archive.intensification.report import Report
from pf_archive.intensification.targets import Population, Standing


class Brood(NamedTuple):
    """A generation's offspring, until they have been evaluated."""

    offspring: Sequence[Any]
    names: Sequence[str]
    """The move behind each."""
    isolated: int
    baseline: Baseline | None
    """None if the generation was left to the framework."""


@dataclass(frozen=True, eq=False)
class Intensifier:
    """What a run has learnt. It never changes, so a call that fails loses nothing.

    Each generation calls `reviewed`, then `bred`, then `tracking` with all of its offspring.
    """

    generation: int = 0
    reports: tuple[Report, ...] = ()
    accounts: credit.Accounts = field(default_factory=dict)
    pooled: Members | None = None
    stones: Members | None = None
    brood: Brood | None = None

    def bred(
        self, standing: Standing, host: Host, n: int, share: float
    ) -> tuple["Intensifier", list[tuple[Any, str]]]:
        """Children in place of some of n ordinary offspring, each with the name of its move."""
        members, generation = standing.members, self.generation + 1
        brood = Brood((), (), int(standing.isolated.sum()), None)
        if not (share and n and len(members.values) and moves.offered(host)):
            return replace(self, generation=generation, brood=brood), []
        front = members.front()
        span = ranges(members.values[front], members.values)
        tenth = float(np.sort(members.violation)[len(members.values) // 10])
        brood = brood._replace(baseline=Baseline(members.values[front], span, tenth))
        after = self if self.pooled is not None else self._remembering(members, span, host)
        after = replace(after, generation=generation, brood=brood)

        share = share if len(span) == 2 else min(share, credit.WIDE_SHARE)
        # A steady-state run, whose quota is below one, gets it over several generations.
        quota = share * n + 1e-9
        limit = int(quota) or int(quota * generation) - int(quota * self.generation)
        rng = host.generator()
        groups = after._groups(Population(standing, front, span, host, rng), span)
        table = {name: move for name, move in moves.offered(host).items() if move.group in groups}
        counts = credit.allotted(self.accounts, list(table), n, limit, rng)
        return after, [
            (child, name)
            for (name, move), count in zip(table.items(), counts.tolist(), strict=True)
            if count
            for child in move.make(groups[move.group], count)
        ]

    def tracking(self, offspring: Sequence[Any], names: Sequence[str | None]) -> "Intensifier":
        """Note all of a generation's offspring; None names those of the framework's own mating."""
        assert self.brood is not None
        names = [name or MATING for name in names]
        return replace(self, brood=self.brood._replace(offspring=list(offspring), names=names))

    def reviewed(self, population: Members, host: Host, archiver: Archiver) -> "Intensifier":
        """Report on the tracked offspring, credit their moves, and remember the best of them."""
        if self.brood is None:
            return self
        offspring, names, isolated, baseline = self.brood
        done = [i for i, child in enumerate(offspring) if host.evaluated(child)]
        if offspring and not done:
            return self
        offspring, names = [offspring[i] for i in done], [names[i] for i in done]
        after, gains = self, dict.fromkeys(names if baseline else (), 0.0)
        if baseline and done:
            children = Members.of(offspring, *host.read(offspring))
            leads = _weighted(baseline.leads(children), children, archiver)
            for name, lead in zip(names, leads.tolist(), strict=True):
                gains[name] += lead
            accounts = credit.credited(self.accounts, names, leads, len(population.values))
            after = replace(self, accounts=accounts)
            after = after._remembering(children.joined(population), baseline.span, host)
        alive = set(map(id, population.individuals))
        ours = [id(one) for one, name in zip(offspring, names, strict=True) if name != MATING]
        made = dict(Counter(name for name in names if name != MATING))
        report = Report(self.generation, isolated, made, len(alive.intersection(ours)), gains)
        return replace(after, reports=(*self.reports, report), brood=None)

    def _remembering(self, new: Members, span: Floats, host: Host) -> "Intensifier":
        """With copies of the new members that enter a pool or become stepping stones."""

        def renewed(old: Members | None, choose: Any) -> Members:
            both = new if old is None else old.joined(new)
            rows: Indices = both.distinct()
            rows = rows[choose(both.take(rows))]
            held = both.take(rows)
            for place in np.flatnonzero(rows >= len(both.values) - len(new.values)).tolist():
                held.individuals[place] = host.clone(held.individuals[place])
            return held

        directions = np.vstack(list(_directions(span, host).values()))
        pooled = renewed(self.pooled, lambda some: pools.kept(some, directions))
        stones = self.stones
        if host.box and (stones is not None or (new.violation[new.violation < np.inf] > 0).any()):
            stones = renewed(stones, stepping_stones.kept)
        return replace(self, pooled=pooled, stones=stones)

    def _groups(self, population: Population, span: Floats) -> dict[str, Group]:
        """Those that have something to offer, by the names that moves know them by."""
        assert self.pooled is not None
        given = population.host, population.rng
        groups: dict[str, Group] = {"population": population}
        for name, directions in _directions(span, population.host).items():
            groups[name] = pools.Pools(self.pooled, directions, *given)
        # Filling the gaps of a young front would push out the variety that the run still needs.
        if len(population.isolated) and 2 * len(population.front) >= population.size:
            groups["isolated"] = population
        if self.stones is not None and self.stones.violation.any():
            own = ranges(self.stones.values, self.stones.values)
            groups["stones"] = stepping_stones.SteppingStones(self.stones, own, *given)
        return groups

    def __deepcopy__(self, memo: dict[int, Any]) -> "Intensifier":
        # pymoo's history copies the run each generation. Only the offspring belong to that run.
        if self.brood is None:
            return self
        return self.tracking(copy.deepcopy(self.brood.offspring, memo), self.brood.names)

    def __reduce__(self) -> tuple[Any, ...]:
        from pf_archive.intensification.storage import plain

        return _stored.reduced("intensifier", plain(self))


def _directions(span: Floats, host: Host) -> dict[str, Floats]:
    """Those of the pools. Steps on real vectors move the inner front well enough without any."""
    kinds = {"ends": pools.ends} if host.box else {"ends": pools.ends, "inner": pools.inner}
    with np.errstate(over="ignore"):
        return {name: kind(len(span)) / span for name, kind in kinds.items()}


def _weighted(leads: Floats, children: Members, archiver: Archiver) -> Floats:
    """A lead counts by the weight that the archiver gives to its place."""
    ahead = np.flatnonzero((leads > 0) & (children.violation == 0))
    if isinstance(archiver, KCenterArchiver) and archiver.weights is not None and len(ahead):
        leads[ahead] *= point_weights(archiver.weights, children.values[ahead])
    return leads
