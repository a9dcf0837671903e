"""A memory of the whole front."""

import threading
from collections.abc import Callable
from copy import copy as shallow_copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks, _stored
from pf_archive._arrays import Floats, Indices, boxed
from pf_archive._choosing.front.mistakes import refuse_row_counter, refuse_transposed
from pf_archive._choosing.front.options import Maximize, flip, senses
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.rows import numbers, objectives
from pf_archive._choosing.holding.held import Held
from pf_archive._choosing.holding.store import Store
from pf_archive.archiver import Archiver, resolve
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive.points import LazyPoints, Points


class Archive:
    """Keeps every non-dominated point that it is given, and k representatives of them.

    The representatives have the archiver's guarantee over the whole history; they are computed
    when read and cached until the front changes. The first points set the number of objectives,
    from 2 to 15. Of equal points the first stays. A point with NaN or an infinity is a failed
    evaluation and is passed over. Adding takes amortised O(log N) a point, or O(N) with three or
    more objectives. A call that fails leaves the archive as it was, and threads may share one.

    Args:
        k: How many representatives to offer.
        archiver: Chooses them; by default `KCenterArchiver()`.
        capacity: The most points to hold; by default no limit. See docs/archives.md for the
            guarantee that remains.
        maximize: One bool, or one per objective.

    >>> archive = Archive(2)
    >>> archive.add([(0, 4), (1, 1), (4, 0)], ["a", "b", "c"])
    >>> archive.add((2, 2), "d")
    >>> archive.front.payloads, archive.representatives.payloads
    (['a', 'b', 'c'], ['a', 'c'])
    """

    def __init__(
        self,
        k: int,
        *,
        archiver: Archiver | None = None,
        capacity: int | None = None,
        maximize: Maximize = False,
    ) -> None:
        k, self._archiver = _checks.count("k", k, 1), resolve(archiver)
        if capacity is not None:
            capacity = _checks.count("capacity", capacity, max(k, 2))
        self._maximize = _checks.flags("maximize", maximize)
        width = 2 if isinstance(self._maximize, bool) else len(self._maximize)
        if not 2 <= width <= _checks.MAX_OBJECTIVES:
            raise ValueError(f"maximize has {width} entries; {_checks.OBJECTIVES}")
        if width > 2:
            CheckedArchiver(self._archiver).require_objectives(width)
        self._lock = threading.RLock()
        checked = CheckedArchiver(adapt_to_senses(self._archiver, self._maximize))
        self._store = Store(Held.of(np.empty((0, width)), boxed([])), k, checked, capacity)

    @property
    def k(self) -> int:
        """How many representatives it offers."""
        return self._store.k

    @property
    def archiver(self) -> Archiver:
        """The rule that chooses them."""
        return self._archiver

    @property
    def capacity(self) -> int | None:
        """The most points that it holds, or None if there is no limit."""
        return self._store.capacity

    @property
    def maximize(self) -> tuple[bool, ...]:
        """One bool for each objective; two of them while their number is not known."""
        return senses(self._maximize, self._store.held.points.shape[1])

    def add(
        self, F: ArrayLike, payloads: Any = None, *, copy: Callable[[Any], Any] | None = None
    ) -> None:
        """Offer one point with its payload, or rows of points with a sequence of payloads.

        Payloads are held by reference, except that plain numpy arrays are copied. `copy` replaces
        that rule, and is called only for points that may enter.
        """
        values = numbers(F)
        if values.ndim == 1 and len(values):
            values, payloads = values[None], [payloads]
        values = objectives(values, self._maximize)
        payloads = _one_per_row(payloads, len(values))
        if values.shape[1] > 2 and len(values) and self._store.empty:
            # Payloads vouch for the shape, and for the columns of a plain array.
            refuse_transposed(values, k=len(values) + 1 if payloads is None else 0)
            if payloads is None or hasattr(F, "columns"):
                refuse_row_counter(F, flip(values.copy(), self._maximize))
        self._offer(values, payloads, copy or _copy_plain_array)

    def merge(self, other: "Archive") -> "Archive":
        """Add every point that `other` holds, and return this archive."""
        if not isinstance(other, Archive):
            raise TypeError(f"can only merge another Archive, not {type(other).__name__}")
        theirs = other._settled().held
        with self._lock:
            store = self._store_for(theirs.points, "the other archive")
            if not _agree(self._maximize, other._maximize):
                raise ValueError(
                    f"cannot merge archives of different senses: maximize is {self.maximize} here "
                    f"and {other.maximize} in the other"
                )
            if len(theirs.points) and len(rows := store.held.admitted(theirs.points)):
                self._store = store.receiving(theirs.take(rows))
        return self

    @property
    def front(self) -> Points:
        """Every point held."""
        held = self._settled().held
        return LazyPoints.of(flip(held.points.copy(), self._maximize), held)

    @property
    def representatives(self) -> Points:
        """The k points that the archiver keeps, or all if there are no more."""
        with self._lock:
            return self._export(self._settled().chosen)

    @property
    def isolated(self) -> Points:
        """The points that the archiver finds isolated."""
        with self._lock:
            return self._export(self._settled().isolated)

    @property
    def radius(self) -> float:
        """How closely the representatives cover the points held: Euclidean, on the unit cube.

        The archiver's weights and scale apply. On a robust scale, penalties do not count.
        """
        with self._lock:
            store = self._settled()
            if store.empty:
                return 0.0
            return store.archiver.measure_radius(store.held.points, store.chosen)

    def __len__(self) -> int:
        """The number of points held."""
        return len(self._settled().held.points)

    def __repr__(self) -> str:
        return f"Archive(k={self.k}, points={len(self)}, capacity={self.capacity})"

    def __copy__(self) -> "Archive":
        """An independent archive that shares the payloads, without copying the points."""
        twin = object.__new__(type(self))
        with self._lock:
            vars(twin).update(vars(self), _lock=threading.RLock(), _store=shallow_copy(self._store))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        held = self._settled().held
        return {
            "format": _stored.FORMAT,
            "k": self.k,
            "archiver": self.archiver,
            "capacity": self.capacity,
            "maximize": self.maximize if len(held.points) else self._maximize,
            "points": held.points,
            "payloads": held.payloads().tolist(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        _stored.check_format("Archive", state)
        settings = {name: state[name] for name in ("k", "archiver", "capacity", "maximize")}
        Archive.__init__(self, **settings)
        points = np.array(state["points"], np.float64, order="C")
        self._store.held = Held.of(points, boxed(state["payloads"]))

    def _offer(self, values: Floats, payloads: Any, copy: Callable[[Any], Any]) -> None:
        """`add` for minimised rows that are known to be rows."""
        with self._lock:
            store = self._store_for(values, "F")
            if not (len(values) and len(rows := store.held.admitted(values))):
                return
            points, best, _ = sort(values.take(rows, axis=0))
            if payloads is None:
                kept = np.empty(len(best), dtype=object)
            else:
                kept = boxed([copy(payloads[row]) for row in rows[best].tolist()])
            self._store = store.receiving(Held.of(points, kept))

    def _store_for(self, values: Floats, owner: str) -> Store:
        """The store; or an empty one of the width of `values`, if they are the first."""
        store, width = self._store, values.shape[1]
        if width == store.held.points.shape[1] or not len(values):
            return store
        if not store.empty or isinstance(self._maximize, tuple):
            raise ValueError(
                f"{owner} has {width} columns, but this archive has {len(self.maximize)} objectives"
            )
        CheckedArchiver(self._archiver).require_objectives(width)
        return Store(Held.of(values[:0].copy(), boxed([])), self.k, store.archiver, self.capacity)

    def _settled(self) -> Store:
        with self._lock:
            self._store = self._store.settled()
            return self._store

    def _export(self, indices: Indices) -> Points:
        held = self._store.held
        F = flip(held.points.take(indices, axis=0), self._maximize)
        return Points(F, held.payloads(indices).tolist())


def _agree(ours: bool | tuple[bool, ...], theirs: bool | tuple[bool, ...]) -> bool:
    """Whether two values of ``maximize=`` can mean the same."""
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return ours == theirs
    return bool(np.equal(ours, theirs).all())


def _one_per_row(payloads: Any, rows: int) -> Any:
    if payloads is None:
        return None
    if hasattr(payloads, "to_numpy"):
        # A pandas object is indexed by label; payloads go by position.
        payloads = payloads.to_numpy()
    if isinstance(payloads, str | bytes | dict | set) or not hasattr(payloads, "__len__"):
        raise TypeError(
            f"payloads must be a sequence with one entry a row, not {type(payloads).__name__}"
        )
    if len(payloads) != rows:
        raise ValueError(f"got {len(payloads)} payloads for {rows} rows of F")
    return payloads


def _copy_plain_array(payload: Any) -> Any:
    # A row of the caller's matrix would change with it, and keep all of it alive.
    return payload.copy() if type(payload) is np.ndarray else payload
