"""Variables that come in steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive._space.naming import Variables, check_variables, find_number_column
from pf_archive._space.variables import Space

_MOST_DIGITS, _MOST_DECIMALS = 12, 22
"""A step with more, such as a third, has no clean form. Higher powers of ten are not exact."""
_SLACK = 1e-9
"""An upper bound that the last step passes by this share of a step is still reached."""


@dataclass(frozen=True)
class Step:
    """Each of the `variables` is its lower bound, plus a whole number of steps of this `size`.

    Values are as clean as they are typed: three steps of 0.1 are 0.3.
    """

    variables: Variables
    size: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", check_variables("Step", self.variables))
        if not 0 < _checks.number("the size of a Step", self.size) < math.inf:
            raise ValueError(f"the size of a Step must be positive and finite, not {self.size}")


class Grid(NamedTuple):
    """The values that a space's variables can take. Each array has one entry a variable."""

    sizes: Floats
    """It is 1 for a whole variable without a rule, and 0 for a real one."""
    origins: Floats
    bounds: Floats
    """Those of the space, with each upper one drawn in to the last step."""
    scales: Floats
    """A clean value times this power of ten is whole. It is 0 where no value is clean."""

    @classmethod
    def build(cls, steps: Sequence[Step], space: Space) -> "Grid":
        sizes, bounds = space.whole.astype(np.float64), space.bounds.copy()
        origins, scales, taken = np.zeros(space.width), np.zeros(space.width), set()
        for step in steps:
            for variable in check_variables("Step", step.variables):
                column = find_number_column("Step", variable, space)
                if column in taken:
                    raise ValueError(f"Step has {variable!r} twice; give it one size")
                if space.whole[column] and step.size % 1:
                    raise ValueError(
                        f"Step has the integer {variable!r}, whose steps must be whole, not "
                        f"{step.size:g}"
                    )
                taken.add(column)
                low, high = bounds[:, column].tolist()
                size = float(str(step.size))
                count = np.floor((high - low) / size + _SLACK)
                sizes[column], origins[column] = size, low
                bounds[1, column] = min(low + count * size, high)
                decimals = max(_count_decimals(low), _count_decimals(size))
                if decimals <= min(_MOST_DECIMALS, _MOST_DIGITS - math.log10(size)):
                    scales[column] = 10.0**decimals
        grid = cls(sizes, origins, bounds, scales)
        bounds[1] = np.minimum(grid._clean(bounds[1]), space.bounds[1])
        return grid

    def snap(self, X: Floats) -> Floats:
        """Put each value that has steps on the nearest."""
        with np.errstate(all="ignore"):
            nearest = self.origins + np.round((X - self.origins) / self.sizes) * self.sizes
        return np.where(self.sizes > 0, self._clean(nearest).clip(*self.bounds), X)

    def count_values(self) -> Floats:
        low, high = self.bounds
        with np.errstate(all="ignore"):
            return np.where(low < high, np.round((high - low) / self.sizes) + 1, 1)

    def _clean(self, X: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(self.scales > 0, np.round(X * self.scales) / self.scales, X)


def _count_decimals(number: float) -> int:
    return max(-int(Decimal(repr(number)).as_tuple().exponent), 0)
