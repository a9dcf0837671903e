"""Where a scout starts, and how it makes its children."""

import numpy as np

from pf_archive._arrays import draw_below
from pf_archive._search.brood import Brood
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.scouting.distribution import Distribution
from pf_archive._search.scouting.goal import Goal
from pf_archive._search.scouting.scout import SCOUT, Frame, Scout
from pf_archive._space.placement import close_bounds
from pf_archive._trials.reader import Individual

_FIRST_SIZE = 0.2
"""The first steps have this share of the ranges."""
_MOST_COLUMNS = 100
"""The covariance of more variables takes too long to learn."""
_MOST_MUTATIONS = 50
"""Without a distribution, the first children are members that were mutated up to so often."""


def send_out(brood: Brood[Individual], batch_number: int, rng: np.random.Generator) -> Scout:
    """Return a new scout. If there are numbers to step along, it starts anywhere among them."""
    goal, placer = Goal.draw(brood.baseline, rng), brood.placer
    scout = Scout(goal, float(goal.score(brood.baseline.front).min()), batch_number)
    if placer is None:
        return scout
    space, X = placer.scaled.space, brood.parents.scale(placer.space).X
    low, high = space.bounds
    has_many_values = ~space.whole | (high - low > 1)
    columns = np.flatnonzero(has_many_values & ~space.fixed & ~space.unordered)
    if not 0 < len(columns) <= _MOST_COLUMNS:
        return scout

    best = X[goal.rank(brood.parents.solutions)[0]]
    start = np.where(space.fixed, best, placer.draw_anywhere(brood.parents.X, 1)[0])
    low, high = close_bounds(space, X)
    return scout._replace(
        frame=Frame(start, columns, (high - low)[columns]),
        distribution=Distribution.make_round(np.zeros(len(columns)), _FIRST_SIZE),
    )


def breed(scout: Scout, n: int, brood: Brood[Individual], host: Host[Individual]) -> None:
    """Add n children of the scout to the brood."""
    best = brood.parents.take(scout.goal.rank(brood.parents.solutions)[:1].repeat(n))
    if scout.frame is None or scout.distribution is None:
        brood.add(SCOUT, _breed_by_operators(scout, n, best, host))
        return
    assert brood.placer is not None
    steps = scout.frame.to_designs(scout.distribution.draw(n, host.operators.rng))
    # A child is built from the best member's individual, but steps from the distribution's mean.
    mean = brood.placer.place(scout.frame.to_designs(scout.distribution.mean[None]), best.X[:1])
    brood.add_steps(SCOUT, best._replace(X=mean.repeat(n, axis=0)), steps)


def _breed_by_operators(
    scout: Scout, n: int, best: Parents, host: Host[Individual]
) -> list[Individual]:
    operators, rng = host.operators, host.operators.rng
    if not operators.can_mutate:
        return []
    if scout.parents is None:
        children = best.solutions.individuals.tolist()
        for _ in range(int(_MOST_MUTATIONS ** rng.random()) + 1):
            children = host.mating.repair(operators.mutate(children))
        return list(children)
    # Each parent is the better of two.
    couples = scout.parents.individuals[draw_below(scout.parents.size, (2, 2, n), rng).min(axis=0)]
    if operators.can_cross:
        return operators.cross(*couples.tolist())
    return operators.mutate(couples[0].tolist())
