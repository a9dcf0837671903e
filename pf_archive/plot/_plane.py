"""The picture of a clustering with two objectives."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from pf_archive._arrays import Flags, Floats
from pf_archive._choosing.front.order import DOMINATED
from pf_archive._choosing.solver.partition import OUTLIER
from pf_archive.clustering import Clustering
from pf_archive.plot._labels import AS_TEXT, LABEL_STYLE, Texts
from pf_archive.plot._ticks import set_plain_ticks

_MARGIN = 0.15
_FEW_ROWS = 100
"""So few get larger dots, whose colours can be told apart."""


def clustering(
    values: Floats,
    errors: Floats | None,
    tame: Flags,
    texts: Texts,
    result: Clustering,
    ax: Axes,
    colors: Sequence[str],
    has_balls: bool,
) -> Axes:
    labels, outline = result.labels, _unit_ball(result.p) * result.scale
    radii = _plain_radii(values, result) if result.weighted else result.radii
    balls = [
        _shifted(center, radius * outline, result.log)
        for center, radius in zip(result.centers, radii, strict=True)
    ]
    _set_scales(ax, np.vstack([values, *balls]), result.log)
    dot = 4 if len(values) > _FEW_ROWS else 10
    for number, ball in enumerate(balls):
        color = colors[number % len(colors)]
        if has_balls:
            ax.add_patch(Polygon(ball, color=color, alpha=0.15))
        ax.plot(*values[labels == number].T, ".", color=color, markersize=dot)
    if errors is not None:
        x_errors, y_errors = errors.T
        ax.errorbar(
            values[:, 0],
            values[:, 1],
            y_errors,
            x_errors,
            fmt="none",
            ecolor="0.5",
            lw=0.8,
            zorder=1,
            label="errors",
        )
    for name, rows, marker, color, size in (
        ("dominated", labels == DOMINATED, ".", "0.75", dot),
        ("representatives", result.representatives, "*", "black", 13),
        ("outliers", labels == OUTLIER, "x", "C3", 8),
    ):
        if len(values[rows]):
            ax.plot(*values[rows].T, marker, color=color, markersize=size, label=name)
    if result.wild:
        _frame_the_rest(ax, values, tame, result)
    front = values[labels != DOMINATED]
    rises = front[front[:, 0].argmax(), 1] > front[front[:, 0].argmin(), 1]
    if texts.representatives:
        _label_representatives(ax, values[result.representatives], texts.representatives, rises)
    ax.set_xlabel(texts.objectives[0], **AS_TEXT)
    ax.set_ylabel(texts.objectives[1], **AS_TEXT)
    # matplotlib prefers the upper right, which is where a rising front ends.
    ax.legend(loc="upper left" if rises else "best")
    return ax


def _label_representatives(ax: Axes, points: Floats, labels: Sequence[str], rises: bool) -> None:
    """Write each label beside the front: above one that falls, and below one that rises."""
    offset, alignment = ((7, -7), "top") if rises else ((7, 7), "bottom")
    # The outermost labels need room.
    ax.margins(0.1)
    low, high = np.sort([ax.get_xlim(), ax.get_ylim()]).T
    for label, point in zip(labels, points, strict=True):
        x, y = point.clip(low, high)
        ax.annotate(label, (x, y), offset, textcoords="offset points", va=alignment, **LABEL_STYLE)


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
    axes = (ax.xaxis, ax.set_xscale), (ax.yaxis, ax.set_yscale)
    for column, (axis, set_scale), logged in zip(drawn.T, axes, log, strict=True):
        if not logged:
            continue
        if column[0] > 0:
            least = column[column > 0].min()
            set_scale("log")
        else:
            least = column[column < 0].max()
            # All that is drawn lies in the logarithmic part of this scale.
            set_scale("symlog", linthresh=-least / 2)
        set_plain_ticks(axis, least)


def _frame_the_rest(ax: Axes, values: Floats, tame: Flags, result: Clustering) -> None:
    """Fit the axes to the rows near the tame front, and mark the others where they leave."""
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
