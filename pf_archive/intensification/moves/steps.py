"""Steps within a domain. Each returns n parents, and where their children go."""

import numpy as np

from pf_archive._arrays import Floats, Indices, below
from pf_archive.intensification.group import Group
from pf_archive.intensification.targets import Population

Steps = tuple[Indices, Floats]


def near(group: Group, n: int) -> Steps:
    """By the difference of two neighbours, whose size and direction suit the place."""
    parents = group.parents(n)
    steps = group.factors(n) * group.differences(n, group.relatives(parents))
    return parents, group.X[parents] + steps


def sparse(group: Group, n: int) -> Steps:
    """A variable or two from another member, plus a whole difference: from valley to valley."""
    parents, others = group.parents(n), below(group.size, n, group.rng)
    changed = group.some_variables(n, 0.5 / group.X.shape[1])
    return parents, np.where(changed, group.X[others] + group.differences(n), group.X[parents])


def swap(group: Group, n: int) -> Steps:
    """Half of the variables from another parent, unchanged."""
    parents, mates = group.parents(n), group.parents(n)
    return parents, np.where(group.some_variables(n, 0.5), group.X[mates], group.X[parents])


def centroid(group: Group, n: int) -> Steps:
    """Around the mean of a parent and its four nearest, in which their errors cancel.

    The factor gives back nearly all the variance that a mean of five takes. With smaller ones the
    children gain more at first, and the population collapses.
    """
    parents = group.parents(n)
    relatives, X = group.relatives(parents), group.X[parents]
    # A mean of offsets leaves a variable exactly as it is if all agree on it.
    offsets = group.X[relatives[:, :5]] - X[:, None]
    X = X + offsets.sum(axis=1) / offsets.shape[1]
    return parents, X + 0.6 * group.scatter(relatives)


def slope(group: Population, n: int) -> Steps:
    """From the worse neighbours toward the better: a gradient that costs no evaluation.

    Unlike a mean of the best, it leaves the variance as it is.
    """
    parents = group.parents(n)
    relatives, X = group.best_first(group.relatives(parents)), group.X[parents]
    ranks = (relatives.shape[1] - 1) / 2 - np.arange(relatives.shape[1])
    downhill = ranks @ (group.X[relatives] - X[:, None]) / (np.sqrt(ranks @ ranks) or 1)
    return parents, X + group.factors(n) * downhill + 0.4 * group.scatter(relatives)


def line(group: Population, n: int) -> Steps:
    """Around the line from an isolated point across a gap, with the variance that its ends have."""
    parents, mates = group.gaps(group.isolated, n)
    along, scatter = group.factors(n, 0), group.scatter(group.relatives(parents))
    steps = along * (group.X[mates] - group.X[parents]) + np.sqrt(along * (1 - along)) * scatter
    return parents, group.X[parents] + steps


def edge(group: Population, n: int) -> Steps:
    """From a neighbour through a point, and on into the gap beyond: to the very end of a piece."""
    parents, behind = group.edges(n)
    return parents, group.X[parents] + group.factors(n, 0, 0.6) * (
        group.X[parents] - group.X[behind]
    )


def leap(group: Group, n: int) -> Steps:
    """On past one of a pool's best three, by up to ten times its distance from another member.

    A pool that has shrunk in a valley takes only small steps of its own.
    """
    relatives = group.relatives(group.parents(n))
    parents = group.one_of(relatives[:, :3])
    away = group.X[parents] - group.X[group.one_of(relatives)]
    return parents, group.X[parents] + 10 ** group.factors(n, -0.5) * away


def infeasible(group: Group, n: int) -> Steps:
    """One kind of step a generation. Credit cannot choose, since few of the children count."""
    return (_far, sparse, swap, centroid)[group.rng.integers(4)](group, n)


def _far(group: Group, n: int) -> Steps:
    """By the difference of any two members, on most variables: long steps along the front."""
    parents = group.parents(n)
    steps = group.some_variables(n, 0.9) * group.factors(n) * group.differences(n)
    return parents, group.X[parents] + steps


def redraw(group: Group, n: int) -> Steps:
    """One variable by a step that owes nothing to the members, which may all have come to agree."""
    gate, parents = group.gate, group.parents(n)
    assert gate.domain is not None
    return parents, gate.domain.stepped(group.X[parents], gate.margins, group.rng)


def bound(group: Group, n: int) -> Steps:
    """One variable anew, mostly next to a bound."""
    domain, rng, parents = group.gate.domain, group.rng, group.parents(n)
    assert domain is not None
    X, variables = group.X[parents], domain.free[below(len(domain.free), n, rng)]
    rows, sides, ends = np.arange(n), below(2, n, rng), domain.bounds
    if np.isinf(ends).any():
        # On an open side, go as far again as the members spread.
        least, most = group.X.min(axis=0), group.X.max(axis=0)
        ends = np.where(np.isinf(ends), (2 * least - most, 2 * most - least), ends)
    depth = rng.random(n) ** 8 * (ends[1] - ends[0])[variables]
    # Of the parents with a variable at its margin, half probe one such margin instead.
    before = np.array([X - ends[0], ends[1] - X]).swapaxes(0, 1)
    there = (before > 0) & (before < 2 * group.gate.margins) & ~domain.fixed
    probing = (there.any(axis=(1, 2)) & (rng.random(n) < 0.5)).nonzero()[0]
    if len(probing):
        picks = (there * rng.random(there.shape)).reshape(n, -1).argmax(axis=1)[probing]
        sides[probing], variables[probing] = np.divmod(picks, X.shape[1])
        # Never quite the same factor, or a probe would repeat an earlier design.
        factors = group.gate.probe ** rng.uniform(0.95, 1, n)
        depth[probing] = (factors * before[rows, sides, variables])[probing]
    X[rows, variables] = ends[sides, variables] + (1 - 2 * sides) * depth
    return parents, X
