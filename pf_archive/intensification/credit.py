"""One rule shares the offspring: the more its children earn, the more of them a move gets."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import sort
from pf_archive._front.weights import point_weights
from pf_archive._solutions import Solutions, measure_ranges
from pf_archive.archiver import Archiver
from pf_archive.archiver.checked import CheckedArchiver

MATING = "mating"
"""The framework's own offspring compete under this name."""
JUMP, STONES = "redraw", "infeasible"
STALL = 5e-4
"""Of the front's ranges. Once no child dominates a point of the front by this much, the front is
finished or a local one. Leads cannot tell, since filling it in still earns. So the shares are
halved then, and `JUMP` gets what that frees: it alone can leave a front that all members lie on."""
FLOOR, MATING_FLOOR = 0.035, 0.2
"""The least shares, so that what earns nothing today can show that it earns tomorrow."""
WIDE_SHARE = 0.4
"""The most that moves get with three or more objectives. Selection presses little there, and with
more they lead multimodal runs onto a local front."""
MEMORY = 0.8
"""What remains of an account after as many children as the population has members."""
_CELLS = 1 << 20

Accounts = Mapping[str, tuple[float, float]]
"""For each move, its children's earnings and their number, both fading."""


class Baseline(NamedTuple):
    """What a generation's children are measured against."""

    front: Floats
    span: Floats
    violation: float
    """The violation that a tenth of the population undercuts."""

    @classmethod
    def of(cls, population: Solutions, front: Indices) -> "Baseline":
        _, values, violation = population
        tenth = float(np.sort(violation)[len(values) // 10])
        points = values.take(front, axis=0)
        return cls(points, measure_ranges(points, values), tenth)

    def holds(self, children: Solutions) -> bool:
        """Whether there is a front, and the children have not moved it."""
        values = children.values[children.violation == 0]
        if not len(self.front):
            return False
        with np.errstate(all="ignore"):
            return not (beyond(self.front, values, self.span, epsilon=False) > STALL).any()

    def leads(self, children: Solutions, archiver: Archiver) -> Floats:
        """How far each child lies beyond the front, times the archiver's weight for its place.

        With no front, how much less it violates.
        """
        _, values, violation = children
        with np.errstate(all="ignore"):
            if len(self.front):
                # With more objectives, a point gets an epsilon by merely lying far out.
                lead = beyond(self.front, values, self.span, epsilon=len(self.span) == 2)
                lead = np.where(violation > 0, 0, lead)
            else:
                lead = 1 - violation / self.violation
        leads: Floats = np.minimum(np.fmax(lead, 0), 1)
        function = CheckedArchiver(archiver).weight_function
        if function is not None and len(ahead := np.flatnonzero((leads > 0) & (violation == 0))):
            # A weight function is only ever shown a front. A dominated child takes its nearest's.
            front = sort(np.concatenate([self.front, values[ahead]])).points
            with np.errstate(all="ignore"):
                nearest = [
                    np.abs((front - f) / self.span).sum(axis=1).argmin() for f in values[ahead]
                ]
            leads[ahead] *= point_weights(function, front)[nearest]
        return leads


def beyond(front: Floats, values: Floats, span: Floats, *, epsilon: bool) -> Floats:
    """The widest margin by which each of `values` dominates a point of `front`.

    Or the additive `epsilon`: how far the front would have to advance to cover it.
    """
    if len(values) > 1 and len(values) * front.size > _CELLS:
        halves = np.array_split(values, 2)
        return np.concatenate([beyond(front, half, span, epsilon=epsilon) for half in halves])
    sides = (front / span).T.copy()[:, None] - (values / span).T.copy()[:, :, None]
    leads: Floats = sides.max(axis=0).min(axis=1) if epsilon else sides.min(axis=0).max(axis=1)
    return leads


def credited(accounts: Accounts, names: Sequence[str], leads: Floats, size: int) -> Accounts:
    """The accounts after a generation, whose children have these moves' `names` and `leads`.

    A child earns the root of its lead, so that one lucky leap does not decide, over the mean of
    its generation, so that the large steps of the past do not.
    """
    earned = np.sqrt(leads)
    earned /= earned.sum() / len(earned) or 1
    fade = MEMORY ** (len(names) / size)
    totals = {name: (fade * total, fade * count) for name, (total, count) in accounts.items()}
    for name, amount in zip(names, earned.tolist(), strict=True):
        total, count = totals.get(name, (0.0, 0.0))
        totals[name] = total + amount, count + 1
    return totals


def quota(n: int, share: float, objectives: int, generation: int) -> int:
    """The most of n offspring that moves get. Below one, that comes over several generations."""
    most = n * (share if objectives == 2 else min(share, WIDE_SHARE)) + 1e-9
    return int(most) or int(most * (generation + 1)) - int(most * generation)


def floors(moves: Iterable[str], violation: Floats) -> dict[str, float]:
    """Each move's least share, given the population's violations.

    Stepping stones earn nothing until they have crossed. So theirs is three times the others', and
    grows to eleven times as the population lacks feasible members.
    """
    stones = 3 + 8 * np.count_nonzero(violation) / len(violation)
    return {name: FLOOR * (stones if name == STONES else 1) for name in moves}


def allotted(
    accounts: Accounts,
    moves: Mapping[str, float],
    n: int,
    limit: int,
    stalled: bool,
    rng: np.random.Generator,
) -> list[int]:
    """How many of n offspring each move makes, given its floor: `limit` in all at most."""
    # Everyone starts with one child of average earnings.
    totals = [accounts.get(name, (0, 0)) for name in (*moves, MATING)]
    merits = [((total + 1) / (count + 1)) ** 2 for total, count in totals]
    unit = (1 - sum(moves.values()) - MATING_FLOOR) / sum(merits)
    shares = [floor + unit * merit for floor, merit in zip(moves.values(), merits, strict=False)]
    if stalled and JUMP in moves:
        shares = [share / 2 for share in shares]
        shares[list(moves).index(JUMP)] += max(limit / n - sum(shares), limit / n / 2)
    children, offset = min(n, limit / (sum(shares) or 1)), rng.random()
    edges = [int(min(children * edge + offset, limit)) for edge in accumulate(shares, initial=0)]
    return [stop - start for start, stop in pairwise(edges)]
