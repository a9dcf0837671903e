"""Progress is the share of the front's hypervolume that the last half of the results added.

The hypervolume reaches from the front's best values to a tenth of its ranges beyond its worst.
Remote points set neither. Both the front of today and that of the first half are measured within
today's limits.

A penalty that grows from zero is not remote, since no gap sets it apart. But it stretches the
front. The share is then also measured up to the run's ordinary values, and the greater one counts.
"""

from typing import NamedTuple

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.wild import drop_remote, remote_points
from pf_archive._choosing.solutions import Solutions

Arrivals = tuple[Floats, Indices]
"""The values of some feasible results, and the place of each among all results of the run."""

_MARGIN = 0.1
"""The limit lies this share of the ranges beyond the worst values."""
_LEAST_RANGE = 1e-9
"""An objective without a range gets this share of its size as one."""
_GROWTH = 1.05
"""Progress is measured again once the results have grown by this factor, so that a long run hardly
pays for it."""
_ORDINARY = 0.8
"""This share of the first results is no worse than the ordinary values."""
_STRETCH = 20
"""A front is stretched if it reaches this many times further than the run's ordinary values."""
_LEAST_POPULATIONS = 10
"""Until a run has so many results for each member of its population, a lull may be chance."""


class Progress(NamedTuple):
    """The latest measurement, and what the next one needs. Methods return a changed copy."""

    share: float = 1.0
    """It is 1 until the first half of the results holds a feasible one."""
    result_count: int = 0
    """How many results there were at the measurement."""
    front: Floats | None = None
    earlier_front: Floats | None = None
    """The front of the first half."""
    later: Arrivals | None = None
    """Those arrivals of the last half that may yet belong to the front of a first half."""
    unmeasured: tuple[Arrivals, ...] = ()
    """The arrivals since the measurement."""
    ordinary: Floats | None = None
    """How bad the first feasible results were. No search had yet led those to extremes."""

    def add(self, results: Solutions, numbers: Indices) -> "Progress":
        is_feasible = results.violation == 0
        if not is_feasible.any():
            return self
        arrivals = results.values[is_feasible], numbers[is_feasible]
        return self._replace(unmeasured=(*self.unmeasured, arrivals))

    def is_due(self, result_count: int) -> bool:
        return result_count >= self.result_count * _GROWTH

    def measure(self, result_count: int) -> "Progress":
        parts = [*self.unmeasured] if self.later is None else [self.later, *self.unmeasured]
        if not parts:
            return Progress(result_count=result_count)
        values, numbers = (np.concatenate(column) for column in zip(*parts, strict=True))
        old_count = 0 if self.later is None else len(self.later[0])
        front, entered = _extend(self.front, values[old_count:])
        # A new arrival that the front already covered can add to no earlier front either.
        is_kept = np.arange(len(values)) < old_count
        is_kept[old_count + entered] = True

        # The first half has grown, and takes over the arrivals that now lie within it.
        is_early = numbers < result_count // 2
        earlier_front, _ = _extend(self.earlier_front, values[is_kept & is_early])
        is_later = is_kept & ~is_early

        ordinary = self.ordinary
        if ordinary is None:
            first = np.sort(drop_remote(values), axis=0)
            ordinary = first[int(_ORDINARY * len(first))]
        share, is_needed, is_earlier_needed = _compare(front, earlier_front, ordinary)
        later = values[is_later], numbers[is_later]
        fronts = front.compress(is_needed, 0), earlier_front.compress(is_earlier_needed, 0)
        return Progress(share, result_count, *fronts, later, ordinary=ordinary)

    def is_below(self, tol: float, population_size: int) -> bool:
        """Tell whether the run has converged."""
        return self.share < tol and self.result_count >= _LEAST_POPULATIONS * population_size


def check_tolerance(tol: object) -> float:
    share = _checks.number("tol", tol)
    if not 0 < share < 1:
        raise ValueError(f"tol must be a share of the hypervolume, between 0 and 1, not {tol}")
    return share


def _extend(front: Floats | None, values: Floats) -> tuple[Floats, Indices]:
    """Return the front with some more values, and the rows of those that it did not cover."""
    if front is None or not len(front):
        front, rows = values[:0], np.arange(len(values))
    else:
        rows = kernels(front.shape[1]).uncovered(front, values)
    if not len(rows):
        return front, rows
    return sort(np.concatenate([front, values[rows]]), "stable").points, rows


def _compare(front: Floats, earlier: Floats, ordinary: Floats) -> tuple[float, Flags, Flags]:
    """Return the share of the volume that the earlier front lacks, and the points worth keeping."""
    # Whole columns are several times as quick to work on as short rows.
    front, earlier = np.asfortranarray(front), np.asfortranarray(earlier)
    share = 0.0
    is_needed, is_earlier_needed = np.zeros(len(front), np.bool_), np.zeros(len(earlier), np.bool_)
    for limits in _find_limits(front, ordinary):
        volume, counts = _measure_volume(front, *limits)
        earlier_volume, earlier_counts = _measure_volume(earlier, *limits)
        if volume:
            share = max(1 - earlier_volume / volume, share)
        is_needed |= counts
        is_earlier_needed |= earlier_counts
    return share, is_needed, is_earlier_needed


def _find_limits(front: Floats, ordinary: Floats) -> list[tuple[Floats, Floats]]:
    """Return the best and the worst values of each box in which the volume is measured."""
    best, worst = front.min(axis=0), front.max(axis=0)
    limits = [(best, worst)]
    if len(remote := remote_points(front.T)):
        tame = np.delete(front, remote, axis=0)
        limits = [(tame.min(axis=0), tame.max(axis=0))]
    reach = ordinary / 2 - best / 2
    is_stretched = (reach > 0) & ((worst / 2 - best / 2) / _STRETCH > reach)
    if is_stretched.any() or len(remote):
        limits.append((best, np.where(is_stretched, ordinary, worst)))
    return limits


def _measure_volume(front: Floats, best: Floats, worst: Floats) -> tuple[float, Flags]:
    """Return the hypervolume in units of the ranges, and which points are worth keeping."""
    if not len(front):
        return 0.0, np.zeros(0, np.bool_)
    # Halves cannot overflow when they are subtracted.
    ranges = np.maximum(worst / 2 - best / 2, _LEAST_RANGE * np.abs(worst) + 1e-300)
    with np.errstate(over="ignore"):
        leads = ((worst / 2 - front / 2) / ranges + _MARGIN).clip(0, 1 + _MARGIN)
    return kernels(front.shape[1]).measure_volume(front, leads)
