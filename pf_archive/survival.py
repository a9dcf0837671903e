"""Rank, fill, and cut the last front: the survival routine behind `select` and the adapters."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats, Indices, list_row_keys
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.options import Maximize
from pf_archive._choosing.front.order import Front, distinct, sort
from pf_archive._choosing.front.rows import finite_rows, plausible, usable_rows
from pf_archive._choosing.front.weights import BadWeight
from pf_archive._choosing.front.wild import remote_points
from pf_archive._trials.frames.results import read_objectives
from pf_archive.archiver import Archiver, resolve
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.senses import adapt_to_senses


class Survivors(NamedTuple):
    """The surviving rows, best rank first, and what a tournament needs to know of each."""

    rows: Indices
    rank: Indices
    crowding: Floats
    isolated: Flags

    def list_marks(self) -> list[tuple[int, int, float, bool]]:
        """Return each survivor's row, rank, crowding and isolation, to be written on it in turn.

        The worst comes first, so an individual that survives twice ends with its better marks.
        """
        return list(zip(*(column[::-1].tolist() for column in self), strict=True))


def select(
    F: ArrayLike, k: int, *, archiver: Archiver | None = None, maximize: Maximize | None = None
) -> Indices:
    """The indices of the min(k, len(F)) rows to keep, best rank first.

    Whole fronts are kept while they fit, and `archiver` cuts the one that does not. Within a
    front, distinct points go before repeats. A row with NaN or an infinity is a failed evaluation
    and goes last. O(N log N) for two objectives, plus the archiver's time. `maximize` is as in
    `cluster`.

    >>> select([(0, 4), (0, 4), (2, 2), (3, 3), (4, 0)], 3).tolist()
    [0, 2, 4]
    """
    k = _checks.count("k", k)
    F, maximize = read_objectives(F, maximize)
    return best_rows(plausible(F, maximize, k), k, adapt_to_senses(resolve(archiver), maximize))


def best_rows(values: Floats, k: int, archiver: Archiver | None = None) -> Indices:
    """`select` on minimised rows."""
    try:
        return _fill(values, k, CheckedArchiver(resolve(archiver)), None)[0]
    except BadWeight as error:
        raise error.among(values) from None


def survive(
    values: Floats, k: int, archiver: Archiver, violation: Floats | None = None
) -> Survivors:
    """`select` on minimised rows, with ranks, crowding distances and isolated points.

    Rows with a positive `violation` follow the feasible ones, least first, and failed rows follow
    those. The extremes get an infinite crowding distance, and with two objectives so do isolated
    survivors; with more, those are too often points that are merely bad.
    """
    checked = CheckedArchiver(archiver)
    try:
        rows, rank, ranked, best = _fill(values, k, checked, violation)
        apart = checked.find_isolated(best.points)
    except BadWeight as error:
        raise error.among(values) from None
    crowding = np.zeros(len(rows))
    lonely = np.zeros(len(values), dtype=np.bool_)
    lonely[best.rows[apart]] = True
    isolated = lonely[rows]
    first_front_share = len(best.rows) / max(len(values), 1)
    measured: Indices | slice = slice(ranked)
    if len(remote := remote_points(best.points.T)):
        # They would squeeze the distances of all others, so they are left out of the measure.
        keys = set(list_row_keys(best.points[remote]))
        measured = np.flatnonzero([key not in keys for key in list_row_keys(values[rows[:ranked]])])
        crowding[np.isin(rows, best.rows[best.points.argmin(axis=0)])] = np.inf
    crowding[measured] = kernels(values.shape[1]).crowding(
        values[rows[measured]], rank[measured], isolated[measured], first_front_share
    )
    return Survivors(rows, rank, crowding, isolated)


def _fill(
    values: Floats, k: int, archiver: CheckedArchiver, violation: Floats | None
) -> tuple[Indices, Indices, int, Front]:
    """The survivors, their ranks, how many of them are usable, and the first front."""
    if len(values):
        archiver.require_objectives(values.shape[1])
    usable = usable_rows(values, violation)
    clean = values.take(usable, axis=0)
    # This finds the first front alone, which often is enough.
    best = sort(clean)
    best = best._replace(rows=usable[best.rows])
    if len(best.rows) >= k:
        rows = best.rows[archiver.choose(best.points, k)]
        return rows, np.zeros(k, dtype=np.int64), k, best

    order, rank, repeat = _sorted_fronts(clean)
    ranked = min(k, len(order))
    if 0 < ranked < len(order):
        # Each round of repeats is a clean front of its own, so the archiver can cut it.
        last = np.flatnonzero((rank == rank[ranked - 1]) & (repeat == repeat[ranked - 1]))
        start = int(last[0])
        cut = order[last]
        order[start:ranked] = cut[archiver.choose(clean[cut], ranked - start)]
    rows, rank = usable[order[:ranked]], rank[:ranked]
    if ranked < min(k, len(values)):
        rest, rest_rank = _stragglers(values, usable, violation)
        rows = np.concatenate([rows, rest])[:k]
        rank = np.concatenate([rank, rest_rank + (rank[-1] + 1 if ranked else 0)])[:k]
    return rows, rank, ranked, best


def _sorted_fronts(clean: Floats) -> tuple[Indices, Indices, Indices]:
    """Rows by rank, then by how many equal rows came before, then along their front."""
    if not len(clean):
        return (np.empty(0, dtype=np.int64),) * 3
    # Imported here, since `cluster` and a full first front never need it.
    import moocore

    order, new = distinct(clean)
    point = new.cumsum() - 1
    repeat = np.arange(len(order)) - np.flatnonzero(new)[point]
    rank = moocore.pareto_rank(clean[order[new]]).astype(np.int64)[point]
    by_rank = np.lexsort((repeat, rank))
    return order[by_rank], rank[by_rank], repeat[by_rank]


def _stragglers(
    values: Floats, usable: Indices, violation: Floats | None
) -> tuple[Indices, Indices]:
    """The unusable rows in order, with ranks from 0: violators by violation, then failures."""
    rest = np.delete(np.arange(len(values)), usable)
    failed = ~finite_rows(values[rest])
    amount = np.zeros(len(rest)) if violation is None else violation[rest]
    keys = np.column_stack([failed, np.nan_to_num(amount, nan=np.inf, posinf=np.inf)])
    rank = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(rank, kind="stable")
    return rest[order], rank[order]
