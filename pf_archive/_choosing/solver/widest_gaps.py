"""The sum of continuous radii where distances add up along the front (Algorithm 4), in O(N)."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import TIE, between, chord
from pf_archive._choosing.solver.jit import light


@light
def _measure(x: Floats, y: Floats, p: float, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = between(x, y, i, i + 1, p)


def gaps(x: Floats, y: Floats, p: float, weights: Floats | None = None) -> Floats:
    """The distance from each point to the next, times the geometric mean of their weights.

    The larger weight would make every step across the edge of a region look like a hole.
    """
    out = np.empty(len(x) - 1)
    _measure(x, y, p, out)
    if weights is not None:
        roots = np.sqrt(weights)
        out *= roots[:-1] * roots[1:]
    return out


def cut_widest(x: Floats, y: Floats, p: float, k: int) -> Indices | None:
    """Cut the k - 1 widest gaps (Lemma 12), or return None if that may not be optimal."""
    lengths = gaps(x, y, p)
    order = np.argpartition(lengths, len(x) - k)
    if p != 1:
        # No solution's true cost is below its sum of gaps by more than the whole front's detour.
        direct = chord(x, y, p)
        detour = max(lengths.sum() - direct, 4e-16 * direct)
        if detour > (TIE - 1) * lengths[order[: len(x) - k]].sum():
            return None
    cuts = np.sort(order[len(x) - k :]) + 1
    return np.column_stack([np.r_[0, cuts], np.r_[cuts, len(x)]]).astype(np.int64)
