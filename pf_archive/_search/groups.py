"""A group is what a move breeds from: some parents, and for each the relatives to breed it with."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import MOST_CELLS, Flags, Floats, Indices, Objects, draw_below
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.variables import Space

_NEIGHBORS = 2
"""A member has so many neighbours, times the root of the size of its group."""
_LEAST_FACTOR = 0.4
"""A step is scaled by a factor from this to 1, as is usual in differential evolution."""


class Parents(NamedTuple):
    """All that a batch may be bred from."""

    solutions: Solutions
    X: Floats
    """Their encoded designs. It has no columns if the variables are opaque."""

    def scale(self, space: Space) -> "Parents":
        """Return them with scaled designs, which is what groups are made of."""
        return Parents(self.solutions, take_logarithms(space, self.X))

    def join(self, *others: "Parents") -> "Parents":
        if not others:
            return self
        solutions = self.solutions.join(*(other.solutions for other in others))
        return Parents(solutions, np.concatenate([self.X, *(other.X for other in others)]))

    def take(self, rows: Indices) -> "Parents":
        return Parents(self.solutions.take(rows), self.X.take(rows, axis=0))


class Group(ABC):
    """Some rows of the parents. Its methods know a member by its place in `rows`."""

    def __init__(self, parents: Parents, rows: Indices, rng: np.random.Generator) -> None:
        self.rows = rows
        self.size = len(rows)
        self.X = parents.X.take(rows, axis=0)
        self.individuals: Objects = parents.solutions.individuals[rows]
        self.rng = rng

    @abstractmethod
    def draw_parents(self, n: int) -> Indices: ...

    @abstractmethod
    def find_relatives(self, members: Indices) -> Indices:
        """Return a row of equally many relatives for each of the members, the closest first."""

    def draw_one_each(self, relatives: Indices) -> Indices:
        """Draw one member from each row of `relatives`."""
        n, count = relatives.shape
        chosen: Indices = relatives[np.arange(n), draw_below(count, n, self.rng)]
        return chosen

    def draw_factors(self, n: int, low: float = _LEAST_FACTOR) -> Floats:
        """Draw a column of n factors, by which steps are scaled."""
        return self.rng.uniform(low, 1, (n, 1))

    def draw_variables(self, n: int, chance: float) -> Flags:
        """For each of n children, pick each variable with this chance, and one in any case."""
        width = self.X.shape[1]
        picked = self.rng.random((n, width)) < chance
        picked[np.arange(n), draw_below(width, n, self.rng)] = True
        return picked

    def draw_differences(self, n: int, relatives: Indices | None = None) -> Floats:
        """Draw n differences of two members: from each row of `relatives`, or else of any two.

        They are the steps of differential evolution (Storn and Price, 1997).
        """
        count = self.size if relatives is None else relatives.shape[1]
        others = max(count - 1, 1)
        # One number gives the first of a pair, and how many places on the second lies.
        first, offset = np.divmod(draw_below(count * others, n, self.rng), others)
        pairs = np.array([first, (first + offset + 1) % count])
        if relatives is not None:
            pairs = relatives[np.arange(n), pairs]
        ends = self.X.take(pairs, axis=0)
        return np.asarray(ends[0] - ends[1])

    def draw_scatter(self, relatives: Indices) -> Floats:
        """Draw differences of relatives, in some of which each variable gets a random sign.

        Plain differences follow a valley, but span no more directions than there are relatives.
        So the more variables there are, the fewer stay plain.
        """
        n, count = relatives.shape
        width = self.X.shape[1]
        has_random_signs = self.rng.random((n, 1)) < width / (2 * count)
        is_flipped = has_random_signs & (self.rng.random((n, width)) < 0.5)
        return np.where(is_flipped, -1, 1) * self.draw_differences(n, relatives)


class FrontGroup(Group):
    """A group that lies along a front, so that a member's relatives are its neighbours there."""

    def __init__(
        self, parents: Parents, rows: Indices, ranges: Floats, rng: np.random.Generator
    ) -> None:
        super().__init__(parents, rows, rng)
        self.solutions = parents.solutions.take(rows)
        with np.errstate(all="ignore"):
            # These limits keep a square finite, also that of a failed evaluation.
            scaled = np.fmax(np.fmin(self.solutions.values / ranges, 1e100), -1e100)
        self.heights: Floats = scaled.sum(axis=1) / len(ranges)
        """How far each member lies along the diagonal. A lower one is further ahead."""
        self.places: Floats = scaled - self.heights[:, None]
        """Where each lies across the diagonal. So one that lags is a neighbour of those ahead."""

    def measure_squared_distances(
        self, members: Indices, others: Indices | slice = slice(None)
    ) -> Floats:
        """Measure between places, from each of the members to each of the others."""
        columns = self.places.T.copy()
        return np.asarray(
            np.square(columns[:, members, None] - columns[:, None, others]).sum(axis=0)
        )

    def find_relatives(self, members: Indices) -> Indices:
        """The first of a member's relatives is itself, or another at the same place."""
        if len(members) > 1 and len(members) * self.places.size > MOST_CELLS:
            return np.concatenate(
                [self.find_relatives(half) for half in np.array_split(members, 2)]
            )
        neighbors = round(_NEIGHBORS * self.size**0.5)
        nearest_first = self.measure_squared_distances(members).argsort(axis=1, kind="stable")
        return nearest_first[:, : 1 + neighbors].copy()
