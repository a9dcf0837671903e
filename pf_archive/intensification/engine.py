"""One generation's proposals: which move makes how many children, and from whom."""

from itertools import compress
from typing import Any

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._solutions import measure_ranges
from pf_archive._space import margins
from pf_archive.intensification import credit, moves, pools
from pf_archive.intensification.group import Group, Stock
from pf_archive.intensification.targets import Population, Standing


def propose(
    stock: Stock,
    standing: Standing,
    reserve: pools.Reserve,
    baseline: credit.Baseline,
    accounts: credit.Accounts,
    limit: int,
    stalled: bool,
) -> margins.Probes:
    """Offer up to `limit` children to the gate. `stock` lists the population, then the reserve."""
    gate, groups = stock.gate, _groups(stock, standing, reserve, baseline.span, stalled)
    table = {name: move for name, move in moves.offered(gate).items() if move.group in groups}
    floors = credit.floors(table, standing.members.violation)
    counts = credit.allotted(accounts, floors, gate.n, limit, stalled, gate.host.rng)
    made = [
        (name, groups[move.group], move.make(groups[move.group], count))
        for (name, move), count in zip(table.items(), counts, strict=True)
        if count
    ]
    if gate.domain is not None and made:
        return _admit_steps(stock, made)
    names = [name for name, _, children in made for _ in children]
    gate.admit([child for _, _, children in made for child in children], names)
    return {}


def _admit_steps(stock: Stock, made: list[tuple[str, Group, Any]]) -> margins.Probes:
    """Turn the steps of all moves into individuals at once. Those that stay repeats drop out."""
    gate = stock.gate
    assert gate.domain is not None
    names = [name for name, _, (parents, _) in made for _ in range(len(parents))]
    rows = np.concatenate([group.rows[parents] for _, group, (parents, _) in made])
    before, steps = stock.X[rows], np.concatenate([steps for _, _, (_, steps) in made])
    X, moved = gate.novel(gate.inside(steps, before), before)
    X, before, parents = X[moved], before[moved], stock.members.take(rows[moved])
    children = gate.host.from_vectors(X, parents.individuals.tolist())
    gate.admit(children, list(compress(names, moved.tolist())))
    return margins.probes(X, before, parents, gate.domain, gate.margins)


def _groups(
    stock: Stock, standing: Standing, reserve: pools.Reserve, span: Floats, stalled: bool
) -> dict[str, Group]:
    """Those that have something to offer, by the names that moves know them by."""
    population = Population(stock, standing, span)
    groups: dict[str, Group] = {"population": population}
    if len(span) == 2:
        groups["two objectives"] = population
    # Filling the gaps of a young front would push out the variety that the run still needs.
    if len(population.isolated) and 2 * len(standing.front) >= population.size:
        groups["isolated"] = population
    # Polishing earns more at once than moving the front does, so it has to wait its turn.
    if stalled and len(span) == 2 < len(standing.front):
        groups["finished"] = population
    rows, count = np.arange(population.size, len(stock.X)), len(reserve.pooled.values)
    pooled, stones, opaque = rows[:count], rows[count:], stock.gate.domain is None
    if pools.wanted(len(span), opaque):
        groups["pools"] = pools.Pools(stock, pooled, pools.directions(span, inner=opaque))
    if reserve.stones is not None and reserve.stones.violation.any():
        values = reserve.stones.values
        groups["stones"] = pools.SteppingStones(stock, stones, measure_ranges(values, values))
    return groups
