"""Pictures of a clustering with three or more objectives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pf_archive._arrays import Flags, Floats
from pf_archive._choosing.front.order import DOMINATED
from pf_archive._choosing.solver.partition import OUTLIER
from pf_archive.clustering import Clustering
from pf_archive.plot._labels import AS_TEXT, LABEL_STYLE, Texts

_Drawn = tuple[Floats, Flags, Texts, Floats]
"""Each row's place, whether it lies beyond the frame, the texts, and each logarithm's sign."""


def clustering(
    values: Floats,
    errors: Floats | None,
    tame: Flags,
    texts: Texts,
    result: Clustering,
    ax: Axes | None,
    colors: Sequence[str],
) -> Axes:
    """Draw in 3D where that is possible, and else in parallel coordinates."""
    objectives = values.shape[1]
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained", figsize=(max(6.4, 0.9 * objectives), 4.8))
        ax = figure.add_subplot(projection="3d" if objectives == 3 else None)
    if ax.name == "3d" and objectives > 3:
        raise ValueError(f"{objectives} objectives need a flat Axes, for parallel coordinates")
    # A 3D Axes has no working logarithmic scale, so both pictures place the logarithms themselves.
    signs = np.where(result.log, np.sign(result.centers[0]), 0)
    places = _place(values, signs)
    low, high = places.min(axis=0), places.max(axis=0)
    if result.wild:
        low, high = places[tame].min(axis=0), places[tame].max(axis=0)
        low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
    beyond = np.asarray(((places < low) | (places > high)).any(axis=1))
    draw = _in_space if ax.name == "3d" else _in_parallel
    bars = None
    if errors is not None:
        rows = result.representatives
        ends = _place(np.array([values[rows] - errors[rows], values[rows] + errors[rows]]), signs)
        # A bar ends at the frame if it leaves that, or the logarithm's domain.
        reach = 0.05 * (high - low)
        bars = np.array([np.fmax(ends[0], low - reach), np.fmin(ends[1], high + reach)])
    draw(ax, (places.clip(low, high), beyond, texts, signs), bars, result, colors)
    return ax


def _place(values: Floats, signs: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(signs, signs * np.log10(signs * values), values)


def _shown(place: float, sign: float) -> str:
    return f"{sign * 10 ** (sign * place) if sign else place:.4g}"


def _in_space(
    ax: Any, drawn: _Drawn, bars: Floats | None, result: Clustering, colors: Sequence[str]
) -> None:
    places, beyond, (names, labels), signs = drawn
    for number in range(len(result.radii)):
        color = colors[number % len(colors)]
        ax.plot(*places[result.labels == number].T, ".", color=color, markersize=4)
    marks = (
        ("dominated", result.labels == DOMINATED, {"marker": ".", "color": "0.75", "ms": 3}),
        ("representatives", result.representatives, {"marker": "*", "color": "black", "ms": 11}),
        ("outliers", result.labels == OUTLIER, {"marker": "x", "color": "C3", "ms": 8}),
        ("beyond the axes", beyond, {"marker": "D", "color": "C3", "fillstyle": "none"}),
    )
    for name, rows, style in marks:
        if len(places[rows]):
            order = 1 if name == "dominated" else 3
            ax.plot(*places[rows].T, linestyle="", label=name, zorder=order, **style)
    if bars is not None:
        centers = places[result.representatives]
        x_errors, y_errors, z_errors = np.abs(bars - centers).transpose(2, 0, 1)
        ax.errorbar(
            *centers.T, z_errors, y_errors, x_errors, fmt="none", ecolor="black", label="errors"
        )
    for label, place in zip(labels, places[result.representatives], strict=False):
        ax.text(*place, f"  {label}", va="bottom", weight="bold", zorder=4, **AS_TEXT)
    for axis, name, sign in zip((ax.xaxis, ax.yaxis, ax.zaxis), names, signs.tolist(), strict=True):
        axis.set_label_text(name, **AS_TEXT)
        axis.set_major_locator(MaxNLocator(5, integer=bool(sign)))
        if sign:
            axis.set_major_formatter(FuncFormatter(lambda at, _, sign=sign: _shown(at, sign)))
    # From here a front of minimised objectives faces the viewer.
    ax.view_init(elev=25, azim=45)
    ax.set_box_aspect(None, zoom=0.9)
    ax.legend(loc="upper left")


def _in_parallel(
    ax: Axes, drawn: _Drawn, bars: Floats | None, result: Clustering, colors: Sequence[str]
) -> None:
    places, beyond, (names, labels), signs = drawn
    low, high = places.min(axis=0), places.max(axis=0)
    span, axes = high / 2 - low / 2, np.arange(len(names))

    def measure_heights(rows: Floats) -> Floats:
        return np.where(span > 0, (rows / 2 - low / 2) / np.where(span > 0, span, 1), 0.5)

    lines = np.stack(np.broadcast_arrays(axes, measure_heights(places)), axis=2)
    if bars is not None:
        bottoms, tops = measure_heights(bars).reshape(2, -1)
        ax.vlines(
            np.resize(axes, len(tops)), bottoms, tops, "black", lw=5, alpha=0.4, label="errors"
        )
    tints = np.array(colors)[result.labels % len(colors)]
    faint = float(np.clip(60 / len(places), 0.04, 0.5))
    outline = [withStroke(linewidth=4, foreground="black")]
    layers: tuple[tuple[str | None, Any, dict[str, Any]], ...] = (
        ("dominated", result.labels == DOMINATED, {"colors": "0.75", "alpha": faint}),
        (None, result.labels >= 0, {"alpha": faint}),
        ("outliers", result.labels == OUTLIER, {"colors": "C3", "linestyles": "--"}),
        ("beyond the axes", beyond, {"colors": "C3", "linestyles": ":"}),
        ("representatives", result.representatives, {"linewidths": 2.5, "path_effects": outline}),
    )
    for name, rows, style in layers:
        if len(lines[rows]):
            style = {"colors": tints[rows].tolist(), "linewidths": 1} | style
            ax.add_collection(LineCollection(list(lines[rows]), label=name, **style))
    for label, line in zip(labels, lines[result.representatives], strict=False):
        end = tuple(line[-1])
        ax.annotate(label, end, (6, 0), textcoords="offset points", va="center", **LABEL_STYLE)
    for axis, sign in zip(axes.tolist(), signs.tolist(), strict=True):
        ax.plot([axis, axis], [0, 1], color="0.3", linewidth=0.8)
        ax.text(axis, -0.02, _shown(low[axis], sign), ha="center", va="top", size="small")
        ax.text(axis, 1.02, _shown(high[axis], sign), ha="center", va="bottom", size="small")
    titles = [name + " (log)" * bool(sign) for name, sign in zip(names, signs, strict=True)]
    ax.set_xticks(axes, titles, **AS_TEXT)
    ax.set(xlim=(-0.4, len(names) - 0.6), ylim=(-0.08, 1.2), yticks=[])
    ax.tick_params(axis="x", length=0, labelsize="small" if len(names) > 6 else "medium")
    ax.spines[:].set_visible(False)
    ax.legend(loc="upper center", ncols=4, frameon=False, borderaxespad=0)
