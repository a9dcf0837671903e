"""Which points a bounded archive holds on to."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front import coordinates
from pf_archive._solver.costs import Variant
from pf_archive._solver.resources import Resources
from pf_archive._solver.solve import solve


def thin(points: Floats, size: int) -> Indices:
    """`size` points of a sorted front: the two ends of each of size // 2 optimal clusters.

    Every dropped point then lies between two close neighbours that stay. Keeping centres instead
    would let the neighbours drift further away at each thinning.
    """
    variant = Variant(2.0, discrete=False, summed=False)
    clusters = solve(*coordinates(points), variant, size // 2, 0, Resources())
    kept = np.zeros(len(points), dtype=np.bool_)
    kept[clusters[:, 0]] = kept[clusters[:, 1] - 1] = True
    # A cluster of one point uses one place of its two.
    spare, dropped = size - int(kept.sum()), np.flatnonzero(~kept)
    kept[dropped[(2 * np.arange(spare) + 1) * len(dropped) // max(2 * spare, 1)]] = True
    return np.flatnonzero(kept).astype(np.int64, copy=False)
