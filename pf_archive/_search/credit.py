"""One rule shares the offspring: the more its children earn, the more of them a move gets."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from pf_archive._arrays import Floats

Maker = TypeVar("Maker")

MATING = "mating"
"""The framework's own offspring compete with the moves under this name."""
REDRAW, NUDGE, INFEASIBLE = "redraw", "nudge", "infeasible"
"""These are the names of the moves whose shares follow a rule of their own."""

MOST_SHARE = 0.8
"""By default the moves get no more of the children, since they may be the wrong way to breed.
The same limit holds for chords, and for the families that breed apart."""
_LEAST_SHARE = 0.035
"""With this share, a move that earns nothing today can still show that it earns tomorrow."""
_LEAST_REDRAW_SHARE = 0.06
"""A redrawn variable seldom lands in a better valley, but no other move looks for a far one."""
_LEAST_STONE_SHARE = 0.13
"""Stepping stones earn nothing until they have crossed an infeasible region. So their move has this
share at least, and up to three times as much as feasible members are lacking."""
_PRESSURE = 3
"""A move's share beyond its least grows with its children's mean earnings, to this power. Families
and the screen's model have few children to be judged by, so for them it is only the square."""
_LEAST_PORTIONS = 0.3
"""A batch has so many portions at least, times the root of its size."""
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

    def compute_merit(self, maker: str, power: int = 2) -> float:
        """Return a power of its mean earnings. Everyone starts with one average child."""
        return ((self.earnings.get(maker, 0.0) + 1) / (self.children.get(maker, 0.0) + 1)) ** power


def find_shares(
    accounts: Accounts, moves: Iterable[str], violation: Floats, most: float, stalled: bool
) -> dict[str, float]:
    """Return each move's share of a batch, given the population's violations.

    Together they are `most` at most. The rest is the mating's.
    """
    least = dict.fromkeys(moves, _LEAST_SHARE)
    if REDRAW in least:
        least[REDRAW] = _LEAST_REDRAW_SHARE
    if INFEASIBLE in least:
        infeasible = np.count_nonzero(violation) / len(violation)
        least[INFEASIBLE] = _LEAST_STONE_SHARE * (1 + 2 * infeasible)
    merits = {maker: accounts.compute_merit(maker, _PRESSURE) for maker in (*least, MATING)}
    share_per_merit = (1 - sum(least.values())) / sum(merits.values())
    shares = {move: least[move] + share_per_merit * merits[move] for move in least}
    shares = limit_total(shares, most)
    # A front that has stalled is finished, or a local one. Leads cannot tell, since filling it in
    # still earns. Only a new value for one variable can leave a front that all members lie on.
    if stalled and (escapes := {move: merits[move] for move in (REDRAW, NUDGE) if move in shares}):
        shares = {move: share / 2 for move, share in shares.items()}
        freed = most - sum(shares.values())
        for move, merit in escapes.items():
            shares[move] += freed * merit / sum(escapes.values())
    return shares


def limit_total(shares: dict[str, float], most: float) -> dict[str, float]:
    """Return the shares, shrunk alike if together they are more than `most`."""
    total = sum(shares.values())
    return shares if total <= most else {one: most / total * shares[one] for one in shares}


def limit_children(n: int, share: float, batch_number: int) -> int:
    """Return how many of n children the moves may make. Under one, they have only some turns."""
    # The small addend keeps a product such as 0.29 * 100 from being rounded down.
    most = n * share + 1e-9
    return int(most) if most >= 1 else int(most * batch_number) - int(most * (batch_number - 1))


def deal_portions(
    shares: Mapping[str, float], n: int, progress: float, rng: np.random.Generator
) -> dict[str, int]:
    """Deal n children in even portions, each of which goes to one move by its share.

    A move costs about as much time for one child as for many, so a few portions are quickest. But a
    front that makes much `progress` gains from having every move in every batch.
    """
    portions = math.ceil(math.sqrt(n) * (_LEAST_PORTIONS + 2 * progress))
    portions_of_moves = deal(shares, portions, rng)
    return deal(portions_of_moves, n, rng)


def deal(
    shares: Mapping[Maker, float], n: int, rng: np.random.Generator, part: float = 1.0
) -> dict[Maker, int]:
    """Deal a `part` of n things in proportion to the shares."""
    scale = part * n / (sum(shares.values()) or 1)
    # One random offset rounds all shares fairly, as in stochastic universal sampling.
    offset = rng.random()
    edges = [int(min(scale * edge + offset, n)) for edge in accumulate(shares.values(), initial=0)]
    return {maker: end - start for maker, (start, end) in zip(shares, pairwise(edges), strict=True)}
