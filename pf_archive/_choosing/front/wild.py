"""Which points of a front are wild: so far out that they alone would set its range.

There are two kinds. Penalties lie above a vast gap in one objective, and may be many. Strays are a
few points at an end, for which `FEW`, `REACH`, `GAP` and `JUMP` hold in one objective. On a sorted
front of two objectives the time hardly depends on its size.

A stray may be a true piece of the front, which a robust scale merely measures in another way. So a
point is left out of anything only if it is remote too: far out, with nothing to show for that.
"""

from collections.abc import Iterator

import numpy as np

from pf_archive._arrays import Floats, Indices

PENALTY_GAP = 1000.0
"""A gap of this many ranges of the values below it parts penalties from them."""
_CONSTANT = 0.01
"""Penalties that differ by less than this share of that gap are one constant. If they differ by
more than the whole gap, they have to be fewer than the other points."""
_SPAN_BESIDE_CONSTANT, _SPAN_BESIDE_OTHERS = 0.1, 0.5
"""The points below the gap span this share of another objective. A speck would not be the front."""
FEW = 5
"""At each end. More than a handful are an arm of the front."""
REACH = 3.0
"""They reach this many ranges of the rest beyond it. A lone end or piece of a true front does not:
1 - x**0.05 on 1,000 even steps reaches 2.4."""
GAP = 1.0
"""A gap of this many ranges parts them from the rest."""
JUMP = 20.0
"""That gap is this many times the next step inward. A steep tail grows step by step instead: by 3
for 1 / x on even steps, and by 10 for 1 / x**3."""
_SMALL, _SMALL_REACH = 20, 100
"""Among so few rows one of many objectives has a wide gap by chance, so strays go further."""
_REMOTE = 10.0
"""A remote point lies this many ranges out, and this many times as far as in any other objective.
Beyond `PENALTY_GAP` ranges, the others do not matter."""
NONE = np.empty(0, dtype=np.int64)


def wild_points(columns: Floats) -> Indices:
    """The points of a sorted front that are wild in some objective."""
    if len(columns) > 2:
        return _find_in_any_order(columns)
    (x, y), n = columns, columns.shape[1]
    start = n - _count_unpenalised(y[::-1], columns[:1, ::-1])
    stop = _count_unpenalised(x, columns[1:])
    if stop - start < 2:
        # Each piece of the front is flat in one objective, and neither is the odd one.
        start, stop = 0, n
    first, last = _tame_span(x[start:stop], y[start:stop])
    return NONE if last - first == n - 1 else np.r_[: start + first, start + last + 1 : n]


def remote_points(columns: Floats, wild: Indices | None = None) -> Indices:
    """The remote ones among the `wild` points, which by default are those of a sorted front."""
    wild = wild_points(columns) if wild is None else wild
    if not len(wild):
        return NONE
    tame, outer = np.delete(columns, wild, axis=1) / 2, columns[:, wild] / 2
    low, high = tame.min(axis=1, keepdims=True), tame.max(axis=1, keepdims=True)
    with np.errstate(over="ignore"):
        reaches = np.maximum(low - outer, outer - high) / np.where(high > low, high - low, np.inf)
    second, furthest = np.sort(reaches, axis=0)[-2:]
    return wild.compress(furthest > _REMOTE * second.clip(1, PENALTY_GAP / _REMOTE))


def drop_remote(rows: Floats) -> Floats:
    """Return finite rows without the remote ones. They need not be sorted, nor be a front."""
    remote = remote_points(rows.T, _find_in_any_order(rows.T))
    return np.delete(rows, remote, axis=0) if len(remote) else rows


def _find_in_any_order(columns: Floats) -> Indices:
    n = columns.shape[1]
    if n < 3:
        return NONE
    # Nearly always no objective is suspect, and the sorted values alone show that.
    rising_columns = np.sort(columns)
    suspects = [number for number, rising in enumerate(rising_columns) if _may_have_wild(rising)]
    if not suspects:
        return NONE
    is_penalty, is_stray = np.zeros((2, n), dtype=np.bool_)
    for number in suspects:
        rising, order = rising_columns[number], columns[number].argsort()
        others = [other for other in range(len(columns)) if other != number]
        stop = _count_unpenalised(rising, columns[others].take(order, axis=1))
        is_penalty[order[stop:]] = True
        first, last = _tame_span(rising[:stop], -rising[:stop])
        whole = _extent(rising, 0, stop - 1) / (_SMALL_REACH if n < _SMALL else 1)
        # Beside a constant rest, such as violations of zero, any value would look wild.
        if 0 < _extent(rising, first, last) < whole:
            is_stray[order[:first]] = is_stray[order[last + 1 : stop]] = True
    is_wild = is_penalty | is_stray if 2 * np.count_nonzero(is_stray) < n else is_penalty
    return np.flatnonzero(is_wild) if n - np.count_nonzero(is_wild) > 1 else NONE


