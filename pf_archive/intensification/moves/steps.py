"""Steps within a domain. Each returns n parents, and where their children go."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive.intensification.group import Group
from pf_archive.intensification.targets import Population

Steps = tuple[Indices, Floats]


def near(group: Group, n: int) -> Steps:
    """By the difference of two neighbours, whose size and direction suit the place."""
    parents = group.parents(n)
    steps = group.factors(n) * group.differences(n, group.relatives(parents))
    return parents, group.X[parents] + steps


def far(group: Group, n: int) -> Steps:
    """By the difference of any two members, on most variables: long steps along the front."""
    parents = group.parents(n)
    steps = group.some_variables(n, 0.9) * group.factors(n) * group.differences(n)
    return parents, group.X[parents] + steps


def sparse(group: Group, n: int) -> Steps:
    """A few variables from a differential step elsewhere, for variables that act apart."""
    parents, others = group.parents(n), group.rng.integers(group.size, size=n)
    donors = group.X[others] + group.factors(n) * group.differences(n)
    return parents, np.where(group.some_variables(n, 0.1), donors, group.X[parents])


def centroid(group: Group, n: int) -> Steps:
    """From the mean of a parent and its four nearest, in which their errors cancel."""
    parents = group.parents(n)
    relatives, X = group.relatives(parents), group.X[parents]
    # A mean of offsets leaves a variable exactly as it is if all agree on it.
    X = X + (group.X[relatives[:, :5]] - X[:, None]).mean(axis=1)
    return parents, X + group.factors(n) * group.differences(n, relatives)


def line(group: Population, n: int) -> Steps:
    """Near the line from an isolated point to its neighbour across a gap.

    Children exactly on such lines would flatten the population, and slow the other moves.
    """
    parents, mates = group.gaps(group.isolated, n)
    steps = group.factors(n, 0) * (group.X[mates] - group.X[parents])
    steps += group.factors(n, 0, 0.5) * group.differences(n, group.relatives(parents))
    return parents, group.X[parents] + steps


def pool(group: Group, n: int) -> Steps:
    """Toward one of a pool's best three, and by a difference within the pool."""
    relatives = group.relatives(group.parents(n))
    parents = group.one_of(relatives)
    toward = group.X[group.one_of(relatives[:, :3])] - group.X[parents]
    steps = group.factors(n, 0.4) * (toward + group.differences(n, relatives))
    return parents, group.X[parents] + steps


def leap(group: Group, n: int) -> Steps:
    """On past one of a pool's best three, by up to ten times its distance from another member.

    A pool that has shrunk in a valley takes only small steps of its own.
    """
    relatives = group.relatives(group.parents(n))
    parents = group.one_of(relatives[:, :3])
    away = group.X[parents] - group.X[group.one_of(relatives)]
    return parents, group.X[parents] + 10 ** group.factors(n, -0.5) * away


def redraw(group: Group, n: int, bias: int = 1) -> Steps:
    """One variable anew: evenly over its range, or with a larger `bias` mostly next to a bound."""
    domain, rng, parents = group.gate.domain, group.rng, group.parents(n)
    assert domain is not None
    free = np.flatnonzero(~domain.fixed)
    X, variables = group.X[parents], free[rng.integers(len(free), size=n)]
    # On an open side, go as far again as the members spread.
    least, most = group.X.min(axis=0), group.X.max(axis=0)
    ends = np.where(np.isfinite(domain.bounds), domain.bounds, (2 * least - most, 2 * most - least))
    rows, sides, depth = np.arange(n), rng.integers(2, size=n), rng.random(n) ** bias
    depth *= (ends[1] - ends[0])[variables]
    if bias > 1:
        # Of the parents with a variable at its margin, half probe one such margin instead.
        before = np.stack([X - ends[0], ends[1] - X], axis=1)
        there = (before > 0) & (before < 2 * group.gate.margins) & ~domain.fixed
        probing = np.flatnonzero(there.any(axis=(1, 2)) & (rng.random(n) < 0.5))
        picks = (there * rng.random(there.shape)).reshape(n, -1).argmax(axis=1)[probing]
        sides[probing], variables[probing] = np.divmod(picks, X.shape[1])
        # Never quite the same factor, or a probe would repeat an earlier design.
        factors = group.gate.probe ** rng.uniform(0.95, 1, n)
        depth[probing] = (factors * before[rows, sides, variables])[probing]
    X[rows, variables] = ends[sides, variables] + (1 - 2 * sides) * depth
    return parents, X
