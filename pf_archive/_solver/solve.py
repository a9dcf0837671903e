"""Send each variant to its algorithm."""

from collections.abc import Callable

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._solver import min_plus, monge, recurrence
from pf_archive._solver.balance import balanced
from pf_archive._solver.costs import Variant
from pf_archive._solver.partition import OUTLIER, describe, label
from pf_archive._solver.radius_search import fewest_outliers, smallest_limit
from pf_archive._solver.resources import Resources
from pf_archive._solver.table import backtrack, new_table, table_bytes
from pf_archive._solver.two_clusters import best_pair
from pf_archive._solver.widest_gaps import cut_widest


def solve(
    x: Floats,
    y: Floats,
    variant: Variant,
    k: int,
    outliers: int,
    resources: Resources,
    *,
    paper: bool = False,
) -> Indices:
    """The min(k, N) optimal clusters that leave out the fewest points, as (start, stop) rows."""
    n, p, discrete = len(x), variant.p, variant.discrete
    if k >= n:
        return np.column_stack([np.arange(n), np.arange(1, n + 1)]).astype(np.int64)
    outliers = min(outliers, n - k)
    if not variant.summed or k == 1:
        # The largest radius has the same optima under any power.
        return _solve_max(x, y, Variant(p, discrete, False), k, outliers, resources, paper)
    if not (paper or discrete or outliers) and variant.alpha == 1:
        clusters = cut_widest(x, y, p, k)
        if clusters is not None:
            return clusters
    tabled = paper or k > 2
    if tabled:
        _reserve_table(n, k, outliers, resources, variant)
    # In units of the best largest radius, the best sum lies between 1 and k.
    limit = smallest_limit(x, y, p, k, outliers, resources, discrete=discrete)
    variant = variant._replace(gain=(1 if discrete else 2) / max(limit, 1e-300))
    if not tabled:
        return best_pair(x, y, variant, outliers, resources)
    return backtrack(x, y, variant, _filled_table(x, y, variant, k, outliers, resources, paper))


def optima(
    x: Floats,
    y: Floats,
    variant: Variant,
    k: int,
    outliers: int,
    resources: Resources,
    *,
    paper: bool = False,
) -> Floats:
    """The optimal cost of 1..k clusters (rows) with 0..outliers left out (columns)."""
    n = len(x)
    costs, solved = cost_cells(n, k, outliers, resources)
    k, outliers = len(solved), solved.shape[1] - 1
    plain = variant if variant.summed else variant._replace(alpha=1.0)
    # A search takes some ten steps of K (M+1) gallops a cell; a pass, N bisections a cell.
    searched = 3 * solved.size < n or table_bytes(n, k, outliers) > resources.memory_limit
    if searched and not (variant.summed or paper):

        def search(k: int, m: int, enough: float | None) -> float:
            problem = (x, y, variant.p, k, m, resources)
            return smallest_limit(*problem, discrete=variant.discrete, enough=enough)

        search_cells(solved, search, resources)
        if not variant.discrete:
            solved /= 2
    else:
        _reserve_table(n, k, outliers, resources, variant)
        solved[:] = _filled_table(x, y, plain, k, outliers, resources, paper)[:, :, -1]
    with np.errstate(over="ignore", under="ignore"):
        return costs if variant.summed else costs**variant.alpha


def cost_cells(n: int, k: int, outliers: int, resources: Resources) -> tuple[Floats, Floats]:
    """A table of zeros, and the corner of it in which n points can cost more."""
    resources.reserve(8 * k * (outliers + 1), "ask for a smaller table")
    costs = np.zeros((k, outliers + 1))
    return costs, costs[:n, :n]


def search_cells(
    costs: Floats, search: Callable[[int, int, float | None], float], resources: Resources
) -> None:
    """Search each cell below the least of its solved neighbours, which already suffices."""
    for cell in resources.steps(range(costs.size)):
        k, m = divmod(cell, costs.shape[1])
        # A cluster can stand in for an outlier, so the cell above and to the right counts too.
        known = [*costs[k, :m][-1:], *costs[:k, m : m + 2][-1:].ravel()]
        costs[k, m] = search(k + 1, m, min(known, default=None))


def _solve_max(
    x: Floats, y: Floats, variant: Variant, k: int, outliers: int, resources: Resources, paper: bool
) -> Indices:
    p, discrete = variant.p, variant.discrete
    if paper:
        _reserve_table(len(x), k, outliers, resources, variant)
        clusters = backtrack(x, y, variant, _filled_table(x, y, variant, k, outliers, resources))
        limit = float(describe(x, y, variant, clusters)[1].max()) * (1 if discrete else 2)
        left_out = np.flatnonzero(label(len(x), clusters) == OUTLIER).astype(np.int64)
    else:
        problem = (x, y, p, k, outliers, resources)
        limit = smallest_limit(*problem, discrete=discrete)
        left_out = fewest_outliers(*problem, discrete=discrete, limit=limit)
    return balanced(x, y, p, discrete, limit, k, left_out)


def _reserve_table(n: int, k: int, outliers: int, resources: Resources, variant: Variant) -> None:
    cheaper = "use objective='max' with method='auto'" if variant.summed else "use method='auto'"
    resources.reserve(
        table_bytes(n, k, outliers), f"{cheaper}, which needs no such table, or fewer outliers"
    )


def _filled_table(
    x: Floats,
    y: Floats,
    variant: Variant,
    k: int,
    outliers: int,
    resources: Resources,
    paper: bool = True,
) -> Floats:
    table = new_table(x, y, variant, k, outliers)
    if k > 1:
        if paper or not variant.summed:
            recurrence.fill(x, y, variant, table, resources)
        elif not variant.discrete and variant.alpha >= variant.p:
            monge.fill(x, y, variant, table, resources)
        else:
            min_plus.fill(x, y, variant, table, resources)
    return table
