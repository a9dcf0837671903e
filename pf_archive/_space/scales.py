"""Scales on which encoded designs are compared. They give the inputs of a model."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._space.logarithms import make_scaled_space, take_logarithms
from pf_archive._space.tables import LEAST_LABEL
from pf_archive._space.variables import Space

_MOST_PAIRS = 400
"""So many pairs of neighbouring items describe a permutation at most."""
_INDICATOR = 0.5
"""The value of a column that says that a design has an option, or a pair of neighbours."""


class UnitScale:
    """Each variable runs from 0 to 1 over its known values, and a choice has a column an option.

    A variable that some designs leave unused runs between its bounds, since few values of it may be
    known. Where it is unused, it lies in the middle.
    """

    def __init__(self, space: Space, known: Floats) -> None:
        self._space = space
        is_used = space.find_used(known)
        known = take_logarithms(space, known)
        is_option = known >= LEAST_LABEL
        if space.width == known.shape[1]:
            is_option |= space.unordered
        rows, columns = np.nonzero(is_option & is_used)
        option_columns, self._options = np.unique(np.stack([columns, known[rows, columns]]), axis=1)
        self._option_columns = option_columns.astype(np.int64)

        is_number = is_used & ~is_option
        low = np.where(is_number, known, np.inf).min(axis=0)
        high = np.where(is_number, known, -np.inf).max(axis=0)
        if space.has_families:
            bounds = make_scaled_space(space).bounds
            is_optional = is_number.any(axis=0) & ~is_used.all(axis=0)
            low, high = np.where(is_optional & np.isfinite(bounds), bounds, [low, high])
        self._number_columns = np.flatnonzero(high > low)
        self._low = low[self._number_columns]
        self._span = (high - low)[self._number_columns]

    def transform(self, X: Floats) -> Floats:
        is_used = self._space.find_used(X) if self._space.has_families else None
        X = take_logarithms(self._space, X)
        numbers = X[:, self._number_columns]
        # A variable may be a number in some designs and a label in others.
        numbers = np.where(numbers < LEAST_LABEL, numbers, self._low)
        has_option = X[:, self._option_columns] == self._options
        if is_used is not None:
            has_option &= is_used[:, self._option_columns]
            numbers = np.where(
                is_used[:, self._number_columns], numbers, self._low + self._span / 2
            )
        return np.hstack([(numbers - self._low) / self._span, _INDICATOR * has_option])


class PermutationScale:
    """A permutation is told by the place of each item, and by which items are neighbours."""

    def __init__(self, known: Floats) -> None:
        pairs, counts = np.unique(_number_neighbour_pairs(known), return_counts=True)
        # A pair that half of the designs have tells them apart best.
        most_telling = np.abs(counts - len(known) / 2).argsort()[:_MOST_PAIRS]
        self._pairs = np.sort(pairs[most_telling])

    def transform(self, X: Floats) -> Floats:
        pairs = _number_neighbour_pairs(X)
        columns = self._pairs.searchsorted(pairs).clip(max=len(self._pairs) - 1)
        is_known = self._pairs[columns] == pairs
        has_pair = np.zeros((len(X), len(self._pairs)))
        has_pair[np.nonzero(is_known)[0], columns[is_known]] = _INDICATOR
        return np.hstack([X.argsort(axis=1) / (X.shape[1] - 1), has_pair])


Scale = UnitScale | PermutationScale


def fit_scale(space: Space, known: Floats) -> Scale:
    """Return the scale that suits the `known` designs, one a row."""
    ordered = np.sort(known, axis=1)
    have_same_items = (ordered == ordered[0]).all() and np.diff(ordered[0]).all()
    if known.shape[1] > 3 and have_same_items:
        return PermutationScale(known)
    return UnitScale(space, known)


def measure_squared_distances(A: Floats, B: Floats) -> Floats:
    """Return the squared distance from each row of A to each row of B."""
    # SciPy takes long to load, and only screening needs it.
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(A, B, "sqeuclidean"))


def _number_neighbour_pairs(X: Floats) -> Indices:
    """For each place of a round trip, return a number for the two items that meet there."""
    items = X.argsort(axis=1).argsort(axis=1)
    previous = np.roll(items, 1, axis=1)
    return np.asarray(np.minimum(items, previous) * X.shape[1] + np.maximum(items, previous))
