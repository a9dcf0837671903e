"""A finished front, as `cluster` and `cost_table` take it: every fault is reported by its row."""

import warnings

from numpy.typing import ArrayLike

from pf_archive._arrays import Floats, Indices
from pf_archive._front.logarithms import require_logarithms
from pf_archive._front.options import Scale
from pf_archive._front.order import Front, complete, sort
from pf_archive._front.scales import Placed, place, unscaled
from pf_archive._front.senses import Maximize, flip
from pf_archive._front.weights import WeightFunction, on_front, require_finite_costs, row_weights
from pf_archive._front.wild import misleading, tame_span
from pf_archive._solver.distance import between


def finished(
    F: ArrayLike, maximize: Maximize, scale: Scale, weights: ArrayLike | WeightFunction | None
) -> tuple[Front, Floats | None]:
    """The front of `F`, and the weights of its points."""
    values = complete(F, maximize)
    if scale.log:
        require_logarithms(flip(values.copy(), maximize), scale.logs(values.shape[1]))
    checked = None if weights is None else row_weights(weights, flip(values.copy(), maximize))
    front = sort(values, overwrite=True)
    return front, None if checked is None else on_front(checked, front)


def placed_pair(front: Front, weights: Floats | None, scale: Scale, p: float) -> Placed:
    """A finished front of two objectives on its scale."""
    placed = place(front.points, scale, p)
    if weights is not None:
        require_finite_costs(weights, between(placed.x, placed.y, 0, len(weights) - 1, p))
    if scale.normalize is True:
        # Not on the unit square, where a wild point can round all the others to one.
        columns = front.points[:, 0], front.points[:, 1]
        x, y = unscaled(columns, scale) if scale.log else columns
        span = tame_span(x, y)
        if span != (0, len(x) - 1) and misleading(x, y, span):
            warn_of_wild(wild_rows(front.rows, span), stacklevel=4)
    return placed


def wild_rows(rows: Indices, span: tuple[int, int]) -> tuple[int, ...]:
    """The user's rows for the points outside `span`."""
    return tuple(sorted(rows[: span[0]].tolist() + rows[span[1] + 1 :].tolist()))


def warn_of_wild(rows: tuple[int, ...], stacklevel: int) -> None:
    listed = ", ".join(map(str, rows))
    subject = f"row {listed} of F lies" if len(rows) == 1 else f"rows {listed} of F lie"
    warnings.warn(
        f"{subject} far beyond the rest of the front, which is squeezed into a sliver of the "
        'range, whether or not outliers are left out; pass normalize="robust" to scale by the '
        "rest, or give one divisor per objective",
        stacklevel=stacklevel,
    )
