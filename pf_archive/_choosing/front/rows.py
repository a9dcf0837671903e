"""From whatever holds a user's objectives to checked, minimised rows."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.front.mistakes import refuse_row_counter, refuse_transposed
from pf_archive._choosing.front.options import Maximize, flip


@dataclass(frozen=True)
class NamedObjectives:
    """Columns that the user has named as the objectives, so that they can be no slip."""

    values: Floats

    def __array__(self, dtype: None = None, copy: bool | None = None) -> Floats:
        return self.values


def numbers(
    F: ArrayLike, rule: str = "F must be rows of two real numbers, or of up to 15"
) -> Floats:
    """A private float copy of `F`, of any shape. Masked and missing entries become NaN."""
    try:
        given = np.asarray(_count_seconds(F) if hasattr(F, "select_dtypes") else F)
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


def _count_seconds(frame: Any) -> Any:
    """Return a pandas frame with its durations in seconds."""
    places = [place for place, kind in enumerate(frame.dtypes) if kind.kind == "m"]
    frame = frame.copy() if places else frame
    for place in places:
        frame.isetitem(place, frame.iloc[:, place].dt.total_seconds())
    return frame


def objectives(F: ArrayLike, maximize: Maximize = False) -> Floats:
    """A private float copy of `F`, with 2 to 15 columns that are all to be minimised."""
    values = numbers(F)
    if values.shape == (0,):
        given = _checks.flags("maximize", maximize)
        values = values.reshape(0, max(len(given), 2) if isinstance(given, tuple) else 2)
    if values.ndim != 2:
        raise ValueError(
            f"F has shape {values.shape}; give one row a solution, and one column an objective"
        )
    rows, columns = values.shape
    if not 2 <= columns <= _checks.MAX_OBJECTIVES:
        hint = (
            "; if it is transposed, pass F.T"
            if 2 <= rows <= _checks.MAX_OBJECTIVES and columns > rows
            else ""
        )
        raise ValueError(
            f"F has {columns} column{'' if columns == 1 else 's'}; {_checks.OBJECTIVES}{hint}"
        )
    return flip(values, maximize)


def plausible(F: ArrayLike, maximize: Maximize, k: int | None = None) -> Floats:
    """`objectives`, which also refuses the slips that look like three or more of them.

    Give `k` if `F` may be a population from which that many are to survive.
    """
    values = objectives(F)
    if values.shape[1] > 2 and len(values) and not isinstance(F, NamedObjectives):
        refuse_transposed(values, k)
        refuse_row_counter(F, values)
    return flip(values, maximize) if len(values) else objectives(F, maximize)


def finite_rows(values: Floats) -> Flags:
    finite: Flags = np.isfinite(values[:, 0])
    for column in range(1, values.shape[1]):
        finite &= np.isfinite(values[:, column])
    return finite


def usable_rows(values: Floats, violation: Floats | None) -> Indices:
    """The rows that are finite and feasible."""
    usable = finite_rows(values)
    if violation is not None:
        usable &= violation <= 0
    return usable.nonzero()[0].astype(np.int64, copy=False)
