"""A memory of the whole front."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks, _front, _many, _stored
from pf_archive._arrays import Floats, Indices
from pf_archive._held import Held, boxed
from pf_archive._history.thinning import thin
from pf_archive.archiver import (
    Archiver,
    facing,
    is_plain,
    isolated_of,
    measure,
    measure_wide,
    representatives_of,
    require_fit,
    resolve,
)


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """Points of an archive, from the best first objective to the worst, with their payloads."""

    F: Floats
    payloads: list[Any]

    def __len__(self) -> int:
        return len(self.F)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.F, dtype=dtype)

    def __repr__(self) -> str:
        return f"Points({len(self)} with payloads, F=\n{self.F!r})"


class _Front(Points):
    """`Points` whose payloads are listed on first use: on a large front that is most of a read."""

    _held: Held

    @cached_property
    def payloads(self) -> list[Any]:
        return cast(list[Any], self._held.payloads().tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        return Points, (self.F, self.payloads)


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
        capacity: The most points to hold; by default no limit. See docs/clustering.md for the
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
        maximize: _front.Maximize = False,
    ) -> None:
        self._k = _checks.count("k", k, 1)
        self._archiver = resolve(archiver)
        if capacity is not None:
            capacity = _checks.count("capacity", capacity, max(self._k, 2))
        self._capacity = capacity
        self._maximize = _checks.flags("maximize", maximize)
        objectives = 2 if isinstance(self._maximize, bool) else len(self._maximize)
        if not 2 <= objectives <= _checks.MAX_OBJECTIVES:
            raise ValueError(f"maximize has {objectives} entries; {_checks.OBJECTIVES}")
        self._faced = facing(self._archiver, self._maximize)
        self._lock = threading.RLock()
        self._hold(self._new_held(np.empty((0, objectives)), []))

    @property
    def k(self) -> int:
        return self._k

    @property
    def archiver(self) -> Archiver:
        return self._archiver

    @property
    def capacity(self) -> int | None:
        return self._capacity

    @property
    def maximize(self) -> tuple[bool, ...]:
        """One bool for each objective; two of them while their number is not known."""
        return _front.senses(self._maximize, self._held.points.shape[1])

    def add(
        self, F: ArrayLike, payloads: Any = None, *, copy: Callable[[Any], Any] | None = None
    ) -> None:
        """Offer one point with its payload, or rows of points with a sequence of payloads.

        Payloads are held by reference, except that plain numpy arrays are copied. `copy` replaces
        that rule, and is called only for points that may enter.
        """
        values = _front.numbers(F)
        if values.ndim == 1 and len(values):
            values, payloads = values[None], [payloads]
        values = _front.objectives(values, self._maximize)
        payloads = _one_per_row(payloads, len(values))
        if not len(values):
            return
        with self._lock:
            if _many.takes(values) and not _many.takes(self._held.points):
                self._refuse_slips(F, values, vouched=payloads is not None)
            base = self._base_for(values, "F")
            rows = base.admitted(values)
            if not len(rows):
                return
            points, best, _ = _front.sort(values.take(rows, axis=0))
            if payloads is None:
                kept = np.empty(len(best), dtype=object)
            else:
                copy = copy or _copy_plain_array
                kept = boxed([copy(payloads[row]) for row in rows[best].tolist()])
            self._receive(base, base.of(points, kept))

    def merge(self, other: "Archive") -> "Archive":
        """Add every point that `other` holds, and return this archive."""
        if not isinstance(other, Archive):
            raise TypeError(f"can only merge another Archive, not {type(other).__name__}")
        theirs = other._settled()
        with self._lock:
            base = (
                self._base_for(theirs.points, "the other archive") if len(theirs.points) else None
            )
            if not _agree(self._maximize, other._maximize):
                raise ValueError(
                    f"cannot merge archives of different senses: maximize is {self.maximize} here "
                    f"and {other.maximize} in the other"
                )
            if base is not None:
                self._receive(base, base.offered(theirs))
        return self

    @property
    def front(self) -> Points:
        """Every point held."""
        held, front = self._settled(), object.__new__(_Front)
        vars(front).update(F=_front.flip(held.points.copy(), self._maximize), _held=held)
        return front

    @property
    def representatives(self) -> Points:
        """The k points that the archiver keeps, or all if there are no more."""
        with self._lock:
            return self._export(self._settled(), self._chosen)

    @property
    def isolated(self) -> Points:
        """The points that the archiver finds isolated."""
        with self._lock:
            return self._export(self._settled(), self._lonely)

    @property
    def radius(self) -> float:
        """How closely the representatives cover the points held: Euclidean, on the unit cube.

        The archiver's weights, logarithms, divisors or robust scale apply, if it has any.
        """
        with self._lock:
            points, chosen = self._settled().points, self._chosen
        if not len(points):
            return 0.0
        if _many.takes(points):
            return measure_wide(self._faced, points, normalized=True).radius(chosen)
        return measure(self._faced, points, normalized=True).radius(chosen)

    def __len__(self) -> int:
        """The number of points held."""
        return len(self._settled().points)

    def __repr__(self) -> str:
        return f"Archive(k={self.k}, points={len(self)}, capacity={self.capacity})"

    def __copy__(self) -> "Archive":
        """An independent archive that shares the payloads, without copying the points."""
        twin = object.__new__(type(self))
        with self._lock:
            vars(twin).update(vars(self), _lock=threading.RLock(), _backlog=list(self._backlog))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        held = self._settled()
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
        Archive.__init__(self, **{key: state[key] for key in _SETTINGS})
        self._hold(
            self._new_held(np.array(state["points"], np.float64, order="C"), state["payloads"])
        )

    @cached_property
    def _chosen(self) -> Indices:
        return representatives_of(self._faced, self._held.points, self.k)

    @cached_property
    def _lonely(self) -> Indices:
        return isolated_of(self._faced, self._held.points)

    def _export(self, held: Held, indices: Indices) -> Points:
        F = _front.flip(held.points.take(indices, axis=0), self._maximize)
        return Points(F, held.payloads(indices).tolist())

    def _hold(self, held: Held) -> None:
        for cached in ("_chosen", "_lonely"):
            vars(self).pop(cached, None)
        self._held, self._waiting = held, 0
        self._backlog: list[Held] = []

    def _refuse_slips(self, F: ArrayLike, values: Floats, *, vouched: bool) -> None:
        """Judge the first wide rows. A run passes payloads, which vouch for its plain arrays."""
        _front.refuse_transposed(values, k=0 if vouched else len(values) + 1)
        if not vouched or hasattr(F, "columns"):
            _front.refuse_row_counter(F, _front.flip(values.copy(), self._maximize))

    def _new_held(self, points: Floats, payloads: list[Any]) -> Held:
        require_fit(self._archiver, points)
        return (_many.WideHeld if _many.takes(points) else Held).of(points, boxed(payloads))

    def _base_for(self, values: Floats, owner: str) -> Held:
        """What is held; or nothing, of the width of `values`, if they are the first."""
        held, columns = self._held, values.shape[1]
        if columns == held.points.shape[1]:
            return held
        if len(held.points) or self._backlog or isinstance(self._maximize, tuple):
            raise ValueError(
                f"{owner} has {columns} columns, but this archive has {held.points.shape[1]} "
                "objectives"
            )
        return self._new_held(values[:0].copy(), [])

    def _receive(self, base: Held, batch: Held) -> None:
        # A bounded archive merges at once, so that when it is read cannot change what it drops.
        waiting = self._waiting + len(batch.points)
        if self._capacity is None and base is self._held and waiting <= base.patience():
            self._backlog.append(batch)
            self._waiting = waiting
        else:
            self._absorb(base, [*self._backlog, batch])

    def _absorb(self, base: Held, batches: list[Held]) -> None:
        held = base.joined(batches)
        if self._capacity is not None and len(held.points) > self._capacity:
            held = held.take(self._thinned(held.points, self._capacity))
        self._hold(held)

    def _thinned(self, points: Floats, capacity: int) -> Indices:
        size = max(self.k, capacity - capacity // 4)
        if _many.takes(points):
            space = measure_wide(self._faced, points, normalized=True).space
            return _many.thinned(points, space, size, capacity)
        if not is_plain(self._faced):
            points = measure(self._faced, points, normalized=True).straightened(size // 2)
        return thin(points, size)

    def _settled(self) -> Held:
        with self._lock:
            if self._backlog:
                self._absorb(self._held, self._backlog)
            return self._held


_SETTINGS = ("k", "archiver", "capacity", "maximize")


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
