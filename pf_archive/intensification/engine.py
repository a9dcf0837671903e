"""How many children each isolated point gets, and by which operator.

docs/algorithms.md gives the reasons behind the rules.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pf_archive import _checks, _front
from pf_archive._arrays import Floats, Indices
from pf_archive._solver.advance import advance
from pf_archive._solver.widest_gaps import gaps
from pf_archive.archiver import Archiver, isolated_of
from pf_archive.intensification.standing import standing

LINE, EXTENSION = "line", "extension"
MUTATION, CROSSOVER, CUSTOM = "mutation", "crossover", "custom"
Reader = Callable[[Sequence[Any]], tuple[Floats, Floats | None]]
"""Gives the minimised objectives of a framework's individuals, and their violations."""

WIDE = 1.5  # times the mean gap
WIDEST = 8  # a wider gap earns no more children
BREAK = 5  # a wider gap may be a true break in the front
SETTLED = 50  # generations that the front would need to move by a gap's width
YOUNG = 0.3  # of the population on the first front
LEADERS = 0.2  # of the front
EFFORT = 5  # children of an isolated point, for each mean gap beside it
END_EFFORT, END_MATES = 3, 9  # children of an extreme, and the neighbours that they come from
MISS = {LINE: 2.0, EXTENSION: 0.01, MUTATION: 0.04, CROSSOVER: 0.04, CUSTOM: 0.04}
MISS_DECAY, SPEED_DECAY = 0.99, 0.7
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True)
class Report:
    """What intensification did in one generation.

    Attributes:
        generation: 1 for the run's first offspring.
        isolated: How many points were isolated.
        children: How many children each operator made: "line", "extension", "crossover",
            "mutation" or "custom".
        survived: How many of them entered the next population.
    """

    generation: int
    isolated: int
    children: dict[str, int]
    survived: int

    def __deepcopy__(self, memo: dict[int, Any]) -> "Report":
        # A run's history copies every report in every generation.
        return self


class Order(NamedTuple):
    """One child to make. The parents are positions in the population."""

    parent: int
    mate: int
    operator: str
    step: float
    """How far along the line from the parent to its mate; for an extension, away from it."""
    aim: float
    """The first objective at that place in the gap."""


class _Brood(NamedTuple):
    isolated: int
    children: list[Any]
    orders: list[Order]


def check_options(share: float, operator: object) -> None:
    if not 0 <= _checks.number("share", share) <= 1:
        raise ValueError(f"share must be a fraction of the offspring from 0 to 1, not {share}")
    if operator is not None and not callable(operator):
        raise TypeError(f"operator must be callable, not {operator!r}")


