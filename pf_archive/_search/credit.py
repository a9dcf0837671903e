"""One rule shares the offspring: the more its children earn, the more of them a move gets."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from pf_archive._arrays import Floats

Maker = TypeVar("Maker")

MATING = "mating"
"""The framework's own offspring compete with the moves under this name."""
REDRAW, INFEASIBLE, POOL, LEAP = "redraw", "infeasible", "pool", "leap"
"""These are the names of the moves whose shares follow a rule of their own."""

_LEAST_MOVE_SHARE, _LEAST_MATING_SHARE = 0.035, 0.2
"""With these shares, what earns nothing today can still show that it earns tomorrow."""
_MOST_WIDE_SHARE = 0.4
"""The moves get no more than this with three or more objectives. Selection presses little there,
and with more they lead multimodal runs onto a local front."""
_MOST_SQUEEZE = 5
"""The pools' moves make up for so much at most, so that the other moves keep some children."""
_LEAST_PAID_TOGETHER = 8
"""So many children are paid together at least. Alone, any lead would earn as much as any other."""
_FADING = 0.8
"""So much remains of an account after as many children as the population has members."""


class Accounts(NamedTuple):
    """What the children of each maker have earned, and how many there were. Both fade."""

    earnings: Mapping[str, float] = {}
    children: Mapping[str, float] = {}
    waiting: tuple[tuple[str, float], ...] = ()
    """The maker and the lead of each child that waits for the rest of its batch."""

    def add_leads(
        self, makers: Sequence[str], leads: Floats, batch_size: int, population_size: int
    ) -> "Accounts":
        """Return the accounts with the leads of some more children.

        Children are paid once there are a whole batch of them, so it makes no difference whether
        it is told at once or one by one.
        """
        waiting = (*self.waiting, *zip(makers, leads.tolist(), strict=True))
        if len(waiting) < max(batch_size, _LEAST_PAID_TOGETHER):
            return self._replace(waiting=waiting)
        # The root keeps one lucky leap from deciding.
        payments = np.sqrt([lead for _, lead in waiting])
        # Paying by the batch's mean keeps the large steps of the past from deciding.
        if payments.any():
            payments /= payments.sum() / len(payments)
        remaining = _FADING ** (len(waiting) / population_size)
        earnings = {maker: remaining * amount for maker, amount in self.earnings.items()}
        children = {maker: remaining * count for maker, count in self.children.items()}
        for (maker, _), payment in zip(waiting, payments.tolist(), strict=True):
            earnings[maker] = earnings.get(maker, 0.0) + payment
            children[maker] = children.get(maker, 0.0) + 1
        return Accounts(earnings, children)

    def keep(self, makers: Container[str]) -> "Accounts":
        earnings = {maker: amount for maker, amount in self.earnings.items() if maker in makers}
        children = {maker: self.children[maker] for maker in earnings}
        return self._replace(earnings=earnings, children=children)

    def compute_merit(self, maker: str) -> float:
        """Return the square of its mean earnings. Everyone starts with one average child."""
        return ((self.earnings.get(maker, 0.0) + 1) / (self.children.get(maker, 0.0) + 1)) ** 2


class Limit(NamedTuple):
    """How many children of a batch the moves may make."""

    now: int
    on_average: float
    """It differs from `now` only if it is under one. The moves then have a turn now and then."""
    squeeze: float = 1.0
    """So many times larger was the limit before chords and scouts took their part."""

    def subtract(self, made: int) -> "Limit":
        """Return the limit that is left once some children have been made."""
        left = self.now - made
        if made and left:
            return Limit(left, left, self.now / left)
        # The average stays above 0, since `allot_children` divides by it.
        return self._replace(now=left)


def limit_moves(n: int, share: float, objectives: int, batch_number: int) -> Limit:
    """Return how many of n children the moves may make."""
    if objectives > 2:
        share = min(share, _MOST_WIDE_SHARE)
    # The small addend keeps a product such as 0.29 * 100 from being rounded down.
    most = n * share + 1e-9
    if most >= 1:
        return Limit(int(most), int(most))
    return Limit(int(most * (batch_number + 1)) - int(most * batch_number), most)


def find_least_shares(moves: Iterable[str], violation: Floats) -> dict[str, float]:
    """Return each move's least share of a batch, given the population's violations.

    Stepping stones earn nothing until they have crossed an infeasible region. So their move has
    three times the share of the others, and up to eleven times as feasible members are lacking.
    A redrawn variable seldom lands in a better valley, but no other move looks for one. So that
    move has one and a half times the share.
    """
    least_shares = dict.fromkeys(moves, _LEAST_MOVE_SHARE)
    if REDRAW in least_shares:
        least_shares[REDRAW] *= 1.5
    if INFEASIBLE in least_shares:
        least_shares[INFEASIBLE] *= 3 + 8 * np.count_nonzero(violation) / len(violation)
    return least_shares


def allot_children(
    accounts: Accounts,
    least_shares: Mapping[str, float],
    n: int,
    limit: Limit,
    stalled: bool,
    rng: np.random.Generator,
) -> dict[str, int]:
    """Return how many of n children each move makes. Together they make `limit` at most."""
    merits = {maker: accounts.compute_merit(maker) for maker in (*least_shares, MATING)}
    share_per_merit = (1 - sum(least_shares.values()) - _LEAST_MATING_SHARE) / sum(merits.values())
    shares = {move: least + share_per_merit * merits[move] for move, least in least_shares.items()}
    # A front that has stalled is finished, or a local one. Leads cannot tell, since filling it in
    # still earns. Only redrawing a variable can leave a front that all members lie on.
    if stalled and REDRAW in shares:
        most_share = limit.on_average / n
        shares = {move: share / 2 for move, share in shares.items()}
        shares[REDRAW] += max(most_share - sum(shares.values()), most_share / 2)

    # Chords and scouts do not lengthen a front, and progress hardly sees that its ends still move.
    # So the moves that work at the ends do not make way for them.
    for move in shares.keys() & {POOL, LEAP}:
        shares[move] *= min(limit.squeeze, _MOST_SQUEEZE)

    total = sum(shares.values())
    scale = min(n, limit.on_average / total) if total else 0
    # Moves that sit out some batches make up for it when they have their turn.
    scale *= limit.now / limit.on_average
    return deal(shares, limit.now, rng, scale)


def deal(
    shares: Mapping[Maker, float], most: int, rng: np.random.Generator, scale: float = 1.0
) -> dict[Maker, int]:
    """Round `scale` times each share to a count. Together they are `most` at most."""
    # One random offset rounds all shares fairly, as in stochastic universal sampling.
    offset = rng.random()
    edges = [
        int(min(scale * edge + offset, most)) for edge in accumulate(shares.values(), initial=0)
    ]
    return {maker: end - start for maker, (start, end) in zip(shares, pairwise(edges), strict=True)}
