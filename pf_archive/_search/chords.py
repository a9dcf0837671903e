"""The move that refines the whole front of two objectives, of which the population is only a part.

A point that came out better than its neighbours has dominated some of them, and so adds more
hypervolume than they do. A child on the chord between two such points shares their precision.
"""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, draw_below, draw_by_weight

CHORD = "chord"
"""Reports count this move's children under this name."""

_CANDIDATES = 50
"""Each end of a chord is the best of so many points."""
_LEAST_FACTOR, _MOST_FACTOR = 0.12, 2.0
"""A child's scatter is scaled by a factor between these, which is drawn on a log scale."""
_DRAWS = 4
"""For each gap that is wanted, so many are first drawn by their widths, and so many by height."""


class Chords(NamedTuple):
    """One chord for each child, across a gap of the front."""

    rows: Indices
    """Its axes are the side of the gap, the child, and the point: an end, then an ordinary one."""
    places: Floats
    """Where each of those points lies along the front, counted from where the child should be."""

    @classmethod
    def draw(cls, front: Floats, ranges: Floats, n: int, rng: np.random.Generator) -> "Chords":
        """Draw n chords on a sorted front of at least two points. Wider gaps are likelier."""
        last = len(front) - 1
        gaps = _draw_gaps(front, ranges, n, rng)
        # How far the ends may lie from the gap is drawn on a log scale.
        reaches = len(front) ** rng.random((n, 1))
        offsets = (reaches * rng.random((2, n, _CANDIDATES))).astype(np.int64)
        candidates = np.array([gaps[:, None] - offsets[0], gaps[:, None] + 1 + offsets[1]])
        candidates = candidates.clip(0, last)
        # This is the hypervolume that each point alone adds.
        after, before = np.minimum(candidates, last - 1), np.maximum(candidates, 1)
        x, y = front.T
        areas = (x[after + 1] - x[after]) / ranges[0] * ((y[before - 1] - y[before]) / ranges[1])
        ends = candidates[[[0], [1]], np.arange(n), areas.argmax(axis=2)]
        rows = np.stack([ends, candidates[:, :, 0]], axis=2)

        def locate(rows: Indices) -> Floats:
            return np.asarray((x[rows] - x[0]) / ranges[0] - (y[rows] - y[0]) / ranges[1])

        start, end = locate(np.array([gaps, gaps + 1]))
        aims = start + rng.triangular(0, 0.5, 1, n) * (end - start)
        return cls(rows, locate(rows) - aims[:, None])

    def step(self, X: Floats, rng: np.random.Generator) -> Floats:
        """Return where each child goes, given the encoded design of each of the `rows`."""
        ends = X[:, :, 0]
        on_chord = _interpolate(ends, self.places[:, :, 0])
        ordinary = _interpolate(X[:, :, 1], self.places[:, :, 1])
        # This leads from ordinary points to good ones, so it has a size that suits the place.
        lead = on_chord - ordinary
        n = len(lead)
        signs = np.where(rng.random(lead.shape) < 0.5, -1, 1)
        scatters = np.array(
            [
                lead,
                signs * lead,
                signs[:, :1] * np.roll(lead, 1, axis=0),
                signs[:, :1] * (ends[1] - ends[0]),
            ]
        )
        factors = _LEAST_FACTOR * (_MOST_FACTOR / _LEAST_FACTOR) ** rng.random((n, 1))
        scatter = scatters[draw_below(len(scatters), n, rng), np.arange(n)]
        return np.asarray(on_chord + factors * scatter)


def _draw_gaps(front: Floats, ranges: Floats, n: int, rng: np.random.Generator) -> Indices:
    """Draw n gaps by the square root of their areas, without looking at all of a long front.

    Each is known by the point before it.
    """
    (x, y), shares = front.T, rng.random((2, _DRAWS * n))
    by_width = x.searchsorted(x[0] * (1 - shares[0]) + x[-1] * shares[0]) - 1
    by_height = len(y) - 1 - y[::-1].searchsorted(y[0] * (1 - shares[1]) + y[-1] * shares[1])
    gaps = np.concatenate([by_width, by_height]).clip(0, len(x) - 2)
    widths, heights = (x[gaps + 1] - x[gaps]) / ranges[0], (y[gaps] - y[gaps + 1]) / ranges[1]
    # The divisor undoes the chance with which each was drawn.
    weights = np.sqrt(widths * heights) / (widths + heights + 1e-300)
    return np.asarray(gaps[draw_by_weight(weights, n, rng)])


def _interpolate(ends: Floats, places: Floats) -> Floats:
    """Return the design at place 0 between each two ends, which lie to either side of it."""
    with np.errstate(all="ignore"):
        shares = np.fmin(np.fmax(places[0] / (places[0] - places[1]), 0), 1)
    return np.asarray(ends[0] + shares[:, None] * (ends[1] - ends[0]))
