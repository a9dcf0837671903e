"""Which few points at the ends of a front are wild: so far out that they alone set its range.

The first or last few points are wild if, in one objective, all three tests below hold. With two
objectives only the ends are read, so the time does not depend on the size of the front.
"""

import numpy as np

from pf_archive._arrays import Floats, Indices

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
"""Among so few points one of many objectives has a wide gap by chance, so wild ones go further."""
NONE = np.empty(0, dtype=np.int64)


def wild_points(columns: Floats) -> Indices:
    """The points of a sorted front that are wild in some objective."""
    n = columns.shape[1]
    if len(columns) == 2:
        first, last = _tame_span(columns[0], columns[1])
        return NONE if last - first == n - 1 else np.r_[:first, last + 1 : n]
    wild = np.zeros(n, dtype=np.bool_)
    for column, rising in zip(columns, np.sort(columns, axis=1), strict=True):
        first, last = _tame_span(rising, -rising)
        whole = _extent(rising, 0, -1) / (_SMALL_REACH if n < _SMALL else 1)
        # Beside a constant rest, such as violations of zero, any value would look wild.
        if 0 < _extent(rising, first, last) < whole:
            wild |= (column < rising[first]) | (column > rising[last])
    return np.flatnonzero(wild) if 2 * np.count_nonzero(wild) < n else NONE


def _tame_span(x: Floats, y: Floats) -> tuple[int, int]:
    """The first and the last point of a sorted front that are not wild."""
    end = len(x) - 1
    most = min(FEW, (end - 1) // 3)
    if most < 1 or not (_stretched(x, most) or _stretched(y, most)):
        return 0, end
    # Halves, because a range can overflow.
    head = np.array([x[: most + 2], y[: most + 2]]) / 2
    tail = np.array([x[: -most - 3 : -1], y[: -most - 3 : -1]]) / 2
    # Each end is judged against the range without the other's wild points. Taking points back only
    # widens that range, so the counts fall until they agree.
    counts, previous = (most, most), None
    while counts != previous:
        previous = counts
        a, b = counts
        counts = _count(head[:, : a + 2], tail[:, b]), _count(tail[:, : b + 2], head[:, a])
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


def _count(ends: Floats, opposite: Floats) -> int:
    """How many points are wild, of those that run inward along each row of `ends`."""
    steps = np.abs(np.diff(ends))
    ranges = np.abs(ends[:, 1:-1] - opposite[:, None])
    parted = (steps[:, :-1] / GAP > ranges) & (steps[:, :-1] / JUMP > steps[:, 1:])
    count = 0
    # From the outside in, so that a wild point does not take a lone but true end with it.
    for gap in np.flatnonzero(parted.any(axis=0)).tolist():
        far = np.abs(ends[:, gap + 1] - ends[:, count]) / REACH > ranges[:, gap]
        if (parted[:, gap] & far).any():
            count = gap + 1
    return count
