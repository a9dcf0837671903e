"""One rule shares the offspring: each move gets them in proportion to what its children earn."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive.intensification.members import Members

MATING = "mating"
"""The framework's own offspring compete under this name."""
FLOOR, MATING_FLOOR = 0.04, 0.2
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

    def leads(self, children: Members) -> Floats:
        """How far each child lies beyond the front; with none, how much less it violates."""
        _, values, violation = children
        with np.errstate(all="ignore"):
            if len(self.front):
                lead = np.where(violation > 0, 0, beyond(self.front, values, self.span))
            else:
                lead = 1 - violation / self.violation
        return np.minimum(np.fmax(lead, 0), 1)


def beyond(front: Floats, values: Floats, span: Floats) -> Floats:
    """The additive epsilon: how far `front` would have to advance to cover each of `values`.

    With three or more objectives a point earns that by merely lying far out, so there it is the
    widest margin by which each dominates a point of the front.
    """
    leads = []
    for part in np.array_split(values / span, 1 + len(values) * len(front) // _CELLS):
        sides = [
            ours - theirs[:, None] for ours, theirs in zip((front / span).T, part.T, strict=True)
        ]
        if len(span) == 2:
            leads.append(np.maximum.reduce(sides).min(axis=1))
        else:
            leads.append(np.minimum.reduce(sides).max(axis=1))
    return np.concatenate(leads)


def credited(accounts: Accounts, names: Sequence[str], leads: Floats, size: int) -> Accounts:
    """The accounts after a generation, whose children have these moves' `names` and `leads`.

    A child earns the root of its lead, so that one lucky leap does not decide, over the mean of
    its generation, so that the large steps of the past do not.
    """
    earned = np.sqrt(leads)
    earned /= earned.mean() or 1
    fade = MEMORY ** (len(names) / size)
    totals = {name: (fade * total, fade * count) for name, (total, count) in accounts.items()}
    for name, amount in zip(names, earned.tolist(), strict=True):
        total, count = totals.get(name, (0.0, 0.0))
        totals[name] = total + amount, count + 1
    return totals


def allotted(
    accounts: Accounts, moves: Sequence[str], n: int, limit: int, rng: np.random.Generator
) -> Indices:
    """How many of n offspring each move makes: `limit` in all at most."""
    # Everyone starts with one child of average earnings.
    total, count = np.array([accounts.get(name, (0, 0)) for name in (*moves, MATING)]).T + 1
    shares = np.array([FLOOR] * len(moves) + [MATING_FLOOR])
    shares += (1 - shares.sum()) * (total / count) / (total / count).sum()
    edges = np.concatenate([[0], n * shares[:-1].cumsum()])
    edges *= min(1, limit / edges[-1])
    counts: Indices = np.diff(np.minimum(edges + rng.random(), limit).astype(np.int64))
    return counts
