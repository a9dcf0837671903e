"""From whatever holds a user's objectives to checked, minimised rows."""

import sys

import numpy as np
from numpy.typing import ArrayLike

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._front.senses import Maximize, flip


def numbers(F: ArrayLike, rule: str = "F must be rows of two real numbers") -> Floats:
    """A private float copy of `F`, of any shape. Masked and missing entries become NaN."""
    try:
        given = np.asarray(F)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"it holds {given.dtype.name} values")
        if given.dtype.kind == "O" and (pandas := sys.modules.get("pandas")):
            # pd.NA refuses to become a float. It cannot be here unless pandas is loaded.
            given = np.where(pandas.isna(given), np.nan, given)
        values = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise type(error)(f"{rule}: {error}") from None
    if type(F) is not np.ndarray and isinstance(F, np.ma.MaskedArray):
        values[np.ma.getmaskarray(F)] = np.nan
    return values


def objectives(F: ArrayLike, maximize: Maximize = False) -> Floats:
    """A private (N, 2) float copy of `F`, both columns to be minimised."""
    values = numbers(F)
    if values.shape == (0,):
        values = values.reshape(0, 2)
    if values.ndim != 2:
        raise ValueError(
            f"F has shape {values.shape}; give one row a solution, each with two objectives"
        )
    rows, columns = values.shape
    if columns != 2:
        hint = "; if it is transposed, pass F.T" if rows == 2 else ""
        raise ValueError(
            f"F has {columns} column{'' if columns == 1 else 's'}; "
            f"pf_archive clusters two objectives{hint}"
        )
    return flip(values, maximize)


def finite_rows(values: Floats) -> Flags:
    finite: Flags = np.isfinite(values[:, 0]) & np.isfinite(values[:, 1])
    return finite


def usable_rows(values: Floats, violation: Floats | None) -> Indices:
    """The rows that are finite and feasible."""
    usable = finite_rows(values)
    if violation is not None:
        usable &= violation <= 0
    return usable.nonzero()[0].astype(np.int64, copy=False)