def _may_have_wild(rising: Floats) -> bool:
    return any(_find_vast_gaps(rising)) or _tame_span(rising, -rising) != (0, len(rising) - 1)


def _find_vast_gaps(rising: Floats) -> Iterator[int]:
    """Yield how many of the sorted values lie below each gap that may part penalties from them."""
    last, end = 1, len(rising) - 1
    while last < end:
        below = _extent(rising, 0, last)
        if _extent(rising, last, last + 1) / PENALTY_GAP > below > 0:
            yield last + 1
        # Up to this value, no gap can be vast.
        reach = rising.item(0) + below * PENALTY_GAP
        last = max(last + 1, int(rising.searchsorted(reach, "right")) - 1)


def _count_unpenalised(rising: Floats, others: Floats) -> int:
    """Return how many of the sorted values lie below their penalties, if there are any.

    `others` has a row for each other objective, with the points in the same order.
    """
    for count in _find_vast_gaps(rising):
        spread = _extent(rising, count, -1) / _extent(rising, count - 1, count)
        least_span = _SPAN_BESIDE_CONSTANT if spread < _CONSTANT else _SPAN_BESIDE_OTHERS
        spans, wholes = (np.ptp(some / 2, axis=1) for some in (others[:, :count], others))
        if (spread < 1 or 2 * count > len(rising)) and (spans > least_span * wholes).any():
            return count
    return len(rising)


def _tame_span(x: Floats, y: Floats) -> tuple[int, int]:
    """The first and the last point of a sorted front that are no strays."""
    end = len(x) - 1
    most = min(FEW, (end - 1) // 3)
    if most < 1 or not (_stretched(x, most) or _stretched(y, most)):
        return 0, end
    # Halves, because a range can overflow.
    head = [(column[: most + 2] / 2).tolist() for column in (x, y)]
    tail = [(column[: -most - 3 : -1] / 2).tolist() for column in (x, y)]
    # Each end is judged against the range without the other's wild points. Taking points back only
    # widens that range, so the counts fall until they agree.
    counts, previous = (most, most), None
    while counts != previous:
        previous = counts
        a, b = counts
        counts = _count(head, a, tail, b), _count(tail, b, head, a)
    return (counts[0], end - counts[1]) if 2 * sum(counts) < len(x) else (0, end)


def misleading(columns: Floats, wild: Indices) -> bool:
    """Whether the wild points spoil the plain scale.

    Stretching all ranges alike changes no cluster, so that counts only once the rest is a speck.
    """
    whole, tame = (np.ptp(some / 2, axis=1) for some in (columns, np.delete(columns, wild, axis=1)))
    shares = tame[whole > 0] / whole[whole > 0]
    return bool(shares.max() > 1.5 * shares.min() or shares.max() < 0.01)


def _extent(column: Floats, first: int, last: int) -> float:
    """Half of a range, since a whole one can overflow."""
    return abs(column.item(first) / 2 - column.item(last) / 2)


def _stretched(column: Floats, most: int) -> bool:
    return _extent(column, 0, -1) > (1 + REACH) * _extent(column, most, -1 - most)


def _count(ends: list[list[float]], most: int, opposite: list[list[float]], skipped: int) -> int:
    """How many points are wild, of `most` that run inward along each objective's list in `ends`.

    The rest reaches to the `opposite` end, without the points that are `skipped` there.
    """
    count = 0
    # From the outside in, so that a wild point does not take a lone but true end with it.
    for inner in range(1, most + 1):
        for values, far_values in zip(ends, opposite, strict=True):
            gap = abs(values[inner] - values[inner - 1])
            rest = abs(values[inner] - far_values[skipped])
            is_parted = gap / GAP > rest and gap / JUMP > abs(values[inner + 1] - values[inner])
            if is_parted and abs(values[inner] - values[count]) / REACH > rest:
                count = inner
    return count
