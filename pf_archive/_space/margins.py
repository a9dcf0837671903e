"""How near to a bound the moves take a variable.

Many optima lie on a bound, and many objectives cancel or divide by zero beside one. So a child
stops at a margin. A probe is a parent at its margin, with that one variable further from the bound.
The margin shrinks only where a probe is clearly worse than its parent.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, find_rows
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.variables import Space

FIRST_MARGIN = 1e-4
"""This share of the range is about as near to a bound as stock gets in a short run."""
_LEAST_MARGIN = 1e-30
"""Below this share of the range, powers of a variable underflow."""
_FASTEST_SHRINKING = 1e-4
"""One probe shrinks a margin by this factor at most."""
_PROBE_FACTOR = 10.0
"""A probe lies this many times as far from the bound as its parent."""
_NUDGE_FACTOR = 1 + 1e-6
"""Noise would pass for a change, so probes barely differ until one has changed nothing."""
_VISIBLE_CHANGE = 1e-4
"""A smaller share of the front's ranges, over all variables together, is not worth any risk."""
_NO_CHANGE = 0.01
"""A probe has changed nothing if its loss is below this share of a visible one."""
_ROUNDING_ERROR = 1e-6
"""A change of a smaller share of an objective's size may be its own rounding error."""


class Probe(NamedTuple):
    """What a child that is a probe has to be compared with."""

    side: int
    """0 is the lower bound, and 1 the upper."""
    variable: int
    variable_count: int
    parent_distance: float
    """How far the parent lies from the bound, as a share of the variable's range."""
    parent_values: Floats
    parent_violation: float

    def measure_loss(self, values: Floats, violation: float, ranges: Floats) -> Floats:
        """Return how much worse the probe came out than its parent. Above 1, that is visible."""
        visible = _VISIBLE_CHANGE / self.variable_count
        with np.errstate(all="ignore"):
            if self.parent_violation:
                return np.array([(violation / self.parent_violation - 1) / visible])
            unit = visible * ranges + _ROUNDING_ERROR * np.abs(self.parent_values)
            return np.asarray((values - self.parent_values) / unit)


class Margins(NamedTuple):
    """What a run's probes have shown so far."""

    shares: Mapping[tuple[int, int], float] = {}
    """For a side and a variable, the margin as a share of the range, if it has shrunk."""
    noise_free: bool = False
    """Whether a probe that barely differed from its parent has given the same values."""

    @property
    def probe_factor(self) -> float:
        return _PROBE_FACTOR if self.noise_free else _NUDGE_FACTOR

    def compute_widths(self, space: Space) -> Floats:
        """Return each bound's margin in the variable's own units, in the shape of the bounds."""
        shares: Floats = np.full(space.bounds.shape, FIRST_MARGIN)
        for (side, variable), share in self.shares.items():
            if variable < space.width:
                shares[side, variable] = share
        return np.maximum(shares * space.spans, space.rounding)

    def learn(
        self, probes: Iterable[Probe | None], children: Solutions, ranges: Floats
    ) -> "Margins":
        """Return the margins once these children are evaluated. Some of them are `probes`.

        A margin shrinks to where the last step toward the bound would no longer be visible.
        """
        shares = dict(self.shares)
        for row, probe in enumerate(probes):
            if probe is None:
                continue
            loss = probe.measure_loss(children.values[row], children.violation[row], ranges)
            if not self.noise_free:
                if np.abs(loss).max() < _NO_CHANGE:
                    return Margins(noise_free=True)
            elif np.isfinite(loss).all() and loss.max() > 1:
                share = probe.parent_distance * max(1 / float(loss.max()), _FASTEST_SHRINKING)
                bound = probe.side, probe.variable
                shares[bound] = min(max(share, _LEAST_MARGIN), shares.get(bound, FIRST_MARGIN))
        return Margins(shares, self.noise_free)


def find_probes(
    X: Floats, parent_X: Floats, parents: Solutions, space: Space, widths: Floats
) -> dict[int, Probe]:
    """Find the probes among the children `X`, and return each under its row."""
    probes: dict[int, Probe] = {}
    if space.whole.all():
        return probes
    changed = parent_X != X
    for row in find_rows(changed.sum(axis=1) == 1).tolist():
        variable = int(changed[row].argmax())
        child, parent = X.item(row, variable), parent_X.item(row, variable)
        side = int(child < parent)
        distance = abs(parent - space.bounds.item(side, variable))
        is_at_margin = distance <= 2 * widths.item(side, variable)
        if is_at_margin and abs(child - parent) <= _PROBE_FACTOR * distance:
            probes[row] = Probe(
                side,
                variable,
                space.width,
                distance / space.spans.item(variable),
                parents.values[row],
                parents.violation.item(row),
            )
    return probes
