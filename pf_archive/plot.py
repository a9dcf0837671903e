"""Pictures of clusterings, cost curves and runs. Each function takes and returns an Axes."""

from pf_archive._checks import require

require("matplotlib", extra="plot", user=__name__)

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from pf_archive import _front, _many, _plot_many
from pf_archive._arrays import Floats
from pf_archive._solver.partition import OUTLIER
from pf_archive.clustering import Clustering
from pf_archive.model_choice import CostTable

__all__ = ["clustering", "cost_curve", "gaps"]

# matplotlib's cycle without its red and grey, which mark outliers and dominated rows.
_COLORS = ("C0", "C1", "C2", "C4", "C5", "C6", "C8", "C9")
_MARGIN = 0.15


def clustering(F: ArrayLike, result: Clustering, *, ax: Axes | None = None) -> Axes:
    """Draw the rows of `F` with the balls, representatives and outliers that `cluster` found.

    Everything is in the units of `F`, so normalisation stretches a ball along each axis, and an
    objective with `log` gets a logarithmic axis. With weights, a ball reaches its furthest member.
    If a robust scale ignored wild rows, so do the axes: rows beyond them are marked on the edge.

    Three objectives are drawn in 3D and more in parallel coordinates, both without balls. So are
    three, if `ax` is a flat Axes. A frame's column names label the objectives.
    """
    if not isinstance(result, Clustering):
        raise TypeError(f"result must be what cluster returned, not {type(result).__name__}")
    values, labels = _front.objectives(F), result.labels
    if len(values) != len(labels):
        raise ValueError(f"F has {len(values)} rows, but the clustering is of {len(labels)}")
    if values.shape[1] != len(result.scale):
        raise ValueError(
            f"F has {values.shape[1]} columns, but the clustering is of {len(result.scale)}"
        )
    if _many.takes(values):
        return _plot_many.clustering(values, getattr(F, "columns", None), result, ax, _COLORS)
    ax = _axes(ax)
    outline = _unit_ball(result.p) * result.scale
    radii = _plain_radii(values, result) if result.weighted else result.radii
    balls = [
        _shifted(center, radius * outline, result.log)
        for center, radius in zip(result.centers, radii, strict=True)
    ]
    _set_scales(ax, np.vstack([values, *balls]), result.log)
    for number, ball in enumerate(balls):
        color = _COLORS[number % len(_COLORS)]
        ax.add_patch(Polygon(ball, color=color, alpha=0.15))
        ax.plot(*values[labels == number].T, ".", color=color, markersize=4)
    for name, rows, marker, color, size in (
        ("dominated", labels == _front.DOMINATED, ".", "0.75", 4),
        ("representatives", result.representatives, "*", "black", 10),
        ("outliers", labels == OUTLIER, "x", "C3", 8),
    ):
        if len(values[rows]):
            ax.plot(*values[rows].T, marker, color=color, markersize=size, label=name)
    if result.wild:
        _frame_the_rest(ax, values, result)
    ax.set(xlabel="first objective", ylabel="second objective")
    ax.legend()
    return ax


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
    maximize: _front.Maximize = False,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the largest gap of each generation, given the objectives of each.

    With a `reference` front, the gap is the furthest that one of its points lies from the
    generation's front, on its unit square. Without, it is the widest step between neighbours, on
    the unit square of the last front. A generation with too few finite points is left blank.
    """
    fronts = [_front.lenient(_front.objectives(F, maximize))[0] for F in generations]
    if not any(map(len, fronts)):
        raise ValueError("generations holds no finite point; give one F for each generation")
    target = None if reference is None else _front.strict(reference, maximize).points
    if any(map(_many.takes, fronts if target is None else [*fronts, target])):
        raise ValueError("plot.gaps exists only for two objectives, and these fronts have more")
    scale = _front.ranges(next(filter(len, reversed(fronts))) if target is None else target)
    widest = [_gap(points / scale, None if target is None else target / scale) for points in fronts]
    ax = _axes(ax)
    ax.plot(np.arange(1, len(widest) + 1), widest, label=label)
    ax.set(xlabel="generation", ylabel="largest gap")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(gap > 0 for gap in widest):
        ax.set_yscale("log")
    if label is not None:
        ax.legend()
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots()[1]


def _offsets(values: Floats, origin: Floats, log: Sequence[bool]) -> Floats:
    """How far rows lie from `origin`: in logarithms of their sizes, where `log` says so."""
    with np.errstate(all="ignore"):
        return np.where(log, np.log(np.abs(values)) - np.log(np.abs(origin)), values - origin)


def _shifted(origin: Floats, offsets: Floats, log: Sequence[bool]) -> Floats:
    """The inverse of `_offsets`."""
    with np.errstate(all="ignore"):
        return np.where(log, origin * np.exp(offsets), origin + offsets)


def _plain_radii(values: Floats, result: Clustering) -> Floats:
    members = result.labels >= 0
    labels, radii = result.labels[members], np.zeros(len(result.radii))
    offsets = np.abs(_offsets(values[members], result.centers[labels], result.log)) / result.scale
    # In units of the longer side, so that a large p cannot overflow.
    longer = offsets.max(axis=1)
    offsets /= np.where(longer > 0, longer, 1)[:, None]
    np.maximum.at(radii, labels, longer * np.linalg.norm(offsets, ord=result.p, axis=1))
    return radii


def _set_scales(ax: Axes, drawn: Floats, log: Sequence[bool]) -> None:
    for column, set_scale, logged in zip(drawn.T, (ax.set_xscale, ax.set_yscale), log, strict=True):
        if logged and column[0] > 0:
            set_scale("log")
        elif logged:
            # Negative values: all that is drawn lies in the logarithmic part of this scale.
            set_scale("symlog", linthresh=-column[column < 0].max() / 2)


def _frame_the_rest(ax: Axes, values: Floats, result: Clustering) -> None:
    """Fit the axes to the rows near the tame front, and mark the others where they leave."""
    tame = result.labels != _front.DOMINATED
    for row in result.wild:
        tame &= (values != values[row]).any(axis=1)
    origin = values[tame][0]
    offsets = _offsets(values, origin, result.log)
    low, high = offsets[tame].min(axis=0), offsets[tame].max(axis=0)
    ranges = np.asarray(result.scale)
    near = offsets[((offsets >= low - ranges) & (offsets <= high + ranges)).all(axis=1)]
    box = np.array([near.min(axis=0) - _MARGIN * ranges, near.max(axis=0) + _MARGIN * ranges])
    low, high = np.sort(_shifted(origin, box, result.log), axis=0)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    beyond = values[((values < low) | (values > high)).any(axis=1)].clip(low, high)
    ax.plot(*beyond.T, "D", color="C3", fillstyle="none", clip_on=False, label="beyond the axes")


def _unit_ball(p: float) -> Floats:
    # Whole degrees include the corners of the diamond and of the square.
    angles = np.radians(np.arange(360))
    outline: Floats = np.column_stack([np.cos(angles), np.sin(angles)]).round(15)
    # On the square first, so that a large p cannot underflow.
    outline /= np.abs(outline).max(axis=1, keepdims=True)
    outline /= np.linalg.norm(outline, ord=p, axis=1, keepdims=True)
    return outline


def _gap(points: Floats, target: Floats | None) -> float:
    if len(points) < (2 if target is None else 1):
        return np.nan
    if target is None:
        return float(np.hypot(*np.diff(points, axis=0).T).max())
    nearest = np.full(len(target), np.inf)
    for point in points:
        np.minimum(nearest, np.hypot(*(target - point).T), out=nearest)
    return float(nearest.max())
