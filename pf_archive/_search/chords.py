"""The move that refines the whole front of two objectives, of which the population is only a part.

A point that came out better than its neighbours has dominated some of them, and so adds more
hypervolume than they do. A child on the chord between two such points shares their precision.
"""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices, draw_below

CHORD = "chord"
"""Reports count this move's children under this name."""

_CANDIDATES = 50
"""Each end of a chord is the best of so many points."""
_ORDINARY = 2
"""So many of those show where an ordinary point lies."""
_LEAST_FACTOR, _MOST_FACTOR = 0.2, 3.0


class Chords(NamedTuple):
    """One chord for each child, across a gap of the front."""

    rows: Indices
    """Its axes are the side of the gap, the child, and the point: an end, then ordinary ones."""
    places: Floats
    """Where each of those points lies along the front, counted from where the child should be."""

    @classmethod
    def draw(cls, front: Floats, ranges: Floats, n: int, rng: np.random.Generator) -> "Chords":
        """Draw n chords on a sorted front of at least two points. Wider gaps are likelier."""
        widths, heights = np.diff(front[:, 0]) / ranges[0], np.diff(front[:, 1]) / -ranges[1]
        totals = np.sqrt(widths * heights).cumsum()
        gaps = totals.searchsorted(totals[-1] * rng.random(n))
        # This is the hypervolume that each point alone adds.
        areas = np.append(widths, widths[-1]) * np.append(heights[0], heights)

        # How far the ends may lie from the gap is drawn on a log scale.
        reaches = len(front) ** rng.random((n, 1))
        offsets = (reaches * rng.random((2, n, _CANDIDATES))).astype(np.int64)
        candidates = np.array([gaps[:, None] - offsets[0], gaps[:, None] + 1 + offsets[1]])
        candidates = candidates.clip(0, len(front) - 1)
        best = areas[candidates].argmax(axis=2, keepdims=True)
        ends = np.take_along_axis(candidates, best, axis=2)
        rows = np.concatenate([ends, candidates[:, :, :_ORDINARY]], axis=2)

        offsets_in_gap = rng.uniform(0.25, 0.75, n) * (widths[gaps] + heights[gaps])
        from_gap = (front[rows] - front[gaps, None]) / ranges
        return cls(rows, from_gap[..., 0] - from_gap[..., 1] - offsets_in_gap[:, None])

    def step(self, X: Floats, rng: np.random.Generator) -> Floats:
        """Return where each child goes, given the encoded design of each of the `rows`."""
        ends = X[:, :, 0]
        on_chord = _interpolate(ends, self.places[:, :, 0])
        ordinary = _interpolate(X[:, :, 1:].mean(axis=2), self.places[:, :, 1:].mean(axis=2))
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


def _interpolate(ends: Floats, places: Floats) -> Floats:
    """Return the design at place 0 between each two ends, which lie to either side of it."""
    with np.errstate(all="ignore"):
        shares = np.fmin(np.fmax(places[0] / (places[0] - places[1]), 0), 1)
    return np.asarray(ends[0] + shares[:, None] * (ends[1] - ends[0]))
