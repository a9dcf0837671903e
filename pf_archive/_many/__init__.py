"""Fronts of 3 to 15 objectives, where K-center is NP-hard: certified rather than exact.

These names are the whole seam. A public entry point asks `takes` once, and then goes either here or
to `_solver`; neither calls the other's algorithms.
"""

from pf_archive._arrays import Floats
from pf_archive._many.finished import clusters, cost_cells
from pf_archive._many.held import WideHeld
from pf_archive._many.scale import Scaled, scaled
from pf_archive._many.selection import crowding, isolated, representatives, thinned

__all__ = [
    "Scaled",
    "WideHeld",
    "clusters",
    "cost_cells",
    "crowding",
    "isolated",
    "representatives",
    "scaled",
    "takes",
    "thinned",
]


def takes(points: Floats) -> bool:
    """Whether these rows have more than two objectives."""
    return points.ndim == 2 and points.shape[1] > 2
