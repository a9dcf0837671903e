"""Which of the candidates to evaluate, given their predicted values."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import sort
from pf_archive._front.weights import BadWeight
from pf_archive.archiver import Archiver
from pf_archive.intensification.members import Members
from pf_archive.intensification.screening.features import squared_distances

_REMOTE_SHARE, _REMOTEST = 0.3, 0.4
"""So much of a batch comes from so much of the candidates, those furthest from all that is known.
The best alone lie so close together that a population shrinks faster than it converges."""


def spread(
    candidates: Members,
    inputs: Floats,
    visited: Floats,
    known: Floats,
    n: int,
    archiver: Archiver,
    rng: np.random.Generator,
) -> Indices:
    """n rows: the `best` of all, and the best of those with `inputs` far from the `visited`."""
    remote = int(_REMOTE_SHARE * n + rng.random())
    first = best(candidates, known, n - remote, archiver)
    rest = np.delete(np.arange(len(inputs)), first)
    distances = squared_distances(inputs[rest], np.concatenate([visited, inputs[first]]))
    rest = rest[(-distances.min(axis=1)).argsort(kind="stable")]
    rest = rest[: max(remote, int(_REMOTEST * len(rest)))]
    known = np.concatenate([known, candidates.values[first[candidates.violation[first] == 0]]])
    return np.concatenate([first, rest[best(candidates.take(rest), known, remote, archiver)]])


def best(candidates: Members, known: Floats, n: int, archiver: Archiver) -> Indices:
    """n rows. Of those that would join the `known` front, the ones that best fill its holes.

    If they are too few, the same again without them, then without the known front as a rival;
    and last those that violate, least first.
    """
    _, values, violation = candidates
    rest, chosen = np.flatnonzero(violation == 0), np.empty(0, dtype=np.int64)
    rivals = centers = known
    while len(chosen) < n and len(rest):
        points, rows, _ = sort(np.concatenate([rivals, values[rest]]))
        new = np.flatnonzero(rows >= len(rivals))
        if not len(new):
            rivals = rivals[:0]
            continue
        if len(new) > n - len(chosen):
            try:
                new = archiver._additions(points, new, centers, n - len(chosen))
            except BadWeight as error:
                raise error.among(values) from None
        taken = rows[new] - len(rivals)
        chosen, rest = np.concatenate([chosen, rest[taken]]), np.delete(rest, taken)
        centers = np.concatenate([centers, points[new]])
    violators = np.flatnonzero(violation)
    return np.concatenate([chosen, violators[violation[violators].argsort(kind="stable")]])[:n]
