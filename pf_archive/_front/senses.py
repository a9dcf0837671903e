"""Which objectives are maximised."""

from collections.abc import Sequence

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats

Maximize = bool | Sequence[bool]


def senses(maximize: Maximize) -> tuple[bool, bool]:
    """Whether each objective is maximised."""
    if isinstance(maximize, bool | np.bool_):
        return bool(maximize), bool(maximize)
    if isinstance(maximize, str) or not hasattr(maximize, "__len__"):
        raise TypeError(f"maximize must be a bool, or one bool per objective, not {maximize!r}")
    if len(maximize) != 2:
        raise ValueError(f"maximize has {len(maximize)} entries; give one bool, or two")
    first, second = (_checks.flag("each entry of maximize", entry) for entry in maximize)
    return first, second


def flip(points: Floats, maximize: Maximize) -> Floats:
    """Negate the maximised columns in place: to minimised values, or back again."""
    if maximize is False:
        return points
    for column, maximized in enumerate(senses(maximize)):
        if maximized:
            points[:, column] *= -1
    return points
