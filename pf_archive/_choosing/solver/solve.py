"""Send each variant to its algorithm."""

from collections.abc import Callable

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver import min_plus, monge, recurrence
from pf_archive._choosing.solver.balance import balanced
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.partition import OUTLIER, describe, label
from pf_archive._choosing.solver.problem import Problem
from pf_archive._choosing.solver.radius_search import fewest_outliers, smallest_limit
from pf_archive._choosing.solver.stabbing import smallest_radius
from pf_archive._choosing.solver.table import backtrack, new_table, table_bytes
from pf_archive._choosing.solver.two_clusters import best_pair
from pf_archive._choosing.solver.widest_gaps import cut_widest


def solve(problem: Problem, *, paper: bool = False) -> Indices:
    """The min(k, N) optimal clusters that leave out the fewest points, as (start, stop) rows.

    With weights clusters are no intervals: see `weighted_cover`.
    """
    x, y, variant, k, outliers, _, _ = problem
    n, p, discrete = len(x), variant.p, variant.discrete
    if k >= n:
        return np.column_stack([np.arange(n), np.arange(1, n + 1)]).astype(np.int64)
    problem = problem._replace(outliers=min(outliers, n - k))
    if not variant.summed or k == 1:
        # The largest radius has the same optima under any power.
        return _solve_max(problem._replace(variant=Variant(p, discrete, False)), paper)
    if not (paper or discrete or problem.outliers) and variant.alpha == 1:
        clusters = cut_widest(x, y, p, k)
        if clusters is not None:
            return clusters
    tabled = paper or k > 2
    if tabled:
        _reserve_table(problem)
    # In units of the best largest radius, the best sum lies between 1 and k.
    variant = variant._replace(gain=(1 if discrete else 2) / max(smallest_limit(problem), 1e-300))
    problem = problem._replace(variant=variant)
    return backtrack(x, y, variant, _filled_table(problem, paper)) if tabled else best_pair(problem)


def optima(problem: Problem, *, paper: bool = False) -> Floats:
    """The optimal cost of 1..k clusters (rows) with 0..outliers left out (columns)."""
    x, _, variant, k, outliers, resources, weights = problem
    resources.reserve(8 * k * (outliers + 1), "ask for a smaller table")
    costs, n = np.zeros((k, outliers + 1)), len(x)
    solved = costs[:n, :n]  # Beyond this corner, n points cost nothing.
    k, outliers = len(solved), solved.shape[1] - 1
    plain = variant if variant.summed else variant._replace(alpha=1.0)
    problem = problem._replace(variant=plain, k=k, outliers=outliers)
    # A search takes some ten steps of K (M+1) gallops a cell; a pass, N bisections a cell.
    searched = 3 * solved.size < n or table_bytes(n, k, outliers) > resources.memory_limit
    if weights is not None or (searched and not (variant.summed or paper)):
        _search_cells(problem, solved)
        solved /= 1 if variant.discrete else 2
    else:
        _reserve_table(problem)
        solved[:] = _filled_table(problem, paper)[:, :, -1]
    with np.errstate(over="ignore", under="ignore"):
        return costs if variant.summed else costs**variant.alpha


def radius_search(weights: Floats | None) -> Callable[..., float]:
    """`smallest_limit`, or its like for these weights."""
    return smallest_limit if weights is None else smallest_radius


def _search_cells(problem: Problem, costs: Floats) -> None:
    """Search each cell below the least of its solved neighbours, which already suffices."""
    search = radius_search(problem.weights)
    for cell in problem.resources.steps(range(costs.size)):
        k, m = divmod(cell, costs.shape[1])
        # A cluster can stand in for an outlier, so the cell above and to the right counts too.
        known = [*costs[k, :m][-1:], *costs[:k, m : m + 2][-1:].ravel()]
        costs[k, m] = search(problem._replace(k=k + 1, outliers=m), enough=min(known, default=None))


def _solve_max(problem: Problem, paper: bool) -> Indices:
    x, y, variant, k, *_ = problem
    if paper:
        _reserve_table(problem)
        clusters = backtrack(x, y, variant, _filled_table(problem, paper))
        limit = float(describe(x, y, variant, clusters)[1].max()) * (1 if variant.discrete else 2)
        left_out = np.flatnonzero(label(len(x), clusters) == OUTLIER).astype(np.int64)
    else:
        limit = smallest_limit(problem)
        left_out = fewest_outliers(problem, limit)
    return balanced(x, y, variant.p, variant.discrete, limit, k, left_out)


def _reserve_table(problem: Problem) -> None:
    x, _, variant, k, outliers, resources, _ = problem
    cheaper = "use objective='max' with method='auto'" if variant.summed else "use method='auto'"
    resources.reserve(
        table_bytes(len(x), k, outliers), f"{cheaper}, which needs no such table, or fewer outliers"
    )


def _filled_table(problem: Problem, paper: bool) -> Floats:
    x, y, variant, k, outliers, resources, _ = problem
    table = new_table(x, y, variant, k, outliers)
    if k > 1:
        if paper or not variant.summed:
            recurrence.fill(x, y, variant, table, resources)
        elif not variant.discrete and variant.alpha >= variant.p:
            monge.fill(x, y, variant, table, resources)
        else:
            min_plus.fill(x, y, variant, table, resources)
    return table
