"""Estimates a hypervolume by how far fixed rays run through it (Deng and Zhang, IEEE TEC 2019).

The exact volume takes time that grows exponentially with the objectives. A library's estimate does
not say which points the rays end on, and those are the only ones that a run has to keep.
"""

from functools import cache

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.solver.jit import lean

_RAY_COUNT = 1024


def estimate_volume(corners: Floats) -> tuple[float, Flags]:
    """Estimate the volume of the boxes from 0 to each corner, up to a constant factor.

    Also tell which corners a ray ends on. The others add nothing to the estimate.
    """
    width = corners.shape[1]
    lengths, ends = np.zeros(_RAY_COUNT), np.zeros(_RAY_COUNT, dtype=np.int64)
    _cast(
        np.ascontiguousarray(corners),
        _make_inverse_rays(width),
        np.empty(_RAY_COUNT),
        lengths,
        ends,
    )
    is_end = np.zeros(len(corners), dtype=np.bool_)
    is_end[ends] = True
    return float((lengths**width).mean()), is_end


@cache
def _make_inverse_rays(width: int) -> Floats:
    """Return a column for each ray, with the reciprocals of its direction.

    The rays aim at evenly spread points on the far faces of the unit cube. With these, a box that
    fills the cube has the same length along all of them.
    """
    rng = np.random.default_rng(0)
    steps = (np.arange(_RAY_COUNT) + 0.5) / _RAY_COUNT
    points = np.array([rng.permutation(steps) for _ in range(width)])
    return np.asarray(points.max(axis=0) / points)


@lean
def _cast(
    corners: Floats, inverse_rays: Floats, in_box: Floats, lengths: Floats, ends: Indices
) -> None:
    """The inner loops run over the rays, so that the processor takes several at once."""
    for row in range(len(corners)):
        for ray in range(len(lengths)):
            in_box[ray] = np.inf
        for column in range(len(inverse_rays)):
            side, inverses = corners[row, column], inverse_rays[column]
            for ray in range(len(lengths)):
                in_box[ray] = min(in_box[ray], side * inverses[ray])
        for ray in range(len(lengths)):
            if in_box[ray] > lengths[ray]:
                lengths[ray], ends[ray] = in_box[ray], row
