"""What either family of kernels finds for `cluster`."""

from collections.abc import Callable
from typing import NamedTuple

from pf_archive._arrays import Floats, Indices


class Solution(NamedTuple):
    best: Indices
    """Each cluster's best real point."""
    centers: Floats
    radii: Floats
    labels: Callable[[], Indices]
    """Each point's cluster, or OUTLIER. Put off, so that they can reuse the columns' memory."""
    bound: float | None = None
    """A radius that is proven necessary; None if the solution is optimal."""
