"""Which points a bounded archive holds on to."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.solve import solve


def thin(x: Floats, y: Floats, size: int) -> Indices:
    """`size` points of a sorted front: the two ends of each of size // 2 optimal clusters.

    Every dropped point then lies between two close neighbours that stay. Keeping centres instead
    would let the neighbours drift further away at each thinning.
    """
    variant = Variant(2.0, discrete=False, summed=False)
    clusters = solve(Problem(x, y, variant, size // 2))
    kept = np.zeros(len(x), dtype=np.bool_)
    kept[clusters[:, 0]] = kept[clusters[:, 1] - 1] = True
    # A cluster of one point uses one place of its two.
    spare, dropped = size - int(kept.sum()), np.flatnonzero(~kept)
    kept[dropped[(2 * np.arange(spare) + 1) * len(dropped) // max(2 * spare, 1)]] = True
    return np.flatnonzero(kept).astype(np.int64, copy=False)


def straightened(lengths: Floats, pieces: int) -> Floats:
    """A straight front that splits into `pieces` as one with steps of these `lengths` does."""
    # No optimal piece is shorter than this gap, or longer than N of them. Wider gaps are cut
    # whatever their length, so they can shrink to where they round nothing else away.
    unit = np.partition(lengths, -pieces)[-pieces] or lengths.max() or 1.0
    with np.errstate(over="ignore"):
        steps = np.minimum(lengths / unit, 2.0 * len(lengths))
    steps += 1e-15 * (steps.sum() + 1)  # Points that the scale merged stay distinct.
    along = np.concatenate([[0.0], steps.cumsum()])
    return np.column_stack([along, -along])
