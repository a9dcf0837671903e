"""How near to a bound the moves take a variable.

Many optima lie on a bound, and many objectives cancel or divide by zero beside one. So children
stop at a margin, which shrinks only where a probe shows that the last step to it still gained.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats
from pf_archive._solutions import Solutions
from pf_archive._space.variables import Domain

FIRST = 1e-4
"""Of the range: the margin at the start, about as near as stock gets in a short run."""
PROBE, NUDGE = 10.0, 1 + 1e-6
"""A probe is a parent at the margin, with that one variable this many times further out. Noise
would pass for a change, so probes are mere nudges until one has changed nothing."""
VISIBLE = 1e-4
"""Of the front's ranges, shared among the variables: a smaller change is not worth any risk."""
_ROUNDING = 1e-6
"""Of an objective's size. A smaller change may be the objective's own rounding error."""
_STRIDE, _LEAST = 1e-4, 1e-30
"""A margin shrinks by this factor at most, and to this share, near which powers underflow."""

Margins = Mapping[tuple[int, int], float] | None
"""For a side (0 is the lower) and a variable, its share if below FIRST. None while probes nudge."""
Probes = Mapping[tuple[float, ...], tuple[int, int, float, Floats, float]]
"""For a probe's genes: the side, the variable, and its parent's share, values and violation."""


def widths(margins: Margins, domain: Domain) -> Floats:
    """Each bound's margin, in the variable's units. A bound other than 0 rounds sooner."""
    shares: Floats = np.full(domain.bounds.shape, FIRST)
    for (side, variable), share in (margins or {}).items():
        shares[side, variable : variable + 1] = share
    return np.maximum(shares * domain.spans, domain.rounding)


def probes(
    X: NDArray[Any], before: NDArray[Any], parents: Solutions, domain: Domain, margins: Floats
) -> Probes:
    """Those among children at `X`, whose parents are at `before`."""
    if domain.whole.all():
        return {}
    found, changed = {}, before != X
    for row in (changed.sum(axis=1) == 1).nonzero()[0].tolist():
        variable = int(changed[row].argmax())
        child, parent = X.item(row, variable), before.item(row, variable)
        side = int(child < parent)
        near = abs(parent - domain.bounds.item(side, variable))
        if abs(child - parent) <= PROBE * near <= 2 * PROBE * margins[side, variable]:
            outcome = parents.values[row], parents.violation.item(row)
            found[tuple(X[row].tolist())] = side, variable, near / domain.spans[variable], *outcome
    return found


def narrowed(
    margins: Margins, probes: Probes, genes: Sequence[Any], children: Solutions, span: Floats
) -> Margins:
    """The margins once the children are evaluated: each where its last step would be invisible."""
    after, firsts = dict(margins or {}), {x[0] for x in probes}
    for row, x in enumerate(genes):
        if next(iter(x), None) not in firsts or (probe := probes.get(tuple(x))) is None:
            continue
        side, variable, share, values, violation = probe
        visible = VISIBLE / len(x)
        with np.errstate(all="ignore"):
            gains = (children.values[row] - values) / (visible * span + _ROUNDING * np.abs(values))
        if violation:
            gains = np.array([children.violation[row] / violation - 1]) / visible
        if margins is None and np.abs(gains).max() < 0.01:
            return {}
        size = gains.max() if np.isfinite(gains).all() else 0
        if size > 1:
            share = max(float(share * max(1 / size, _STRIDE)), _LEAST)
            after[side, variable] = min(share, after.get((side, variable), FIRST))
    return None if margins is None else after
