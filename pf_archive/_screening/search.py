"""A few generations of the moves on the model alone, which cost no evaluation."""

import numpy as np

from pf_archive._arrays import Indices
from pf_archive._screening.surrogate import Surrogate
from pf_archive._solutions import Solutions, measure_ranges
from pf_archive._space import digests as designs
from pf_archive.archiver import Archiver
from pf_archive.intensification import pools
from pf_archive.intensification.group import Group, Stock
from pf_archive.intensification.moves import ON_VECTORS
from pf_archive.intensification.targets import Population, Standing
from pf_archive.survival import survive

ROUNDS, SURVIVORS, CHILDREN = 4, 24, 225
_MOVES = [
    ON_VECTORS[name]
    for name in ["near", "sparse", "swap", "redraw", "bound", "slope", "line", "pool", "leap"]
]


def searched(stock: Stock, surrogate: Surrogate, archiver: Archiver, effort: float) -> Stock:
    """New designs bred from `stock`, with predicted values, and as individuals their ancestors."""
    members, X, gate = stock
    seen, given = designs.added(gate.seen or (), designs.of_table(X)), len(X)
    alive = np.arange(given)
    for _ in range(round(effort * ROUNDS)):
        alive, groups = _survivors(Stock(members, X, gate), alive, archiver)
        moves = [move for move in _MOVES if move.group in groups]
        made = [move.make(groups[move.group], CHILDREN // len(moves)) for move in moves]
        pairs = zip(moves, made, strict=True)
        parents = alive[
            np.concatenate([groups[move.group].rows[picks] for move, (picks, _) in pairs])
        ]
        steps = gate.inside(np.concatenate([steps for _, steps in made]), X[parents])
        new = ~designs.repeated(seen, digests := designs.of_table(steps))
        if not new.any():
            break
        seen, steps = designs.added(seen, digests), steps[new]
        children = Solutions(
            members.individuals[parents[new]], *surrogate(steps.astype(np.float64))
        )
        alive = np.concatenate([alive, len(X) + np.arange(len(steps))])
        members, X = members.join(children), np.concatenate([X, steps])
    return Stock(members.take(np.arange(given, len(X))), X[given:], gate)


def _survivors(
    stock: Stock, alive: Indices, archiver: Archiver
) -> tuple[Indices, dict[str, Group]]:
    """Those of the rows `alive` that breed, a population and then its pools, and their groups."""
    members = stock.members.take(alive)
    rows, _, crowding, isolated = survive(members.values, SURVIVORS, archiver, members.violation)
    standing = Standing(members.take(rows), crowding, isolated)
    span = measure_ranges(standing.members.values[standing.front], standing.members.values)
    directions = pools.directions(span, inner=False)
    alive = alive[np.concatenate([rows, np.setdiff1d(pools.ranked(members, directions), rows)])]
    stock = Stock(stock.members.take(alive), stock.X[alive], stock.gate)
    groups: dict[str, Group] = {"population": Population(stock, standing, span)}
    if len(span) == 2:
        groups["two objectives"] = groups["population"]
        groups["pools"] = pools.Pools(stock, np.arange(len(alive)), directions)
    if isolated.any():
        groups["isolated"] = groups["population"]
    return alive, groups
