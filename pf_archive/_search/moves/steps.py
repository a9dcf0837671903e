"""The moves for variables that are numbers. Each sends n children somewhere from a group.

A step may leave the bounds, or fall between two integers. The `Placer` mends that afterwards, and
the moves ask it only where the margins are.
"""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, draw_below, find_rows
from pf_archive._search.groups import Group
from pf_archive._search.targets import Population
from pf_archive._space.placement import Placer

_CENTROID_SIZE = 5
"""A centroid is the mean of so many members. Scatter gives back the variance that this takes."""
_LEADERS, _LONGEST_LEAP = 3, 10.0
"""A leap starts from one of so many best members, and goes on up to so many times their lead."""
_NEARNESS = 8
"""The distance from a bound is a random share of the range to this power, so it is mostly tiny."""


class Steps(NamedTuple):
    parents: Indices
    """The parent of each child, as a member of the group."""
    X: Floats
    """Where each child is sent."""


def step_near(group: Group, n: int, placer: Placer) -> Steps:
    """Step by the difference of two neighbours, whose size and direction suit the place."""
    parents = group.draw_parents(n)
    offsets = group.draw_factors(n) * group.draw_differences(n, group.find_relatives(parents))
    return Steps(parents, group.X[parents] + offsets)


def step_sparse(group: Group, n: int, placer: Placer) -> Steps:
    """Take a variable or two from another member, plus a whole difference of two more.

    That leads from one valley of a multimodal function to another.
    """
    parents = group.draw_parents(n)
    others = draw_below(group.size, n, group.rng)
    changed = group.draw_variables(n, 0.5 / group.X.shape[1])
    new_values = group.X[others] + group.draw_differences(n)
    return Steps(parents, np.where(changed, new_values, group.X[parents]))


def swap_variables(group: Group, n: int, placer: Placer) -> Steps:
    """Take half of the variables from another parent, as a uniform crossover does."""
    parents = group.draw_parents(n)
    mates = group.draw_parents(n)
    return Steps(parents, np.where(group.draw_variables(n, 0.5), group.X[mates], group.X[parents]))


def step_to_centroid(group: Group, n: int, placer: Placer) -> Steps:
    """Scatter around the mean of a parent and its four nearest, in which their errors cancel.

    With less scatter the children gain more at first, and the population collapses.
    """
    parents = group.draw_parents(n)
    relatives = group.find_relatives(parents)
    X = group.X[parents]
    # A mean of offsets leaves a variable exactly as it is if all agree on it.
    offsets = group.X[relatives[:, :_CENTROID_SIZE]] - X[:, None]
    centroids = X + offsets.sum(axis=1) / offsets.shape[1]
    return Steps(parents, centroids + group.draw_scatter(relatives) / 2)


def step_down_slope(group: Population, n: int, placer: Placer) -> Steps:
    """Step from the worse neighbours toward the better. That gradient costs no evaluation.

    Unlike a mean of the best, it leaves the variance as it is.
    """
    parents = group.draw_parents(n)
    relatives = group.sort_best_first(group.find_relatives(parents))
    X = group.X[parents]
    count = relatives.shape[1]
    # The weights fall evenly from the best relative to the worst, and sum to 0.
    weights = (count - 1) / 2 - np.arange(count)
    downhill = weights @ (group.X[relatives] - X[:, None])
    if count > 1:
        downhill /= np.sqrt(weights @ weights)
    return Steps(parents, X + group.draw_factors(n) * downhill + group.draw_scatter(relatives) / 2)


def step_across_gap(group: Population, n: int, placer: Placer) -> Steps:
    """Scatter around the line from an isolated point to its neighbour across a gap.

    The scatter gives each child the variance that the ends of the line have.
    """
    parents, mates = group.draw_gaps(group.isolated, n)
    along = group.draw_factors(n, 0)
    scatter = np.sqrt(along * (1 - along)) * group.draw_scatter(group.find_relatives(parents))
    offsets = along * (group.X[mates] - group.X[parents]) + scatter
    return Steps(parents, group.X[parents] + offsets)


