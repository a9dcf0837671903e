"""The windows of a pinned cover among a few points of a long front, in O(log N) for each."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver.distance import gallop
from pf_archive._solver.hypervolume import Windows
from pf_archive._solver.jit import lean


@lean
def _follow(
    x: Floats, y: Floats, p: float, radius: float, chained: bool, rows: Indices, out: Indices
) -> None:
    """The latest point that may follow each of the rising `rows`; if `chained`, each next row."""
    end, covered, latest = len(x) - 1, 0, 0
    for i in range(len(rows)):
        row = latest if chained else rows[i]
        covered = gallop(x, y, p, row, max(row, covered), end, radius)[0]
        missed = min(covered + 1, end)
        out[i] = latest = gallop(x, y, p, missed, max(missed, latest), end, radius)[0]


def candidates(x: Floats, y: Floats, p: float, least: float, k: int, each: int) -> Indices:
    """About `each` * k points: a chain that covers within `least`, and more along its steps."""
    stops = np.zeros(k, dtype=np.int64)
    _follow(x, y, p, least, True, stops[1:], stops[1:])
    stops = stops[: stops.argmax() + 1]
    pieces = each * math.ceil(k / len(stops))
    places = np.arange(pieces * (len(stops) - 1) + 1) / pieces
    rows = np.interp(places, np.arange(len(stops)), stops).astype(np.int64)
    return rows[np.diff(rows, prepend=-1) > 0]


def windows_among(x: Floats, y: Floats, p: float, radius: float, rows: Indices) -> Windows:
    """The chains of `rows`, by their places in it, that cover all points within `radius`."""
    following = np.empty_like(rows)
    _follow(x, y, p, radius, False, rows, following)
    return Windows(0, rows.searchsorted(following, side="right") - 1, len(rows) - 1)
