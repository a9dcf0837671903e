"""Pictures of clusterings, cost curves and runs. Each function takes and returns an Axes."""

from pf_archive._checks import require

require("matplotlib", extra="plot", user=__name__)

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from pf_archive._arrays import Floats
from pf_archive._choosing.front.finished import complete
from pf_archive._choosing.front.options import Maximize
from pf_archive._choosing.front.order import DOMINATED, find_feasible_front, sort
from pf_archive._choosing.front.rows import numbers, objectives
from pf_archive._choosing.front.wild import remote_points
from pf_archive.clustering import Clustering
from pf_archive.model_choice import CostTable
from pf_archive.plot import _plane, _wide
from pf_archive.plot._labels import AS_TEXT, read_texts
from pf_archive.plot._ticks import set_plain_ticks
from pf_archive.reports import Report

__all__ = ["clustering", "cost_curve", "gaps", "progress"]

# matplotlib's cycle without its red and grey, which mark outliers and dominated rows.
_COLORS = ("C0", "C1", "C2", "C4", "C5", "C6", "C8", "C9")


def clustering(
    F: ArrayLike,
    result: Clustering,
    *,
    labels: bool | Iterable[object] = False,
    balls: bool = True,
    errors: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the rows of `F` with the balls, representatives and outliers that `cluster` found.

    Everything is in the units of `F`, so normalisation stretches a ball along each axis, and an
    objective with `log` gets a logarithmic axis. With weights, a ball reaches its furthest member.
    If a robust scale ignored wild rows, so do the axes: rows beyond them are marked on the edge.

    Three objectives are drawn in 3D and more in parallel coordinates, both without balls. So are
    three, if `ax` is a flat Axes.

    Args:
        F: What `cluster` was given. A frame's column names label the axes.
        result: What `cluster` returned.
        labels: One text for each representative, in their order. True takes each one's label in
            the index of a frame, or else the number of its row.
        balls: Whether to shade the ball of each cluster.
        errors: How far a bar reaches to each side of a value, in the shape of `F`. With two
            objectives every row gets its bars, and with more only the representatives.
        ax: Where to draw. By default it is a new figure.
    """
    if not isinstance(result, Clustering):
        raise TypeError(f"result must be what cluster returned, not {type(result).__name__}")
    values, rows = objectives(F), len(result.labels)
    if len(values) != rows:
        raise ValueError(f"F has {len(values)} rows, but the clustering is of {rows}")
    if values.shape[1] != len(result.scale):
        raise ValueError(
            f"F has {values.shape[1]} columns, but the clustering is of {len(result.scale)}"
        )
    reaches = None if errors is None else _read_errors(errors, values.shape)
    texts = read_texts(F, result, labels)
    tame = result.labels != DOMINATED
    for row in result.wild:
        tame &= (values != values[row]).any(axis=1)
    if values.shape[1] == 2:
        return _plane.clustering(values, reaches, tame, texts, result, _axes(ax), _COLORS, balls)
    return _wide.clustering(values, reaches, tame, texts, result, ax, _COLORS)


def cost_curve(
    table: CostTable, *, outliers: int | None = None, k: int | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the cost by number of clusters, and its elbow; with `k` given, by number of outliers."""
    if not isinstance(table, CostTable):
        raise TypeError(f"table must be what cost_table returned, not {type(table).__name__}")
    costs, elbow = table.curve(outliers=outliers, k=k), table.elbow(outliers=outliers, k=k)
    first = 1 if k is None else 0
    ax = _axes(ax)
    ax.plot(first + np.arange(len(costs)), costs, ".-")
    exact = table.lower_bounds is table.costs
    if not exact:
        bounds = CostTable(table.lower_bounds).curve(outliers=outliers, k=k)
        ax.plot(first + np.arange(len(bounds)), bounds, ":", color="C0", label="lower bound")
    mark = f"elbow at {elbow}"
    ax.plot(elbow, costs[elbow - first], "o", color="C3", fillstyle="none", ms=12, label=mark)
    ax.set(
        xlabel="clusters" if k is None else "outliers", ylabel="optimal cost" if exact else "cost"
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    return ax


def gaps(
    generations: Iterable[ArrayLike],
    *,
    reference: ArrayLike | None = None,
    maximize: Maximize = False,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the largest gap of each generation, given the objectives of each.

    With a `reference` front, the gap is the furthest that one of its points lies from the
    generation's front, on its unit square. Without, it is the widest step between neighbours, on
    the unit square of the last front. Penalties do not count, and a generation with too few
    points is left blank.
    """
    fronts = [find_feasible_front(objectives(F, maximize))[0] for F in generations]
    if not any(map(len, fronts)):
        raise ValueError("generations holds no finite point; give one F for each generation")
    target = None if reference is None else sort(complete(reference, maximize)).points
    if any(points is not None and points.shape[1] > 2 for points in (*fronts, target)):
        raise ValueError("plot.gaps exists only for two objectives, and these fronts have more")
    fronts = [np.delete(points, remote_points(points.T), axis=0) for points in fronts]
    scale = np.ptp(next(filter(len, reversed(fronts))) if target is None else target, axis=0)
    scale[scale == 0] = 1
    widest = [_gap(points / scale, None if target is None else target / scale) for points in fronts]
    ax = _axes(ax)
    ax.plot(np.arange(1, len(widest) + 1), widest, label=label)
    ax.set(xlabel="generation", ylabel="largest gap")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(gap > 0 for gap in widest):
        ax.set_yscale("log")
        set_plain_ticks(ax.yaxis, min(gap for gap in widest if gap > 0))
    if label is not None:
        _show_legend(ax)
    return ax


def progress(
    reports: Iterable[Report],
    *,
    tol: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a run's progress by its evaluations, and a line at `tol` if that is given.

    The `reports` are ``intensification_reports(result.algorithm)`` in pymoo, and ``state.reports``
    in DEAP. The axis is logarithmic, so a progress of 0 leaves it at the bottom.
    """
    listed = list(reports) if isinstance(reports, Iterable) else [reports]
    if not all(isinstance(report, Report) for report in listed):
        raise TypeError(
            "reports must be intensification_reports(result.algorithm), or a KCenterState's reports"
        )
    points = [(one.evaluations, one.progress) for one in listed if one.progress is not None]
    if not points:
        raise ValueError("no report has a progress; the run has to finish a generation first")
    ax = _axes(ax)
    ax.plot(*zip(*points, strict=True), label=label)
    if tol is not None:
        ax.axhline(tol, color="C7", linestyle=":", label=f"tol = {tol:g}")
    ax.set(xlabel="evaluations", ylabel="progress")
    least = min([0.01, tol or 1, *(share for _, share in points if share > 0)])
    ax.set(ylim=(least / 2, 1.2), yscale="log")
    set_plain_ticks(ax.yaxis, least)
    if label is not None or tol is not None:
        _show_legend(ax)
    return ax


def _show_legend(ax: Axes) -> None:
    for text in ax.legend().get_texts():
        text.set(**AS_TEXT)


def _read_errors(errors: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """An error that is not known gets no bar."""
    reaches = numbers(errors, "errors must be rows of numbers, like F")
    if reaches.shape != shape:
        raise ValueError(f"errors has shape {reaches.shape}, but F has {shape}")
    if (reaches < 0).any():
        raise ValueError(
            "errors has a negative entry; give how far each bar reaches to either side"
        )
    return np.where(np.isfinite(reaches), reaches, 0)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _gap(points: Floats, target: Floats | None) -> float:
    if len(points) < (2 if target is None else 1):
        return np.nan
    if target is None:
        return float(np.hypot(*np.diff(points, axis=0).T).max())
    nearest = np.full(len(target), np.inf)
    for point in points:
        np.minimum(nearest, np.hypot(*(target - point).T), out=nearest)
    return float(nearest.max())
