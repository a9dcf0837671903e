"""From designs to the numbers that a model sees."""

import array
import enum
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._space import digests as designs

_OPTION = 2.0**1000
"""A gene that is no number becomes a number of its own above this, where no variable goes."""
_PAIRS = 400
_CANNOT = "screen needs designs of equally many numbers or named options, but "


def coded(genes: Sequence[Any], width: int | None = None) -> Floats:
    """One row of numbers a design, or a TypeError that says why there is none."""
    try:
        X = np.array(genes)
        plain = X.ndim > 1 and X.dtype.kind in "biuf" and np.isfinite(X).all()
    except (TypeError, ValueError):
        plain = False
    rows: Any = X.reshape(len(X), -1) if plain else list(map(_row, genes))
    if len(sizes := set(map(len, rows)) | {width or len(rows[0])}) > 1:
        raise TypeError(f"{_CANNOT}these have from {min(sizes)} to {max(sizes)}")
    return np.array(rows, dtype=np.float64)


def _row(design: Any) -> list[float]:
    if isinstance(design, Mapping):
        design = [design[name] for name in sorted(design, key=str)]
    if not isinstance(design, Sequence | np.ndarray | array.array):
        raise TypeError(f"{_CANNOT}a {type(design).__name__} has no variables in an order")
    return list(map(_number, design))


def _number(gene: Any) -> float:
    if isinstance(gene, Real | np.bool_) and math.isfinite(gene):
        return float(gene)
    if not (gene is None or isinstance(gene, Real | str | bytes | tuple | enum.Enum | type)):
        raise TypeError(f"{_CANNOT}these hold a {type(gene).__name__}")
    return _OPTION * (1 + int(designs.digests([(gene,)])[0]) / 2**64)


class Features:
    """Each variable from 0 to 1 over its known values, and for a choice one column an option.

    A permutation is told by the place of each item, and by which items are neighbours.
    """

    def __init__(self, known: Floats, choices: Any) -> None:
        self.pairs, ordered = None, np.sort(known, axis=1)
        if known.shape[1] > 3 and (ordered == ordered[0]).all() and np.diff(ordered[0]).all():
            pairs, counts = np.unique(_neighbours(known), return_counts=True)
            self.pairs = np.sort(pairs[np.abs(counts - len(known) / 2).argsort()[:_PAIRS]])
            return
        named = (known >= _OPTION) | choices
        rows, columns = np.nonzero(named)
        self.options = np.unique(np.stack([columns, known[rows, columns]]), axis=1)
        low, high = np.where(named, np.inf, known).min(0), np.where(named, -np.inf, known).max(0)
        self.varied = np.flatnonzero(high > low)
        self.low, self.span = low[self.varied], (high - low)[self.varied]

    def __call__(self, X: Floats) -> Floats:
        if self.pairs is not None:
            pairs, found = _neighbours(X), np.zeros((len(X), len(self.pairs)))
            places = self.pairs.searchsorted(pairs).clip(max=len(self.pairs) - 1)
            known = self.pairs[places] == pairs
            found[np.nonzero(known)[0], places[known]] = 0.5
            return np.hstack([X.argsort(axis=1) / (X.shape[1] - 1), found])
        numbers, (columns, options) = X[:, self.varied], self.options
        numbers = (np.where(numbers < _OPTION, numbers, self.low) - self.low) / self.span
        return np.hstack([numbers, 0.5 * (X[:, columns.astype(np.int64)] == options)])


def squared_distances(A: Floats, B: Floats) -> Floats:
    """From each row of A to each of B."""
    left = np.column_stack([A, (A**2).sum(axis=1), np.ones(len(A))])
    return left @ np.column_stack([-2 * B, np.ones(len(B)), (B**2).sum(axis=1)]).T


def _neighbours(X: Floats) -> Any:
    """For each place of a round trip, a number for the two items that meet there."""
    items = X.argsort(axis=1).argsort(axis=1)
    following = np.roll(items, 1, axis=1)
    return np.minimum(items, following) * X.shape[1] + np.maximum(items, following)
