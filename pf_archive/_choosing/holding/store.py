"""When new points join those that are held, and which leave for a capacity."""

from functools import cached_property

from pf_archive._arrays import Indices
from pf_archive._choosing.dispatch import kernels, solver
from pf_archive._choosing.holding.held import Held
from pf_archive.archiver.checked import CheckedArchiver


class Store:
    """Held points, batches that wait to join them, and what the archiver says of the former.

    A merge gives a new store, so one that fails changes nothing and no cached answer goes stale.
    """

    def __init__(self, held: Held, k: int, archiver: CheckedArchiver, capacity: int | None) -> None:
        self.held, self.k, self.archiver, self.capacity = held, k, archiver, capacity
        self.backlog: list[Held] = []
        self._waiting = 0

    @property
    def empty(self) -> bool:
        return not (len(self.held.points) or self.backlog)

    @cached_property
    def chosen(self) -> Indices:
        return self.archiver.choose(self.held.points, self.k)

    @cached_property
    def isolated(self) -> Indices:
        return self.archiver.find_isolated(self.held.points)

    def receiving(self, batch: Held) -> "Store":
        # A bounded archive merges at once, so that when it is read cannot change what it drops.
        size, objectives = self.held.points.shape
        waiting = self._waiting + len(batch.points)
        if self.capacity is not None or waiting > kernels(objectives).patience(size):
            return self._absorbing([*self.backlog, batch])
        self.backlog.append(batch)
        self._waiting = waiting
        return self

    def settled(self) -> "Store":
        return self._absorbing(self.backlog) if self.backlog else self

    def _absorbing(self, batches: list[Held]) -> "Store":
        held, capacity = self.held.joined(batches), self.capacity
        if capacity is not None and len(held.points) > capacity:
            placed = self.archiver.place(held.points, normalized=True)
            held = held.take(
                solver(placed).thinned(max(self.k, capacity - capacity // 4), capacity)
            )
        return Store(held, self.k, self.archiver, capacity)

    def __copy__(self) -> "Store":
        twin = object.__new__(Store)
        vars(twin).update(vars(self), backlog=list(self.backlog))
        return twin
