"""Which objectives are maximised."""

from collections.abc import Sequence

from pf_archive import _checks
from pf_archive._arrays import Floats

Maximize = bool | Sequence[bool]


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
