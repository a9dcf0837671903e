"""Which designs a noisy run measures again."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import find_feasible_front
from pf_archive._front.rows import finite_rows
from pf_archive._noise.estimates import Estimates
from pf_archive._noise.selection import judge
from pf_archive._solutions import Solutions, measure_ranges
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
"""A run begins with so many repeats. While all agree, as many follow each time that the number of
evaluations grows by a factor of e."""


def choose_repeats(
    estimates: Estimates, n: int, pending: list[int], archiver: Archiver, rng: np.random.Generator
) -> list[int]:
    """Return the designs that some of n evaluations should measure again, beside those `pending`.

    First goes the candidate whose error another measurement would cut most.
    """
    members = estimates.find_places(estimates.members)
    if not (n and len(members)):
        return []
    figures, objectives = estimates.compute_figures(), estimates.objectives
    likely = judge(estimates, figures, cautiously=False)
    errors = np.nan_to_num(figures.errors[:, :objectives])
    places = rng.permutation(_list_candidates(likely, errors, members, archiver))
    values = likely.values[places]
    variances = (errors[places] / measure_ranges(values[finite_rows(values)], values)) ** 2

    if estimates.is_noisy.any():
        reliance = figures.reliance[places][:, estimates.is_noisy].mean()
        need = reliance * min(np.sqrt(variances.sum(axis=1).mean()) / _LARGE_ERROR, 1)
        share = _LEAST_SHARE + (_MOST_SHARE - _LEAST_SHARE) * need
    else:
        share = min(_CHECKS / estimates.result_count, _MOST_SHARE)
    count = int(share * n + rng.random())
    if not (estimates.repeat_count or pending):
        count = min(_CHECKS, (n + 1) // 2)

    designs, attempts = estimates.tallies.rows[places], estimates.tallies.attempts[places]
    # One more measurement cuts the own part of a variance by about 1 / attempts. The own part
    # itself shrinks in the same way with each repeat that is planned.
    own_variances = (variances * figures.reliance[places, :objectives]).sum(axis=1)
    planned = attempts + (designs[:, None] == np.array(pending)).sum(axis=1)
    chosen = []
    for _ in range(count):
        gains = own_variances * attempts / planned**2
        best = np.lexsort((planned, -gains))[0]
        chosen.append(int(designs[best]))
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
