"""What the solver is asked, and what it answers."""

from collections.abc import Callable
from typing import NamedTuple

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.resources import Resources


class Problem(NamedTuple):
    """Cover a front with k clusters, leaving out at most so many points."""

    x: Floats
    y: Floats
    variant: Variant
    k: int
    outliers: int = 0
    resources: Resources = Resources()
    weights: Floats | None = None
    """Only with the max objective and discrete centres."""


class Solution(NamedTuple):
    best: Indices
    """Each cluster's best real point."""
    centers: Floats
    radii: Floats
    labels: Callable[[], Indices]
    """Each point's cluster, or OUTLIER. Put off, so that they can reuse the columns' memory."""
    bound: float | None = None
    """A radius that is proven necessary; None if the solution is optimal."""
