"""The archiver of min-sum-radii clustering."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.arguments import check_variant
from pf_archive._choosing.front.options import Log, Normalize
from pf_archive._choosing.front.placed import Placed
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.partition import describe
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.resources import DEFAULT_MEMORY_LIMIT, Resources
from pf_archive._choosing.solver.solve import solve
from pf_archive.archiver.interface import Archiver
from pf_archive.archiver.scaled import ScaledArchiver, trusted


@dataclass(frozen=True, kw_only=True)
class SumRadiiArchiver(ScaledArchiver, Archiver):
    """Keeps the best point of each cluster of an optimal min-sum-radii clustering.

    With ``alpha=1`` it is good for naming the natural pieces of a front. It is poorer than
    `KCenterArchiver` as a survival rule: it bounds no single gap, and exerts no pull toward the
    true front. It exists only for two objectives.

    Args:
        alpha: The power of the radii. The solve is quadratic unless the centres are continuous
            and ``alpha >= p``.
        centers: "continuous" or "discrete", as in `cluster`.
        keep_extremes: Keep both extremes and cluster the points between them into k - 2; ignored
            for k=1.
        outliers, p, normalize, log, memory_limit: As in `KCenterArchiver`, which alone takes
            weights.
    """

    _why_only_two = "exists only for two objectives; use KCenterArchiver"

    alpha: float = 2.0
    centers: Literal["discrete", "continuous"] = "continuous"
    keep_extremes: bool = True
    outliers: int | float | None = None
    p: float = 2.0
    normalize: Normalize = "robust"
    log: Log = False
    memory_limit: float = DEFAULT_MEMORY_LIMIT

    def _variant(self) -> Variant:
        return check_variant("sum", self.centers, self.alpha, self.p)

    @trusted
    def choose(self, front: Floats, k: int) -> Indices:
        k = _checks.count("k", k, 1)
        return self._place(front).solve_tamely(lambda tame: self._choose_placed(tame, k), k)

    def _choose_placed(self, front: Placed, k: int) -> Indices:
        variant, (x, y) = self._variant(), front.columns
        n = len(x)

        def best_points(x: Floats, y: Floats, k: int) -> Indices:
            clusters = solve(Problem(x, y, variant, k, 0, Resources(self.memory_limit)))
            return describe(x, y, variant, clusters)[0]

        if not (self.keep_extremes and 1 < k < n):
            return best_points(x, y, k)
        inner = best_points(x[1:-1], y[1:-1], k - 2) + 1 if k > 2 else np.empty(0)
        return np.array([0, *inner, n - 1], dtype=np.int64)