class Intensifier:
    """One run's plans, and what it has learnt from them. It draws no random number.

    Each generation calls `plan`, then `track` with the children made, then `review` once they
    have been evaluated and the next population has been chosen. No method changes an attribute in
    place, so a shallow copy is independent.
    """

    def __init__(self) -> None:
        self.reports: tuple[Report, ...] = ()
        self._brood: _Brood | None = None
        self._front = np.empty((0, 2))
        self._speed: float | None = None
        self._misses = {operator: np.empty((0, 2)) for operator in MISS}
        self._generation = self._ordered = 0
        self._credit = dict.fromkeys(MISS, 0.5)

    @property
    def pending(self) -> list[Any]:
        """The children that await `review`."""
        return [] if self._brood is None else self._brood.children

    def plan(
        self,
        population: Sequence[Any],
        read: Reader,
        n_offspring: int,
        operators: Sequence[str],
        archiver: Archiver,
        share: float,
    ) -> list[Order]:
        """The children to make with the given operators, in place of ordinary offspring."""
        points, rows = _front.lenient(*read(population))
        isolated = isolated_of(archiver, points)
        self._generation += 1
        self._follow(points)
        self._brood = _Brood(len(isolated), [], [])
        quota = share * n_offspring + 1e-9
        if quota < 1:
            # A steady-state run gets its share over several generations.
            quota = int(quota * self._generation) - int(quota * (self._generation - 1))
        if not (len(isolated) and operators and quota):
            return []
        orders: list[Order] = []
        filled = len(points) / len(population)
        for order in itertools.chain(
            self._for_gaps(points, isolated, operators, filled),
            self._for_ends(points, operators) if filled >= YOUNG else (),
        ):
            orders.append(
                order._replace(parent=int(rows[order.parent]), mate=int(rows[order.mate]))
            )
            if len(orders) == int(quota):
                break
        return orders

    def track(self, children: Sequence[Any], orders: Sequence[Order]) -> None:
        """Note the children that were made, and the order behind each."""
        if self._brood is not None:
            self._brood = _Brood(self._brood.isolated, list(children), list(orders))

    def review(self, population: Sequence[Any], read: Reader) -> None:
        """Report on the tracked children, and remember where they failed to reach the front."""
        if self._brood is None:
            return
        isolated, children, orders = self._brood
        missed = []
        if children:
            gained = {*map(tuple, _front.lenient(*read(population))[0].tolist())}
            gained -= {*map(tuple, self._front.tolist())}
            outcomes = zip(orders, read(children)[0].tolist(), strict=True)
            missed = [order for order, point in outcomes if tuple(point) not in gained]
        misses = {}
        for operator, old in self._misses.items():
            new = [(order.aim, 1.0) for order in missed if order.operator == operator]
            misses[operator] = np.vstack([old[old[:, 1] > 0.05] * (1, MISS_DECAY), *new])
        alive = set(map(id, population))
        made = dict(Counter(order.operator for order in orders))
        survived = sum(id(child) in alive for child in children)
        self.reports += (Report(self._generation, isolated, made, survived),)
        self._misses, self._brood = misses, None

    def _follow(self, points: Floats) -> None:
        """Update the running mean of how far the front moves in a generation."""
        if len(points) > 1 and len(self._front) > 1:
            moved = advance(self._front, points)
            before = moved if self._speed is None else self._speed
            self._speed = SPEED_DECAY * before + (1 - SPEED_DECAY) * moved
        self._front = points

    def _for_gaps(
        self, points: Floats, isolated: Indices, operators: Sequence[str], filled: float
    ) -> Iterator[Order]:
        """Orders for the widest gap first, with parents as positions on the front."""
        widths = gaps(*_front.coordinates(points), 2.0)
        sizes = np.minimum(widths / widths.mean(), WIDEST)
        crowding, lead = standing(points)
        leaders = np.argsort(-crowding, kind="stable")[: max(2, int(LEADERS * len(points)))]
        lonely = set(isolated.tolist())
        # A user's archiver may isolate a point that lies beside no wide gap.
        beside = np.clip([isolated - 1, isolated], 0, len(widths) - 1)
        wide = sizes > WIDE
        wide[np.where(widths[beside[0]] > widths[beside[1]], *beside)] = True
        breeders = [operator for operator in operators if operator not in (LINE, EXTENSION)]
        for gap in sorted(np.flatnonzero(wide).tolist(), key=lambda gap: -widths[gap]):
            settled = filled > 0.9 if self._speed is None else widths[gap] > SETTLED * self._speed
            # Without a history, a gap may be a true break in the front: spend little on it.
            size = min(sizes[gap], 2.0) if self._speed is None else sizes[gap]
            if settled and LINE in operators:
                yield from self._spend(LINE, size, points, gap, gap + 1)
                continue
            sides = [side for side in ((gap, gap + 1), (gap + 1, gap)) if side[0] in lonely]
            for (parent, other), operator in itertools.product(sides, breeders):
                demand = size / len(breeders)
                if settled or operator == CUSTOM:
                    yield from self._spend(operator, demand, points, parent, other)
                elif size < BREAK:
                    # The front is still moving: spread the genes of the points that are ahead.
                    demand *= EFFORT * min(lead[parent], 1) ** 4
                    mates = leaders[leaders != parent]
                    for order in self._spend(operator, demand, points, parent, other):
                        yield order._replace(mate=mates[self._ordered % len(mates)])
                        if filled < YOUNG:
                            return

    def _for_ends(self, points: Floats, operators: Sequence[str]) -> Iterator[Order]:
        """Orders for the two extremes, beyond which the front may go on."""
        operator = EXTENSION if EXTENSION in operators else CROSSOVER
        if operator not in operators or self._speed is None:
            return
        nearby = min(END_MATES, len(points) - 1)
        for end, inward in ((0, 1), (len(points) - 1, -1)):
            for order in self._spend(operator, END_EFFORT, points, end, end + inward * nearby):
                yield order._replace(mate=end + inward * (1 + self._ordered % nearby))

    def _spend(
        self, operator: str, demand: float, points: Floats, parent: int, other: int
    ) -> Iterator[Order]:
        """Orders for one gap: `demand` of them on average, fewer where they failed before."""
        start, end = float(points[parent, 0]), float(points[other, 0])
        doubt = 1.0
        # A line that misses suggests a true break, which no operator can fill.
        for tried in dict.fromkeys((LINE, operator)):
            aim, weight = self._misses[tried].T
            doubt += MISS[tried] * weight[(min(start, end) <= aim) & (aim <= max(start, end))].sum()
        count, left = divmod(self._credit[operator] + demand / doubt**2, 1)
        self._credit = {**self._credit, operator: float(left)}
        for place in range(int(count)):
            self._ordered += 1
            step = float((place + 0.25 + self._ordered * _GOLDEN % 1 / 2) / count)
            yield Order(parent, other, operator, step, (1 - step) * start + step * end)