def step_past_edge(group: Population, n: int, placer: Placer) -> Steps:
    """Go from a neighbour through a point into the gap beyond, toward the very end of a piece."""
    parents, behind = group.draw_edges(n)
    offsets = group.draw_factors(n, 0) * (group.X[parents] - group.X[behind])
    return Steps(parents, group.X[parents] + offsets)


def leap_past_best(group: Group, n: int, placer: Placer) -> Steps:
    """Go on past one of a pool's best, away from another member.

    A pool that has shrunk in a valley takes only small steps of its own.
    """
    pools = group.find_relatives(group.draw_parents(n))
    parents = group.draw_one_each(pools[:, :_LEADERS])
    away = group.X[parents] - group.X[group.draw_one_each(pools)]
    return Steps(parents, group.X[parents] + _LONGEST_LEAP ** group.draw_factors(n, -0.5) * away)


def step_among_stones(group: Group, n: int, placer: Placer) -> Steps:
    """Take one of four steps at random. Credit cannot choose, since few of these children earn."""
    moves = step_near, step_sparse, swap_variables, step_to_centroid
    return moves[group.rng.integers(len(moves))](group, n, placer)


def nudge_variable(group: Group, n: int, placer: Placer) -> Steps:
    """Move one variable by a short step that owes nothing to the members, into a nearby valley."""
    parents = group.draw_parents(n)
    return Steps(parents, placer.step_one_variable(group.X[parents]))


def redraw_variable(group: Group, n: int, placer: Placer) -> Steps:
    """Draw one variable anywhere, since all members may agree on a valley far from the best."""
    parents = group.draw_parents(n)
    X = group.X[parents]
    columns = placer.draw_columns(X)
    low, high = _close_open_bounds(placer.space.bounds, group.X)[:, columns]
    X[np.arange(n), columns] = low + (high - low) * group.rng.random(n)
    return Steps(parents, X)


def step_to_bound(group: Group, n: int, placer: Placer) -> Steps:
    """Draw one variable anew, mostly next to a bound. Some children probe a margin instead."""
    space, rng = placer.space, group.rng
    parents = group.draw_parents(n)
    X = group.X[parents]
    rows = np.arange(n)
    variables = space.free[draw_below(len(space.free), n, rng)]
    sides = draw_below(2, n, rng)
    bounds = _close_open_bounds(space.bounds, group.X)
    distances = rng.random(n) ** _NEARNESS * (bounds[1] - bounds[0])[variables]

    # Its axes are the parent, the side and the variable.
    parent_distances = np.array([X - bounds[0], bounds[1] - X]).swapaxes(0, 1)
    is_at_margin = (parent_distances > 0) & (parent_distances < 2 * placer.widths) & ~space.fixed
    # Of the parents with a variable at its margin, half probe one such margin.
    probes = find_rows(is_at_margin.any(axis=(1, 2)) & (rng.random(n) < 0.5))
    if len(probes):
        lottery = (is_at_margin * rng.random(is_at_margin.shape)).reshape(n, -1)
        sides[probes], variables[probes] = np.divmod(lottery.argmax(axis=1)[probes], space.width)
        # With always the same factor, a probe would repeat an earlier design.
        factors = placer.probe_factor ** rng.uniform(0.95, 1, n)
        distances[probes] = (factors * parent_distances[rows, sides, variables])[probes]

    inward = 1 - 2 * sides
    X[rows, variables] = bounds[sides, variables] + inward * distances
    return Steps(parents, X)


def _close_open_bounds(bounds: Floats, X: Floats) -> Floats:
    """Put a missing bound as far beyond the members `X` as they are spread."""
    if not np.isinf(bounds).any():
        return bounds
    least, most = X.min(axis=0), X.max(axis=0)
    return np.where(np.isinf(bounds), (2 * least - most, 2 * most - least), bounds)
