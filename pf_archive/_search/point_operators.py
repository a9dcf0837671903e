"""Operators and a mating for a framework that has none to lend."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._search.host import Mating, Operators
from pf_archive._search.ranking import Ranking
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.margins import Margins
from pf_archive._space.rule_placement import make_placer
from pf_archive._space.variables import Space
from pf_archive._trials.points import Point, stack

FindNew = Callable[[Floats], Flags]
"""It tells which encoded designs the framework has yet to try."""


class PointOperators(Operators[Point], Mating[Point]):
    """The crossover is uniform, and a mutation draws about one variable anew."""

    can_cross = can_mutate = True

    def __init__(self, space: Space, find_new: FindNew, rng: np.random.Generator) -> None:
        self._space, self._find_new = space, find_new
        self._placer = make_placer(space, Margins(), rng)

    @property
    def rng(self) -> np.random.Generator:
        return self._placer.rng

    def build_children(self, designs: Any, parents: Sequence[Point]) -> list[Point]:
        return list(map(Point, designs))

    def cross(self, parents: Sequence[Point], mates: Sequence[Point]) -> list[Point]:
        X, others = np.split(self._placer.fill_unused(stack([*parents, *mates])), 2)
        return list(map(Point, np.where(self.rng.random(X.shape) < 0.5, X, others)))

    def mutate(self, parents: Sequence[Point]) -> list[Point]:
        placer, X = self._placer, self._placer.fill_unused(stack(parents))
        counts = self._space.find_used(X).sum(axis=1, keepdims=True)
        anywhere, kept = placer.draw_anywhere(X, len(X)), take_logarithms(self._space, X)
        steps = np.where(self.rng.random(X.shape) * counts < 1, anywhere, kept)
        return list(map(Point, placer.place(steps, X)))

    def breed(self, population: Ranking, n: int) -> list[Point]:
        winners = population.solutions.individuals[population.hold_tournaments(2 * n, self.rng)]
        return self.mutate(self.cross(winners[:n].tolist(), winners[n:].tolist()))

    def find_new(self, children: list[Point], admitted: list[Point]) -> Flags:
        return self._find_new(stack(children))
