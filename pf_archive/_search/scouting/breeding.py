"""Where a scout starts, and how it makes its children."""

import numpy as np

from pf_archive._arrays import draw_below
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.scouting.distribution import Distribution
from pf_archive._search.scouting.goal import Goal
from pf_archive._search.scouting.scout import SCOUT, Frame, Scout
from pf_archive._space.placement import Placer, close_bounds
from pf_archive._trials.reader import Individual

_FAR_SIZE = 0.2
_LEAST_NEAR_SIZE, _MOST_NEAR_SIZE = 0.005, 0.1
"""These are the first steps' sizes, as shares of the ranges."""
_LEAST_ROUND, _MOST_ROUND = 16, 64
"""Within these limits, a round is as many children as half of the population has members."""
_MOST_COLUMNS = 100
"""The covariance of more variables takes too long to learn."""
_OPAQUE_VARIABLES = 16
"""Without a distribution, a scout is as patient as one with so many variables."""
_MOST_MUTATIONS = 50
"""Without a distribution, the first children are members that were mutated up to so often."""


def send_out(
    previous: Scout | None,
    parents: Parents,
    baseline: Baseline,
    population_size: int,
    batch_number: int,
    placer: Placer | None,
    rng: np.random.Generator,
) -> Scout:
    """Return a new scout. It has a distribution if there are numbers to step along.

    Such scouts take turns to start anywhere, and at the member that suits their goal best.
    """
    is_far = previous is None or not previous.is_far
    goal = Goal.draw(baseline, rng)
    round_size = min(max(population_size // 2, _LEAST_ROUND), _MOST_ROUND)
    front_score = float(goal.score(baseline.front).min())
    scout = Scout(goal, front_score, is_far, batch_number, round_size, _OPAQUE_VARIABLES)
    if placer is None:
        return scout
    space, X = placer.scaled.space, parents.scale(placer.space).X
    low, high = space.bounds
    has_many_values = ~space.whole | (high - low > 1)
    columns = np.flatnonzero(has_many_values & ~space.fixed & ~space.unordered)
    if not 0 < len(columns) <= _MOST_COLUMNS:
        return scout

    start = X[goal.rank(parents.solutions)[0]]
    low, high = close_bounds(space, X)
    size = _LEAST_NEAR_SIZE * (_MOST_NEAR_SIZE / _LEAST_NEAR_SIZE) ** rng.random()
    if is_far:
        anywhere = np.where(
            space.whole,
            np.floor(low + (high - low + 1) * rng.random(space.width)),
            low + (high - low) * rng.uniform(0.1, 0.9, space.width),
        )
        start, size = np.where(space.fixed, start, anywhere), _FAR_SIZE
    return scout._replace(
        variable_count=len(columns),
        frame=Frame(start, columns, (high - low)[columns]),
        distribution=Distribution.make_round(np.zeros(len(columns)), size),
    )


def breed(
    scout: Scout,
    n: int,
    parents: Parents,
    gate: Gate[Individual],
    placer: Placer | None,
    host: Host[Individual],
) -> None:
    """Offer the gate n children of the scout."""
    rng = host.operators.rng
    best = parents.take(scout.goal.rank(parents.solutions)[:1].repeat(n))
    if scout.frame is None or scout.distribution is None:
        children = _breed_by_operators(scout, n, best, host)
        gate.admit(children, [SCOUT] * len(children))
        return
    assert placer is not None
    steps = scout.frame.to_designs(scout.distribution.draw(n, rng))
    # A child is built from the best member's individual, but steps from the distribution's mean.
    mean = placer.place(scout.frame.to_designs(scout.distribution.mean[None]), best.X[:1])
    gate.admit_steps(steps, best._replace(X=mean.repeat(n, axis=0)), SCOUT)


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
