"""The windows of a pinned cover among a few points of a long front, in O(log N) for each."""

import math

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import between, gallop
from pf_archive._choosing.solver.hypervolume import Windows
from pf_archive._choosing.solver.jit import light


@light
def _chain(x: Floats, y: Floats, p: float, radius: float, stops: Indices) -> None:
    """From the first point, each time to the latest that may follow."""
    end = len(x) - 1
    for i in range(1, len(stops)):
        missed = min(gallop(x, y, p, stops[i - 1], stops[i - 1], end, radius, 1)[0] + 1, end)
        stops[i] = gallop(x, y, p, missed, missed, end, radius, 1)[0]


@light
def _follow(x: Floats, y: Floats, p: float, radius: float, rows: Indices, out: Indices) -> None:
    """For each of the rising `rows`, the place of the latest of them that may follow it."""
    end, covered, stride, latest = len(x) - 1, 0, 1, 0
    for i in range(len(rows)):
        inside = max(rows[i], covered)
        covered = gallop(x, y, p, rows[i], inside, end, radius, stride)[0]
        missed, stride = min(covered + 1, end), covered - inside + 1
        while latest + 1 < len(rows) and (
            rows[latest + 1] <= missed or between(x, y, missed, rows[latest + 1], p) <= radius
        ):
            latest += 1
        out[i] = latest


def candidates(x: Floats, y: Floats, p: float, least: float, k: int, each: int) -> Indices:
    """About `each` * k points: a chain that covers within `least`, and more along its steps."""
    stops = np.zeros(k, dtype=np.int64)
    _chain(x, y, p, least, stops)
    stops = stops[: stops.argmax() + 1]
    pieces = each * math.ceil(k / len(stops))
    places = np.arange(pieces * (len(stops) - 1) + 1) / pieces
    rows = np.interp(places, np.arange(len(stops)), stops).astype(np.int64)
    return rows[np.diff(rows, prepend=-1) > 0]


def windows_among(x: Floats, y: Floats, p: float, radius: float, rows: Indices) -> Windows:
    """The chains of `rows`, by their places in it, that cover all points within `radius`."""
    following = np.empty_like(rows)
    _follow(x, y, p, radius, rows, following)
    return Windows(0, following, len(rows) - 1)
