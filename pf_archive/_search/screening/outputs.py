"""What a model is asked to learn from some evaluations."""

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._choosing.front.wild import remote_points
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.scales import measure_squared_distances

_PENALTY_GAP = 100.0
"""Penalties lie so many times further from the other values than either lie from each other."""


def build_outputs(solutions: Solutions, constraints: Floats, inputs: Floats) -> Floats:
    """Return a column for each objective and each constraint. NaN is a value that is not known.

    The last column is one more constraint, which is not to fail.
    """
    values = solutions.values.copy()
    has_failed = np.isinf(solutions.violation)
    finite = np.flatnonzero(finite_rows(values))
    if len(finite):
        penalized = finite[find_penalties(values[finite])]
        values[penalized] = np.nan
        # A penalty for a known violation is no failure, since its constraint tells more.
        has_failed[penalized[solutions.violation[penalized] == 0]] = True

    # A user may give the violation itself, and none of the constraints behind it.
    is_explained = ((constraints > 0) & (constraints < np.inf)).any(axis=1)
    if ((solutions.violation > 0) & ~has_failed & ~is_explained).any():
        constraints = np.column_stack([constraints, solutions.violation])

    constraints = np.column_stack([constraints, has_failed])
    for constraint in constraints.T:
        if not (constraint < 0).any():
            _add_slack(constraint, inputs)
    Y = np.hstack([values, constraints])
    return np.where(np.isfinite(Y), Y, np.nan)


def find_penalties(values: Floats) -> Flags:
    """Tell which finite rows stand for a failure: far above the rest, or alike and the worst."""
    is_worst = (values == values.max(axis=0)).all(axis=1)
    is_penalty: Flags = is_worst if is_worst.sum() > 1 else np.zeros(len(values), dtype=np.bool_)
    for column in values.T:
        # The difference of two halves cannot overflow.
        is_penalty |= column / 2 > _find_greatest_true_value(column / 2)
    # A point of the front is a true value, however far out, unless it is remote even there.
    front, rows = find_feasible_front(values)
    is_penalty[np.delete(rows, remote_points(front.T))] = False
    return is_penalty


def _find_greatest_true_value(column: Floats) -> float:
    """Return the value below the first gap that sets penalties apart, or infinity."""
    rising = np.sort(column)
    n = len(rising)
    # Each of these has one entry for each gap between two successive values.
    gaps = np.diff(rising)
    spread_below = rising[:-1] - rising[0]
    median_above = rising[(np.arange(1, n) + n) // 2]
    spread_above = median_above - rising[1:]
    sets_apart = gaps / _PENALTY_GAP > np.maximum(spread_below, spread_above)
    # Beside several equal values, such as violations of zero, any other would look far.
    sets_apart[1:] &= spread_below[1:] > 0
    return float(rising[sets_apart.argmax()]) if sets_apart.any() else np.inf


def _add_slack(constraint: Floats, inputs: Floats) -> None:
    """Replace a constraint's zeros, in place, by negative values that grow with the distance.

    The distance is that to the nearest violator. A model would otherwise see half of the zeros as
    violating.
    """
    holds = constraint == 0
    is_violated = (constraint > 0) & (constraint < np.inf)
    if not (holds.any() and is_violated.any()):
        return
    distances = np.sqrt(measure_squared_distances(inputs[holds], inputs[is_violated]).clip(1e-18))
    depths = distances.min(axis=0)
    # Violations that are all alike say nothing of where the boundary is, so distances serve.
    if not np.ptp(constraint[is_violated]):
        constraint[is_violated] = depths
    slope = np.median(constraint[is_violated] / depths)
    constraint[holds] = -distances.min(axis=1) * slope
