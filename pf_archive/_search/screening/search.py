"""A few generations of the moves on the surrogate alone, which cost no evaluation."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._search.elites import Pools, make_directions, rank_in_directions
from pf_archive._search.groups import Group, Parents
from pf_archive._search.moves import BY_STEPS, Source
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.surrogate import Surrogate
from pf_archive._search.targets import Population
from pf_archive._space.digests import DigestSet, digest_rows
from pf_archive._space.placement import Placer
from pf_archive.archiver import Archiver
from pf_archive.survival import survive

_GENERATIONS, _POPULATION_SIZE, _CHILDREN = 4, 24, 225
"""With more, a search finds the model's errors."""
_MOVES = [
    BY_STEPS[name] for name in ["near", "sparse", "swap", "nudge", "bound", "slope", "line", "leap"]
]
"""Far from all data the model knows little, so "redraw" is not among them."""


def search_surrogate(
    start: Parents,
    surrogate: Surrogate,
    placer: Placer,
    avoided: DigestSet,
    archiver: Archiver,
    effort: float,
) -> Parents:
    """Return every new design that the search breeds from `start`, with its predicted values.

    None is an individual yet, so each is listed with the individual of `start` that it stems from.
    """
    everyone = start
    avoided = avoided.add(digest_rows(start.X))
    alive = np.arange(len(start.X))
    for _ in range(round(effort * _GENERATIONS)):
        alive, parents, X = take_steps(everyone, alive, _CHILDREN, placer, archiver)
        digests = digest_rows(X)
        is_new = ~avoided.find_repeats(digests)
        if not is_new.any():
            break
        avoided = avoided.add(digests)
        X = X[is_new]
        children = Solutions(everyone.solutions.individuals[parents[is_new]], *surrogate.predict(X))
        alive = np.concatenate([alive, len(everyone.X) + np.arange(len(X))])
        everyone = everyone.join(Parents(children, X))
    return everyone.take(np.arange(len(start.X), len(everyone.X)))


def take_steps(
    everyone: Parents, alive: Indices, n: int, placer: Placer, archiver: Archiver
) -> tuple[Indices, Indices, Floats]:
    """Breed about n children from the best of the rows `alive`, with an equal part for each move.

    Return the rows that go on, the row of each child's parent, and the children.
    """
    filled = everyone.X.copy()
    filled[alive] = placer.fill_unused(filled[alive])
    scaled = Parents(everyone.solutions, filled).scale(placer.space)
    alive, groups = _select_parents(scaled, alive, archiver, placer.rng)
    moves = [move for move in _MOVES if move.source in groups]
    if n < len(moves):
        moves = [moves[place] for place in placer.rng.permutation(len(moves))[:n]]
    parent_rows, steps = [], []
    for move in moves:
        group = groups[move.source]
        made = move.make(group, n // len(moves), placer.scaled)
        parent_rows.append(alive[group.rows[made.parents]])
        steps.append(made.X)
    parents = np.concatenate(parent_rows)
    return alive, parents, placer.place(np.concatenate(steps), filled[parents])


def _select_parents(
    everyone: Parents, alive: Indices, archiver: Archiver, rng: np.random.Generator
) -> tuple[Indices, dict[Source, Group]]:
    """Return those of the rows `alive` that go on, a population and its pools, and their groups."""
    solutions = everyone.solutions.take(alive)
    survivors = survive(solutions.values, _POPULATION_SIZE, archiver, solutions.violation)
    ranking = Ranking(solutions.take(survivors.rows), survivors.crowding, survivors.isolated)
    ranges = measure_ranges(ranking.solutions.values[ranking.front], ranking.solutions.values)
    directions = make_directions(ranges, inner=False)
    only_in_pools = np.setdiff1d(rank_in_directions(solutions, directions), survivors.rows)
    alive = alive[np.concatenate([survivors.rows, only_in_pools])]

    parents = everyone.take(alive)
    population = Population(parents, ranking, ranges, rng)
    groups: dict[Source, Group] = {Source.POPULATION: population}
    if len(ranges) == 2:
        groups[Source.TWO_OBJECTIVES] = population
        groups[Source.POOLS] = Pools(parents, np.arange(len(alive)), directions, rng)
    if survivors.isolated.any():
        groups[Source.ISOLATED] = population
    return alive, groups
