"""What an archive hands out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.holding.held import Held


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """Points of an archive, from the best first objective to the worst.

    Attributes:
        F: Their objective values, with one row a point.
        payloads: What was added with each of them.
    """

    F: Floats
    payloads: list[Any]

    def __len__(self) -> int:
        return len(self.F)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.F, dtype=dtype)

    def __repr__(self) -> str:
        return f"Points({len(self)} with payloads, F=\n{self.F!r})"


class LazyPoints(Points):
    """`Points` whose payloads are listed on first use: on a large front that is most of a read."""

    _held: Held

    @classmethod
    def of(cls, F: Floats, held: Held) -> "LazyPoints":
        points = object.__new__(cls)
        vars(points).update(F=F, _held=held)
        return points

    @cached_property
    def payloads(self) -> list[Any]:
        return cast(list[Any], self._held.payloads().tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        return Points, (self.F, self.payloads)
