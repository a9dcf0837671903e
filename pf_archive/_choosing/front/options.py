"""The options that set the senses and the scale, for any number of objectives."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats

Normalize = bool | Literal["robust"] | Sequence[float] | Floats
Log = bool | Sequence[bool]
Maximize = bool | Sequence[bool]


class Scale(NamedTuple):
    """Checked values of ``normalize=`` and ``log=``. Logarithms are taken first."""

    normalize: bool | Literal["robust"] | tuple[float, ...] = True
    log: bool | tuple[bool, ...] = False

    def logs(self, objectives: int) -> tuple[bool, ...]:
        """Whether each objective is logarithmic, once both options are known to fit that many."""
        if isinstance(self.normalize, tuple) and len(self.normalize) != objectives:
            raise ValueError(
                f"normalize has {len(self.normalize)} divisors for {objectives} objectives"
            )
        if isinstance(self.log, bool):
            return (self.log,) * objectives
        if len(self.log) != objectives:
            raise ValueError(f"log has {len(self.log)} entries for {objectives} objectives")
        return self.log


PLAIN, ROBUST = Scale(), Scale("robust")


def read_scale(normalize: object, log: object) -> Scale:
    if log is False and isinstance(normalize, str) and normalize == "robust":
        return ROBUST
    return Scale(_normalize(normalize), _checks.flags("log", log))


def _normalize(value: object) -> bool | Literal["robust"] | tuple[float, ...]:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    expected = "True or False, 'robust', or one divisor per objective"
    if isinstance(value, str) and value == "robust":
        return "robust"
    entries = _checks.entries("normalize", value, expected)
    divisors = tuple(_checks.number("each divisor in normalize", entry) for entry in entries)
    if not all(0 < divisor < math.inf for divisor in divisors):
        raise ValueError(f"the divisors in normalize must be positive and finite, not {divisors}")
    return divisors


def senses(maximize: Maximize, objectives: int) -> tuple[bool, ...]:
    """Whether each objective is maximised."""
    given = _checks.flags("maximize", maximize)
    if isinstance(given, bool):
        return (given,) * objectives
    if len(given) != objectives:
        raise ValueError(
            f"maximize has {len(given)} entries for {objectives} objectives; give one bool, or one "
            "for each"
        )
    return given


def flip(points: Floats, maximize: Maximize) -> Floats:
    """Negate the maximised columns in place: to minimised values, or back again."""
    if maximize is False:
        return points
    for column, maximized in enumerate(senses(maximize, points.shape[1])):
        if maximized:
            points[:, column] *= -1
    return points
