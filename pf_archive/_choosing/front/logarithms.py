"""Objectives on a logarithmic scale. Negative values are mirrored, so their order is kept."""

from collections.abc import Sequence

import numpy as np

from pf_archive._arrays import Floats


def _sign(column: Floats) -> float:
    """The sign that most values have."""
    return 1.0 if np.count_nonzero(column > 0) >= np.count_nonzero(column < 0) else -1.0


def require_logarithms(rows: Floats, log: Sequence[bool]) -> None:
    """Refuse a zero or mixed signs in the user's own finite rows."""
    for number in np.flatnonzero(log):
        column = rows[:, number]
        bad = _sign(column) * column <= 0
        if bad.any():
            row = int(bad.argmax())
            fault = "is zero" if column[row] == 0 else "differs in sign from other rows"
            raise ValueError(
                f"row {row} of F has no logarithm: its value in column {number}, "
                f"{column[row] + 0.0}, {fault}; drop the row, shift the objective, or turn log "
                "off for it"
            )


def logarithm(column: Floats) -> Floats:
    """The natural logarithm of finite values, or -log(-v) if most are negative.

    A zero or a value of the other sign counts as the nearest value that has a logarithm.
    """
    sign = _sign(column)
    sizes = sign * column
    if sizes.min() <= 0:
        valid = sizes[sizes > 0]
        np.maximum(sizes, valid.min() if len(valid) else 1.0, out=sizes)
    np.log(sizes, out=sizes)
    sizes *= sign
    return sizes


def midpoints(a: Floats, b: Floats, log: Sequence[bool]) -> Floats:
    """The rows halfway between those of `a` and `b`, on each objective's scale."""
    middles = a / 2 + b / 2
    if any(log):
        geometric = np.copysign(np.sqrt(np.abs(a)) * np.sqrt(np.abs(b)), a)
        np.copyto(middles, geometric, where=np.asarray(log) & (a != b))
    return middles
