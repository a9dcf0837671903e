"""The moves that credit steers: which of them take part in a batch, and from whom they breed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Generic

import numpy as np

from pf_archive._choosing.solutions import measure_ranges
from pf_archive._search import credit, moves
from pf_archive._search.brood import Brood
from pf_archive._search.elites import (
    Elites,
    Pools,
    SteppingStones,
    are_pools_used,
    make_directions,
)
from pf_archive._search.groups import Group
from pf_archive._search.host import Host
from pf_archive._search.moves import OperatorMove, Source, StepMove
from pf_archive._search.targets import Population
from pf_archive._trials.reader import Individual


class Engine(Generic[Individual]):
    """Adds children to a `brood`. A group of parents is formed only once a move needs it."""

    def __init__(self, brood: Brood[Individual], elites: Elites, host: Host[Individual]) -> None:
        self._brood, self._elites, self._host = brood, elites, host
        self._rng = host.operators.rng
        self._ranking = brood.population
        self._ranges = brood.baseline.ranges
        placer = brood.placer
        self._scaled = brood.parents if placer is None else brood.parents.scale(placer.space)
        self._moves: Mapping[str, StepMove | OperatorMove] = (
            self._list_operator_moves() if placer is None else moves.BY_STEPS
        )

    def find_shares(
        self, accounts: credit.Accounts, most: float, stalled: bool
    ) -> dict[str, float]:
        """Return the share of a batch for each move that takes part, and `most` at most in all."""
        sources = self._find_sources(stalled)
        names = [name for name, move in self._moves.items() if move.source in sources]
        return credit.find_shares(accounts, names, self._ranking.solutions.violation, most, stalled)

    def breed(self, name: str, n: int) -> None:
        move, brood = self._moves[name], self._brood
        group = self._form_group(move.source)
        if isinstance(move, OperatorMove):
            brood.add(name, move.make(group, n, self._host.operators))
            return
        assert brood.placer is not None
        parents, steps = move.make(group, n, brood.placer.scaled)
        brood.add_steps(name, brood.parents.take(group.rows[parents]), steps)

    def _list_operator_moves(self) -> dict[str, OperatorMove]:
        if self._host.options.operator is not None:
            return moves.BY_CUSTOM_OPERATOR
        offered = {}
        if self._host.operators.can_cross:
            offered.update(moves.BY_CROSSOVER)
        if self._host.operators.can_mutate:
            offered.update(moves.BY_MUTATION)
        return offered

    def _find_sources(self, stalled: bool) -> list[Source]:
        """Return the sources whose moves take part now."""
        ranking = self._ranking
        objectives = len(self._ranges)
        # Filling the gaps of a young front would push out the variety that the run still needs.
        is_grown = 2 * len(ranking.front) >= ranking.solutions.size
        conditions = {
            Source.POPULATION: True,
            Source.TWO_OBJECTIVES: objectives == 2,
            Source.ISOLATED: is_grown and np.count_nonzero(ranking.isolated),
            # The move "edge" only lengthens the pieces of a front. That earns more at once than
            # moving the front does, so it has to wait until the front has stalled.
            Source.STALLED: stalled and objectives == 2 and len(ranking.front) > 2,
            Source.POOLS: are_pools_used(objectives, opaque=self._brood.placer is None),
            Source.STONES: self._elites.are_stones_used,
        }
        return [source for source, holds in conditions.items() if holds]

    def _form_group(self, source: Source) -> Group:
        if source is Source.POOLS:
            return self._pools
        return self._stones if source is Source.STONES else self._population

    @cached_property
    def _population(self) -> Population:
        return Population(self._scaled, self._ranking, self._ranges, self._rng)

    @cached_property
    def _pools(self) -> Pools:
        rows = self._ranking.solutions.size + np.arange(self._elites.pooled.size)
        directions = make_directions(self._ranges, inner=self._brood.placer is None)
        return Pools(self._scaled, rows, directions, self._rng)

    @cached_property
    def _stones(self) -> SteppingStones:
        pooled, stones = self._elites
        assert stones is not None
        rows = self._ranking.solutions.size + pooled.size + np.arange(stones.size)
        ranges = measure_ranges(stones.values, stones.values)
        return SteppingStones(self._scaled, rows, ranges, self._rng)
