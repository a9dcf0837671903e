"""What a move breeds from."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats, Indices, below
from pf_archive._solutions import Solutions
from pf_archive.intensification.gate import Gate

NEIGHBORS = 16
_CELLS = 1 << 20


class Stock(NamedTuple):
    """All that a generation may breed from, their variables if those are numbers, and the gate."""

    members: Solutions
    X: NDArray[Any]
    gate: Gate


class Group(ABC):
    """Some rows of the stock, a way to pick parents among them, and each one's relatives."""

    def __init__(self, stock: Stock, rows: Indices) -> None:
        self.stock, self.X = stock, stock.X.take(rows, axis=0).astype(np.float64, copy=False)
        self.rows, self.size, self.gate, self.rng = rows, len(rows), stock.gate, stock.gate.host.rng

    @abstractmethod
    def parents(self, n: int) -> Indices: ...

    @abstractmethod
    def relatives(self, rows: Indices) -> Indices:
        """For each row, equally many members to breed it with, the most fitting first."""

    def individuals(self, rows: Indices) -> list[Any]:
        return list(self.stock.members.individuals[self.rows[rows]])

    def factors(self, n: int, low: float = 0.4, high: float = 1.0) -> Floats:
        return self.rng.uniform(low, high, (n, 1))

    def one_of(self, relatives: Indices) -> Indices:
        n, count = relatives.shape
        chosen: Indices = relatives[np.arange(n), below(count, n, self.rng)]
        return chosen

    def differences(self, n: int, relatives: Indices | None = None) -> Floats:
        """From one member to another: two of each row of `relatives`, or else any two."""
        count = self.size if relatives is None else relatives.shape[1]
        first, offset = np.divmod(below(count * max(count - 1, 1), n, self.rng), max(count - 1, 1))
        pairs = np.array([first, (first + offset + 1) % count])
        ends = self.X.take(pairs if relatives is None else relatives[np.arange(n), pairs], axis=0)
        return np.asarray(ends[0] - ends[1])

    def scatter(self, relatives: Indices) -> Floats:
        """A difference of relatives, in which each variable may get a sign of its own.

        Plain ones follow a valley, but span no more directions than there are relatives. So the
        more variables there are, the fewer stay plain.
        """
        (n, count), variables = relatives.shape, self.X.shape[1]
        apart = self.rng.random((n, 1)) < variables / (2 * count)
        flipped = apart & (self.rng.random((n, variables)) < 0.5)
        return np.where(flipped, -1, 1) * self.differences(n, relatives)

    def some_variables(self, n: int, chance: float) -> NDArray[np.bool_]:
        """Each variable with this chance, and at least one a row."""
        chosen = self.rng.random((n, self.X.shape[1])) < chance
        chosen[np.arange(n), below(self.X.shape[1], n, self.rng)] = True
        return chosen


class Spread(Group):
    """Members that lie along a front, so that a member's relatives are its neighbours."""

    def __init__(self, stock: Stock, rows: Indices, span: Floats) -> None:
        super().__init__(stock, rows)
        self.members = stock.members.take(rows)
        with np.errstate(all="ignore"):
            unit = np.fmax(np.fmin(self.members.values / span, 1e100), -1e100)
        # Seen along the diagonal, a member that lags is still a neighbour of those ahead of it.
        self.heights: Floats = unit.sum(axis=1) / len(span)
        self.places: Floats = unit - self.heights[:, None]

    def distances(self, rows: Indices, others: Indices | slice = slice(None)) -> Floats:
        """Squared, from each of `rows` to each of `others`."""
        sides = self.places.T.copy()
        total: Floats = np.square(sides[:, rows, None] - sides[:, None, others]).sum(axis=0)
        return total

    def relatives(self, rows: Indices) -> Indices:
        """The nearest members; first the row itself, or one at the same place."""
        if len(rows) > 1 and len(rows) * self.places.size > _CELLS:
            return np.concatenate([self.relatives(half) for half in np.array_split(rows, 2)])
        count = 1 + min(NEIGHBORS, max(4, self.size // 3))
        return self.distances(rows).argsort(axis=1, kind="stable")[:, :count].copy()
