"""Designs as a table of numbers: one row a design, and one column a variable."""

import array
import enum
import math
from collections.abc import Mapping, Sequence, Set
from numbers import Real

import numpy as np

from pf_archive._arrays import Floats, Numbers, are_all, stack_floats, stacked
from pf_archive._space.digests import digest_pickle

LEAST_LABEL = 2.0**1000
"""A value that is no finite number is written as a label: a number of its own, from here up."""

# The built-in types come first, since asking an abstract class is slow.
_NUMERIC = (float, int, np.integer, np.bool_, Real)
_LABELLED = (Real, str, bytes, tuple, enum.Enum, type, type(None))


class NoTable(TypeError):
    """Some designs cannot be written as a table. Only screening needs one."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"screen needs designs of equally many numbers or named options, but {self.reason}"


def stack_numbers(designs: Sequence[object]) -> Numbers | None:
    """Return the designs as one array of their own type, if each is a row of as many numbers."""
    try:
        X = stacked(designs)
    except (TypeError, ValueError):
        return None
    is_table = X.ndim == 2 and X.size > 0 and X.dtype.kind in "biuf"
    return X if is_table else None


def infer_dtype(designs: Sequence[object]) -> np.dtype[np.generic] | None:
    """Return the type that holds all numbers of the designs, or None if they are no such rows."""
    X = stack_numbers(designs[:1])
    # No other design can widen a double, so the usual case reads only the first.
    if X is not None and X.dtype != np.float64:
        X = stack_numbers(designs)
    return None if X is None else X.dtype


def tabulate(designs: Sequence[object]) -> Floats:
    """Write each design as a row of numbers and labels, or raise `NoTable` with the reason."""
    try:
        X = stacked(designs) if (floats := stack_floats(designs)) is None else floats
        if X.ndim > 1 and X.dtype.kind in "biuf" and are_all(np.isfinite(X)):
            return X.reshape(len(X), -1).astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    rows = [list(map(encode_value, _list_values(design))) for design in designs]
    require_one_width(*map(len, rows))
    return np.array(rows, dtype=np.float64)


def require_one_width(*widths: int) -> None:
    if len(set(widths)) > 1:
        raise NoTable(f"these have from {min(widths)} to {max(widths)}")


def encode_value(value: object) -> float:
    """Return a finite number as it is, and a label for a string, None or the like."""
    if isinstance(value, _NUMERIC) and math.isfinite(value):
        return float(value)
    if not isinstance(value, _LABELLED):
        raise NoTable(f"these hold a {type(value).__name__}")
    return make_label(value)


def make_label(value: object) -> float:
    return LEAST_LABEL * (1 + digest_pickle((value,)) / 2**64)


def _list_values(design: object) -> list[object]:
    if isinstance(design, Mapping):
        return [design[name] for name in sorted(design, key=str)]
    if isinstance(design, Set):
        raise NoTable("each of these is a set, and a set has no variables in an order")
    if not isinstance(design, Sequence | np.ndarray | array.array):
        raise NoTable(f"the class {type(design).__name__} has no variables in an order")
    return list(design)


def has_labels(X: Floats) -> bool:
    """Tell whether any value of the table is a label, from which no step can be taken."""
    return bool(X.size and X.max() >= LEAST_LABEL)
