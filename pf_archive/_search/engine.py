"""The moves' part of one batch: which move makes how many children, and from whom."""

from collections.abc import Mapping
from itertools import compress
from typing import Generic

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import measure_ranges
from pf_archive._search import credit, moves
from pf_archive._search.elites import (
    Elites,
    Pools,
    SteppingStones,
    are_pools_used,
    make_directions,
)
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Group, Parents
from pf_archive._search.host import Host
from pf_archive._search.moves import OperatorMove, Source, StepMove
from pf_archive._search.ranking import Ranking
from pf_archive._search.targets import Population
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.margins import Probe, find_probes
from pf_archive._space.placement import Placer
from pf_archive._trials.reader import Individual


class Engine(Generic[Individual]):
    """Breeds from `parents`, which lists the population and then the elites.

    `ranges` are those of the front of `ranking`, and `stalled` says that it no longer advances.
    """

    def __init__(
        self,
        host: Host[Individual],
        parents: Parents,
        ranking: Ranking,
        elites: Elites,
        ranges: Floats,
        accounts: credit.Accounts,
        stalled: bool,
    ) -> None:
        self._host = host
        self._rng = host.operators.rng
        self._parents = parents
        self._ranking = ranking
        self._elites = elites
        self._ranges = ranges
        self._accounts = accounts
        self._stalled = stalled

    def breed_by_steps(
        self, gate: Gate[Individual], limit: credit.Limit, placer: Placer
    ) -> dict[int, Probe]:
        """Offer the gate up to `limit` children. Return the probes among them, by their digests."""
        groups = self._form_groups(self._parents.scale(placer.space), opaque=False)
        names: list[str] = []
        parent_rows, steps = [], []
        for name, count in self._allot(moves.BY_STEPS, groups, gate.size, limit).items():
            move = moves.BY_STEPS[name]
            group = groups[move.source]
            made = move.make(group, count, placer.scaled)
            names += [name] * count
            parent_rows.append(group.rows[made.parents])
            steps.append(made.X)
        if not names:
            return {}

        # From here on, the children of all moves are handled at once.
        parents = self._parents.take(np.concatenate(parent_rows))
        X, is_new = gate.land(np.concatenate(steps), parents.X)
        X, parents = X[is_new], parents.take(np.flatnonzero(is_new))
        children = gate.build_children(X, parents.solutions.individuals.tolist())
        scaled_X, scaled_parents = take_logarithms(placer.space, X), parents.scale(placer.space)
        scaled = placer.scaled
        probes = find_probes(
            scaled_X, scaled_parents.X, parents.solutions, scaled.space, scaled.widths
        )
        if probes:
            # A child that the repair changes gets another digest, and so is no probe any more.
            digests = self._host.reader.compute_digests([children[row] for row in probes])
            probes = dict(zip(digests.tolist(), probes.values(), strict=True))
            # A design that cannot be hashed has the digest 0, and could be taken for any other.
            probes.pop(0, None)
        gate.admit(children, list(compress(names, is_new.tolist())))
        return probes

    def breed_by_operators(self, gate: Gate[Individual], limit: credit.Limit) -> None:
        """Offer the gate up to `limit` children, where the variables are opaque."""
        groups = self._form_groups(self._parents, opaque=True)
        offered = self._list_operator_moves()
        children: list[Individual] = []
        names: list[str] = []
        for name, count in self._allot(offered, groups, gate.size, limit).items():
            move = offered[name]
            made = move.make(groups[move.source], count, self._host.operators)
            children += made
            names += [name] * len(made)
        gate.admit(children, names)

    def _list_operator_moves(self) -> dict[str, OperatorMove]:
        if self._host.options.operator is not None:
            return moves.BY_CUSTOM_OPERATOR
        offered = {}
        if self._host.operators.can_cross:
            offered.update(moves.BY_CROSSOVER)
        if self._host.operators.can_mutate:
            offered.update(moves.BY_MUTATION)
        return offered

    def _allot(
        self,
        offered: Mapping[str, StepMove | OperatorMove],
        groups: Mapping[Source, Group],
        n: int,
        limit: credit.Limit,
    ) -> dict[str, int]:
        """Return the moves that make any of n children, and how many each makes."""
        names = [name for name, move in offered.items() if move.source in groups]
        least = credit.find_least_shares(names, self._ranking.solutions.violation)
        counts = credit.allot_children(self._accounts, least, n, limit, self._stalled, self._rng)
        return {name: count for name, count in counts.items() if count}

    def _form_groups(self, parents: Parents, *, opaque: bool) -> dict[Source, Group]:
        """Return the group that each source stands for, if its moves are to take part now.

        Several sources stand for the population, each under a condition of its own.
        """
        ranges, rng = self._ranges, self._rng
        population = Population(parents, self._ranking, ranges, rng)
        front_size = len(self._ranking.front)
        groups: dict[Source, Group] = {Source.POPULATION: population}
        if len(ranges) == 2:
            groups[Source.TWO_OBJECTIVES] = population
        # Filling the gaps of a young front would push out the variety that the run still needs.
        if len(population.isolated) and 2 * front_size >= population.size:
            groups[Source.ISOLATED] = population
        # The move "edge" only lengthens the pieces of a front. That earns more at once than moving
        # the front does, so it has to wait until the front has stalled.
        if self._stalled and len(ranges) == 2 and front_size > 2:
            groups[Source.STALLED] = population

        pooled, stones = self._elites
        first_stone = population.size + pooled.size
        if are_pools_used(len(ranges), opaque=opaque):
            rows = np.arange(population.size, first_stone)
            groups[Source.POOLS] = Pools(parents, rows, make_directions(ranges, inner=opaque), rng)
        if stones is not None and stones.violation.any():
            rows = first_stone + np.arange(stones.size)
            own_ranges = measure_ranges(stones.values, stones.values)
            groups[Source.STONES] = SteppingStones(parents, rows, own_ranges, rng)
        return groups
