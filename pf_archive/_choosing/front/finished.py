"""A finished front, as `cluster` and `cost_table` take it: every fault is reported by its row."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from pf_archive._arrays import Floats
from pf_archive._choosing.front.logarithms import require_logarithms
from pf_archive._choosing.front.options import Maximize, Scale, flip
from pf_archive._choosing.front.order import Front, sort
from pf_archive._choosing.front.placed import Placed, place, unscaled
from pf_archive._choosing.front.rows import finite_rows, plausible
from pf_archive._choosing.front.weights import Weights, on_front, row_weights
from pf_archive._choosing.front.wild import misleading, wild_points


def finished(
    F: ArrayLike, maximize: Maximize, scale: Scale, p: float, weights: Weights | None
) -> tuple[Front, Placed]:
    values = complete(F, maximize)
    if scale.log:
        require_logarithms(flip(values.copy(), maximize), scale.logs(values.shape[1]))
    checked = None if weights is None else row_weights(weights, flip(values.copy(), maximize))
    front = sort(values, overwrite=True)
    del values  # The columns can reuse its memory.
    if scale.normalize is True:
        _warn_of_wild(front, scale)
    heaviest = None if checked is None else on_front(checked, front)
    return front, place(front.points, scale, p, heaviest)


def complete(F: ArrayLike, maximize: Maximize) -> Floats:
    """A private, minimised copy of `F`, which must have a row and no failed evaluation."""
    values = plausible(F, maximize)
    if not len(values):
        raise ValueError("F has no rows; there is nothing to cluster")
    if not np.isfinite(values).all():
        row = int(np.argmin(finite_rows(values)))
        raise ValueError(
            f"row {row} of F is not finite: {tuple(flip(values, maximize)[row].tolist())}; "
            "drop it, or use select, which ranks failed evaluations last"
        )
    return values


def _warn_of_wild(front: Front, scale: Scale) -> None:
    # Not on the unit cube, where a wild point can round all the others to one.
    columns = unscaled(front.points, scale) if scale.log else front.points.T
    wild = wild_points(columns)
    if len(wild) and misleading(columns, wild):
        listed = ", ".join(map(str, np.sort(front.rows[wild])))
        subject = f"row {listed} of F lies" if len(wild) == 1 else f"rows {listed} of F lie"
        message = _AnyRows(
            f"{subject} far beyond the rest of the front, which is squeezed into a sliver of the "
            'range, whether or not outliers are left out; pass normalize="robust" to scale by the '
            "rest, or give one divisor per objective"
        )
        warnings.warn(message, stacklevel=4)


class _AnyRows(str):
    """Python shows a text once for each calling line. These count as one text, since a wild point
    has another row in each generation of a run."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _AnyRows)

    def __hash__(self) -> int:
        return 0
