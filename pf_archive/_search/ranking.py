"""A population as survival left it, from which parents are drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, are_all, draw_below
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions
from pf_archive.archiver import Archiver
from pf_archive.survival import survive


@dataclass(eq=False)
class Ranking:
    """A population, with each member's crowding distance and whether it is isolated."""

    solutions: Solutions
    crowding: Floats
    isolated: Flags

    @classmethod
    def compute(cls, solutions: Solutions, archiver: Archiver) -> "Ranking":
        """Rank a population that no survival has marked."""
        survivors = survive(solutions.values, solutions.size, archiver, solutions.violation)
        own_order = survivors.rows.argsort()
        return cls(solutions, survivors.crowding[own_order], survivors.isolated[own_order])

    @cached_property
    def front(self) -> Indices:
        """The rows of the feasible members that no other dominates."""
        return find_feasible_front(self.solutions.values, self.solutions.violation)[1]

    def keep(self, wanted: Flags) -> "Ranking":
        if are_all(wanted):
            return self
        return Ranking(self.solutions.keep(wanted), self.crowding[wanted], self.isolated[wanted])

    def hold_tournaments(self, n: int, rng: np.random.Generator) -> Indices:
        """Return the rows of n winners of two: by violation, then dominance, then crowding.

        This is the crowded tournament of NSGA-II (Deb and others, IEEE TEC 2002), with dominance
        in place of rank. Rank presses so hard that multimodal runs settle on a local front.
        """
        _, values, violation = self.solutions
        first, second = draw_below(len(values), (2, n), rng)
        first_values = values.T.take(first, axis=1)
        second_values = values.T.take(second, axis=1)
        first_is_no_worse = (first_values <= second_values).all(axis=0)
        second_is_no_worse = (second_values <= first_values).all(axis=0)
        first_wins = np.where(
            first_is_no_worse != second_is_no_worse,
            first_is_no_worse,
            self.crowding[first] > self.crowding[second],
        )
        if np.count_nonzero(violation):
            violate_alike = violation[first] == violation[second]
            first_wins = np.where(violate_alike, first_wins, violation[first] < violation[second])
        winners: Indices = np.where(first_wins, first, second)
        return winners


class Marks(NamedTuple):
    """A ranking without its individuals, for a framework whose copies lose their marks."""

    values: Floats
    crowding: Floats
    isolated: Flags

    def apply(self, population: Solutions) -> Ranking | None:
        """Return the ranking, unless the population has been changed since it was marked."""
        if not np.array_equal(self.values, population.values, equal_nan=True):
            return None
        return Ranking(population, self.crowding, self.isolated)
