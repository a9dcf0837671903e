"""From a table of results to a few options that a decision maker can choose among."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.front.options import (
    Log,
    Maximize,
    Normalize,
    Scale,
    flip,
    read_scale,
    senses,
)
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.front.placed import unscaled
from pf_archive._choosing.front.rows import NamedObjectives, finite_rows
from pf_archive._choosing.front.weights import Weights, row_weights
from pf_archive._choosing.front.wild import remote_points
from pf_archive._choosing.solver.partition import OUTLIER
from pf_archive._trials.frames.cells import try_number
from pf_archive._trials.frames.columns import Frame, find_columns, take_column
from pf_archive._trials.frames.files import is_path, load_table
from pf_archive._trials.frames.notation import convert_columns
from pf_archive._trials.frames.results import read_feasible_results
from pf_archive._trials.frames.senses import MARK, list_known_objectives, note_senses, recall_senses
from pf_archive._trials.frames.writing import name_error
from pf_archive._trials.journal.records import number_columns
from pf_archive.clustering import Clustering, cluster

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OPTION = "option"
_LEGEND = {"representatives": "options", "errors": "two standard errors"}
"""A decision maker's words for those in the picture of a clustering."""


@dataclass(frozen=True, eq=False)
class Shortlist:
    """What `shortlist` returns. Printing it shows the options.

    Attributes:
        options: The chosen rows of the table, from the best first objective to the worst. A new
            first column, ``option``, calls them A, B and so on. You may write other names there.
        F: The objectives of the table's feasible, non-dominated rows, with the table's index.
        clustering: The clustering of `F`. Its ``cost`` says how far any of those rows lies from
            the nearest option, by default as a share of the front's ranges. Penalties are among
            both its ``wild`` rows and its ``outliers``.
    """

    options: Frame
    F: Frame
    clustering: Clustering
    _maximize: tuple[bool, ...]
    _errors: Floats | None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the front with its options by name, and return the Axes.

        The points of one colour are those that one option stands for.
        If the table holds a noisy run's estimates, each option has bars of two standard errors.
        """
        from pf_archive.plot import clustering

        bars = None if self._errors is None else 2 * self._errors
        names = [
            f"{name} (more is better)" if is_maximised else name
            for name, is_maximised in zip(self.F.columns, self._maximize, strict=True)
        ]
        F, labels = self.F.set_axis(names, axis=1), self.options[_OPTION]
        # Readers take the balls for regions of uncertainty.
        ax = clustering(F, self.clustering, labels=labels, balls=False, errors=bars, ax=ax)
        legend = ax.get_legend()
        for text in [] if legend is None else legend.get_texts():
            text.set_text(_LEGEND.get(text.get_text(), text.get_text()))
        return ax

    def __repr__(self) -> str:
        lines = [str(self.options.to_string(index=False))]
        left_out = np.intersect1d(self.clustering.wild, self.clustering.outliers).astype(np.int64)
        if rows := self.F.index[left_out].tolist():
            lines.append(f"Left out, since they lie far beyond the rest: the rows {rows}")
        return "\n".join(lines)


def shortlist(
    table: Frame | str | os.PathLike[str],
    k: int,
    *,
    objectives: Sequence[str] | None = None,
    constraints: Sequence[str] | None = None,
    maximize: Maximize | None = None,
    outliers: int | float = 0,
    weights: Weights | None = None,
    normalize: Normalize = "robust",
    log: Log = False,
) -> Shortlist:
    """Choose the k rows of a table that best stand for its feasible front.

    It passes over dominated rows, failed and infeasible ones, and those with a blank or infinite
    objective. A penalty, or another remote row, is never an option. `cluster` chooses among the
    rest. A front of fewer than k points is returned whole, with a warning if other rows were
    dominated.

    Args:
        table: A pandas `DataFrame` with one row a design, or the path of a CSV or xlsx file.
        k: The number of options.
        objectives: The columns that hold the objectives. By default they are those that the table
            knows from ``to_frame`` or `read_journal`, or else ``f1``, ``f2`` and so on.
        constraints: The columns that have to be 0 or less. By default the column ``feasible``
            decides, and without it the columns ``g1``, ... and the equalities ``h1``, ....
        maximize: One bool, or one per objective. By default the objectives have the senses that
            the table shows, and are otherwise minimised.
        outliers: How many lone points of the front may go without an option. Remote rows count.
        weights: One positive weight a row of the table, or a function such as a `region`.
            Options lie closer together where the weights are larger.
        normalize: How each objective is scaled, as in `cluster`. With True no row is remote.
        log: Which objectives count by ratio, as in `cluster`.

    Raises:
        ValueError: If no row is feasible, a column is missing, a cell is ambiguous, or the rows are
            single measurements of a noisy problem.

    >>> import pandas
    >>> table = pandas.DataFrame({"cost": [1, 2, 3, 8, 9, 10], "mass": [10, 9, 8, 3, 2, 1]})
    >>> shortlist(table, 2, objectives=["cost", "mass"])
    option  cost  mass
         A     2     9
         B     9     2
    """
    k = _checks.count("k", k, 1)
    scale = read_scale(normalize, log)
    given = None
    if objectives is not None:
        given = _checks.entries("objectives", objectives, "a list of column names")
    frame = load_table(table, given or _may_name_objective, "shortlist")
    import pandas

    if _OPTION in frame.columns:
        raise ValueError(f"the table has a column {_OPTION!r} already; rename it, or drop it")
    names = _name_objectives(frame, given)
    values = read_feasible_results(frame, names, constraints)
    maximize = senses(recall_senses(frame, names) if maximize is None else maximize, len(names))
    own_senses = dict(zip(names, maximize, strict=True))
    rows, is_remote = _find_front(flip(values.copy(), maximize), scale)
    _warn_if_front_is_small(len(rows), k, values, own_senses)
    if weights is not None and not callable(weights):
        weights = row_weights(weights, values)[rows[~is_remote]]

    allowed = _checks.outlier_count("outliers", outliers, len(rows))
    result = cluster(
        NamedObjectives(values[rows[~is_remote]]),
        k,
        outliers=max(allowed - int(is_remote.sum()), 0),
        weights=weights,
        normalize=normalize,
        log=log,
        maximize=maximize,
    )
    result = _add_remote_rows(result, is_remote)
    frame = convert_columns(frame) if is_path(table) else frame
    options = frame.iloc[rows[result.representatives]].copy()
    options.insert(0, _OPTION, [_name_option(number) for number in range(len(options))])
    F = pandas.DataFrame(values[rows], index=frame.index[rows], columns=names)
    note_senses(F, own_senses)
    return Shortlist(options, F, result, maximize, _read_errors(frame.iloc[rows], names, result))


def _may_name_objective(header: str) -> bool:
    return bool(re.fullmatch(r"f\d+", header)) or MARK in header


def _name_objectives(table: Frame, given: list[object] | None) -> list[object]:
    names = given or list_known_objectives(table)
    if not names:
        usual = number_columns("f", _checks.MAX_OBJECTIVES)
        count = sum(place is not None for place in find_columns(table, usual))
        names = list(usual[: max(count, 2)])
    if not 2 <= len(set(names)) == len(names) <= _checks.MAX_OBJECTIVES:
        raise ValueError(f"objectives must name 2 to 15 different columns, not {names}")
    return names


def _find_front(values: Floats, scale: Scale) -> tuple[Indices, Flags]:
    """Return the rows of the front in order, and which are remote. Those dominate nothing."""
    left, remote_rows = values.copy(), []
    while True:
        points, rows = find_feasible_front(left)
        far = [] if scale.normalize is True else remote_points(unscaled(points, scale)).tolist()
        if not far:
            break
        remote_rows += rows[far].tolist()
        # Any row that lies as far out goes too, or it would only take their place.
        tame = np.delete(points, far, axis=0)
        low, high = tame.min(axis=0), tame.max(axis=0)
        with np.errstate(over="ignore"):
            low, high = low - (high - low), high + (high - low)
        below = np.where(points[far] < low, points[far], -np.inf).max(axis=0)
        above = np.where(points[far] > high, points[far], np.inf).min(axis=0)
        left[((left <= below) | (left >= above)).any(axis=1)] = np.nan
        left[rows[far]] = np.nan
    rows = np.array([*rows, *remote_rows])
    order = np.lexsort(values[rows].T[::-1])
    return rows[order], order >= len(rows) - len(remote_rows)


def _add_remote_rows(result: Clustering, is_remote: Flags) -> Clustering:
    """Return the clustering of the tame rows as one of all, with the remote ones left out."""
    tame = np.flatnonzero(~is_remote)
    labels = np.full(len(is_remote), OUTLIER, dtype=result.labels.dtype)
    labels[tame] = result.labels
    return replace(
        result,
        representatives=tame[result.representatives],
        outliers=np.flatnonzero(labels == OUTLIER),
        labels=labels,
        wild=tuple(np.union1d(np.flatnonzero(is_remote), tame[list(result.wild)]).tolist()),
    )


def _warn_if_front_is_small(
    front_size: int, k: int, values: Floats, maximize: dict[object, bool]
) -> None:
    """An objective in the wrong sense makes a whole front collapse into one of its ends."""
    feasible = values[finite_rows(values)]
    if front_size < min(k, len(np.unique(feasible, axis=0))):
        taken = [
            f"{name!r} is {'maximised' if up else 'minimised'}" for name, up in maximize.items()
        ]
        warnings.warn(
            f"there are fewer than {k} options, since {front_size} of the {len(feasible)} feasible "
            f"results dominate or equal the rest. Here {' and '.join(taken)}. If that is wrong, "
            "set maximize= in shortlist. For a pymoo run, set it in to_frame or read_journal",
            stacklevel=3,
        )


def _name_option(number: int) -> str:
    """Count as a spreadsheet's columns do: A to Z, then AA, AB and so on."""
    rounds, letter = divmod(number, len(ascii_uppercase))
    return (_name_option(rounds - 1) if rounds else "") + ascii_uppercase[letter]


def _read_errors(front: Frame, objectives: list[object], result: Clustering) -> Floats | None:
    """Return the options' standard errors, and NaN for the other rows, if the table has any.

    A column of that name may be the user's own. It is left alone unless it holds such numbers.
    """
    columns: list[Any] = []
    for place in find_columns(front, list(map(name_error, objectives))):
        cells = [] if place is None else take_column(front, place).cells
        numbers = [np.nan if cell is None else try_number(cell) for cell in cells]
        if not numbers or any(number is None or number < 0 for number in numbers):
            return None
        columns.append(numbers)
    errors = np.full((len(front), len(objectives)), np.nan)
    errors[result.representatives] = np.transpose(columns)[result.representatives]
    return errors
