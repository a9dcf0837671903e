"""A weight function for a box of objective values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive._choosing.front.rows import numbers

Bounds = Sequence[float | None] | Floats | None


@dataclass(frozen=True, repr=False)
class Region:
    """What `region` returns. An open side is infinite."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    weight: float

    def __call__(self, F: ArrayLike) -> Floats:
        values = numbers(F)
        if values.ndim != 2 or values.shape[1] != len(self.low):
            raise ValueError(
                f"this region bounds {len(self.low)} objectives, but F has shape {values.shape}"
            )
        inside = np.ones(len(values), dtype=np.bool_)
        for column, low, high in zip(values.T, self.low, self.high, strict=True):
            inside &= (low <= column) & (column <= high)
        return np.where(inside, self.weight, 1.0)

    def __repr__(self) -> str:
        low, high = (
            tuple(None if bound == open_side else bound for bound in bounds)
            for bounds, open_side in ((self.low, -math.inf), (self.high, math.inf))
        )
        return f"region({low}, {high}, weight={self.weight})"


def region(low: Bounds, high: Bounds, weight: float = 4.0) -> Region:
    """A weight function that gives `weight` inside a box, edges included, and 1 elsewhere.

    Pass it as ``weights=`` to `KCenterArchiver`, `cluster` or `cost_table`. Representatives then
    lie about `weight` times closer together in the box. It can be pickled.

    Args:
        low: The least value of each objective, in your own units, whether it is minimised or
            maximised. None leaves a side open, as one entry or in place of them all.
        high: The greatest values, likewise.
        weight: Positive; below 1 it marks a box that matters less.

    >>> region((0, None), (2, 5))([(1, 3), (1, 6), (3, -1)]).tolist()
    [4.0, 1.0, 1.0]
    """
    if not 0 < _checks.number("weight", weight) < math.inf:
        raise ValueError(f"weight must be positive and finite, not {weight}")
    lows, highs = _bounds("low", low, -math.inf), _bounds("high", high, math.inf)
    if not (lows or highs):
        raise ValueError("a region needs low or high, with one bound per objective")
    lows, highs = lows or (-math.inf,) * len(highs), highs or (math.inf,) * len(lows)
    if len(lows) != len(highs):
        raise ValueError(
            f"low has {len(lows)} bounds and high {len(highs)}; give one per objective"
        )
    for column, (least, greatest) in enumerate(zip(lows, highs, strict=True)):
        if not least <= greatest:
            raise ValueError(
                f"the region is empty in column {column}: low is {least} and high is {greatest}; "
                "low is the smaller value, also of a maximised objective"
            )
    return Region(lows, highs, float(weight))


def _bounds(name: str, given: object, open_side: float) -> tuple[float, ...]:
    if given is None:
        return ()
    bounds = tuple(
        open_side if entry is None else _checks.number(f"each bound in {name}", entry)
        for entry in _checks.entries(name, given, "None, or one bound per objective")
    )
    if any(map(math.isnan, bounds)):
        raise ValueError(f"{name} holds NaN; use None to leave a side open")
    return bounds
