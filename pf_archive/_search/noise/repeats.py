"""Which designs a noisy run measures again."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._search.noise.estimates import Estimates
from pf_archive._search.noise.selection import judge
from pf_archive._space.scales import measure_squared_distances
from pf_archive.archiver import Archiver
from pf_archive.archiver.checked import CheckedArchiver

REPEAT = "repeat"
"""A design that is measured again has this name in place of a move's."""

_LEAST_SHARE, _MOST_SHARE = 0.1, 0.5
"""Repeats take the first share of a batch while neighbours say most. The share grows to the second
as the estimates rest on their own means, and those have a large error."""
_LARGE_ERROR = 0.04
"""This is a share of the front's ranges."""
_CHECKS = 3
"""A run begins with so many checks for noise. While any output seems exact, as many follow each
time that the number of evaluations grows by a factor of e."""


def choose_repeats(
    estimates: Estimates, n: int, pending: list[int], archiver: Archiver, rng: np.random.Generator
) -> list[int]:
    """Return the designs that some of n evaluations should measure again, beside the `pending`."""
    members = estimates.find_places(estimates.members)
    if not (n and len(members)):
        return []
    tallies = estimates.tallies
    planned = tallies.attempts + (tallies.rows[:, None] == np.array(pending)).sum(axis=1)
    places = []
    if not estimates.is_noisy[:-1].all():
        count = int(n * min(_CHECKS / estimates.result_count, _MOST_SHARE) + rng.random())
        if not (estimates.repeat_count or pending):
            count = min(_CHECKS, (n + 1) // 2)
        places += _choose_checks(estimates, members, planned, count)
    if estimates.is_noisy.any():
        places += _choose_doubtful(estimates, members, planned, n - len(places), archiver, rng)
    return list(tallies.rows[places].tolist())


def _choose_checks(
    estimates: Estimates, members: Indices, planned: Indices, count: int
) -> list[int]:
    """Return the members or recent designs whose results are least like those already repeated.

    So noise is also found if it lies at one end of the front, or only where a constraint fails.
    """
    if not count:
        return []
    recent = np.arange(estimates.tallies.size)[-len(members) :]
    candidates = np.union1d(members, recent)
    # Outputs differ in size, so each value counts by its rank among the candidates.
    values = estimates.tallies.means
    ranks = np.stack([np.sort(one[candidates]).searchsorted(one) for one in values.T], axis=1)
    has_succeeded = estimates.tallies.counts[:, -1] > 0
    distances = measure_squared_distances(ranks[candidates], ranks[(planned > 1) & has_succeeded])
    nearest = distances.min(axis=1, initial=np.inf)
    # A failure says nothing of the noise.
    nearest[~has_succeeded[candidates]] = -1
    chosen = []
    for _ in range(count):
        chosen.append(int(candidates[nearest.argmax()]))
        nearest = np.minimum(nearest, ((ranks[candidates] - ranks[chosen[-1]]) ** 2).sum(axis=1))
    return chosen


def _choose_doubtful(
    estimates: Estimates,
    members: Indices,
    planned: Indices,
    n: int,
    archiver: Archiver,
    rng: np.random.Generator,
) -> list[int]:
    """Return a share of n places. First goes the one whose error a measurement would cut most."""
    figures, objectives = estimates.compute_figures(), estimates.objectives
    likely = judge(estimates, figures, cautiously=False)
    errors = np.nan_to_num(figures.errors[:, :objectives])
    places = rng.permutation(_list_candidates(likely, errors, members, archiver))
    values = likely.values[places]
    ranges = measure_ranges(values[finite_rows(values)], values)
    variances = (np.minimum(errors[places], ranges) / ranges) ** 2

    reliance = figures.reliance[places][:, estimates.is_noisy].mean()
    need = reliance * min(np.sqrt(variances.sum(axis=1).mean()) / _LARGE_ERROR, 1)
    share = _LEAST_SHARE + (_MOST_SHARE - _LEAST_SHARE) * need

    # One more measurement cuts the own part of a variance by about 1 / attempts. The own part
    # itself shrinks in the same way with each repeat that is planned.
    own_variances = (variances * figures.reliance[places, :objectives]).sum(axis=1)
    attempts, planned = estimates.tallies.attempts[places], planned[places]
    chosen = []
    for _ in range(int(share * n + rng.random())):
        gains = own_variances * attempts / planned**2
        best = np.lexsort((planned, -gains))[0]
        chosen.append(int(places[best]))
        planned[best] += 1
    return chosen


def _list_candidates(
    likely: Solutions, errors: Floats, members: Indices, archiver: Archiver
) -> Indices:
    """Return the places of the population's front, and of the archiver's choice of challengers.

    A challenger is non-dominated if each design is one standard error worse than its estimate.
    Without repeats, one that rests on its own mean could hardly ever displace a member.
    """
    _, rows = find_feasible_front(likely.values[members], likely.violation[members])
    if not len(rows):
        return members
    front, challengers = find_feasible_front(likely.values + errors, likely.violation)
    chosen = CheckedArchiver(archiver).choose(front, len(members))
    return np.union1d(members[rows], challengers[chosen])
