"""Who survives in a noisy run, and who goes on having an estimate.

A design is known here by its place in the estimates.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices, thin_evenly
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.noise.estimates import Estimates, Figures
from pf_archive._space.scales import measure_squared_distances
from pf_archive.archiver import Archiver
from pf_archive.survival import survive

_CAUTION, _MORE_CAUTION_ALONE = 1, 1
"""A design competes as if it were worse by the first number of standard errors. The second is added
as far as it rests on its own mean, since the best of many such means are the luckiest."""
_CONSTRAINT_CAUTION_A_DECADE = 0.5
"""For a constraint, the first number is this much for each factor of ten in the number of designs.
Selection pushes a front against its constraints, and the more designs it has, the more of them
have had luck there."""


def find_allowances(estimates: Estimates, figures: Figures) -> Floats:
    """Return by how much each design counts as worse than its estimate, in each output."""
    is_objective = np.arange(figures.values.shape[1]) < estimates.objectives
    decades = np.log10(max(estimates.tallies.size, 1))
    caution = np.where(
        is_objective, _CAUTION, max(_CONSTRAINT_CAUTION_A_DECADE * decades, _CAUTION)
    )
    allowances = np.nan_to_num((caution + _MORE_CAUTION_ALONE * figures.reliance) * figures.errors)
    return np.where(estimates.find_modelled_outputs(), allowances, 0)


def judge(estimates: Estimates, figures: Figures, *, cautiously: bool) -> Solutions:
    """Return the designs as solutions. In place of an individual, each has its own place.

    In either judgement, a design is feasible only if its constraints hold with their allowances.
    """
    objectives = estimates.objectives
    cautious = figures.values + find_allowances(estimates, figures)
    values = cautious if cautiously else figures.values
    # A constraint without any value holds. The last output has none only if the design has failed.
    violation = np.fmax(cautious[:, objectives:-1], 0).sum(axis=1) + cautious[:, -1]
    return Solutions.build(range(len(values)), values[:, :objectives], violation)


def list_places(judged: Solutions) -> Indices:
    return judged.individuals.astype(np.int64)


def choose_front_and_population(
    likely: Solutions, cautious: Solutions, k: int, archiver: Archiver
) -> tuple[Indices, Indices]:
    """Return the places of those to remember, and of the k members, given both judgements.

    To be remembered, a design has to be non-dominated under caution. Among those the archiver
    chooses by the estimates themselves, as the user sees them. If they are too few, the next best
    under caution join them.
    """
    _, rows = find_feasible_front(cautious.values, cautious.violation)
    front = rows[find_feasible_front(likely.values[rows], likely.violation[rows])[1]]
    if len(front) >= k:
        members = front[survive(likely.values[front], k, archiver).rows]
    else:
        members = front = survive(cautious.values, k, archiver, cautious.violation).rows
    places = list_places(likely)
    return places[front], places[members]


def choose_kept(
    cautious: Solutions,
    inputs: Floats,
    attempts: Indices,
    members: Indices,
    front: Indices,
    elites: Indices,
    capacity: int,
) -> Indices:
    """Return the places of `capacity` designs, in order.

    Members and elites stay, and the front may take half of the room. The rest goes to the designs
    that lie nearest to a member, since they tell most about it. Designs without inputs go by rank.
    """
    has_inputs = ~np.isnan(inputs[:, 0])
    if has_inputs.all():
        remoteness = measure_squared_distances(inputs, inputs[members]).min(axis=1)
    else:
        remoteness = _rank(cautious)
    remoteness /= attempts
    remoteness[thin_evenly(front, capacity // 2)] = -1
    remoteness[np.concatenate([members, elites])] = -2
    return np.sort(remoteness.argsort(kind="stable")[:capacity])


def _rank(solutions: Solutions) -> Floats:
    """Return each row's Pareto rank. Those that violate or have failed come after all others."""
    # It is imported here, since it takes long to load.
    import moocore

    is_feasible = solutions.violation == 0
    ranks = solutions.size + solutions.violation
    if is_feasible.any():
        ranks[is_feasible] = moocore.pareto_rank(solutions.values[is_feasible])
    return ranks
