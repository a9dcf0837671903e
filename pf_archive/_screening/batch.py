"""Which of the candidates to evaluate, given their predicted values."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import sort
from pf_archive._front.weights import BadWeight
from pf_archive._screening.surrogate import Surrogate
from pf_archive._solutions import Solutions
from pf_archive._space.scales import squared_distances
from pf_archive.archiver import Archiver
from pf_archive.archiver.checked import CheckedArchiver

_REMOTE_SHARE, _REMOTEST = 0.3, 0.4
"""So much of a batch comes from so much of the candidates, those furthest from all that is known.
The best alone lie so close together that a population shrinks faster than it converges."""
_BOLD_SHARE, _HOPE = 0.1, 3.0
"""So much of a batch, of the remote part, is judged as if so many standard deviations better than
predicted. Otherwise a piece of the front that the model has never seen stays unseen."""


def spread(
    candidates: Solutions,
    X: Floats,
    surrogate: Surrogate,
    known: Floats,
    n: int,
    archiver: Archiver,
    rng: np.random.Generator,
) -> Indices:
    """n rows: the `best` of all, then of the remote ones, then of those as they may be at best."""
    remote, bold = (n * np.array([_REMOTE_SHARE, _BOLD_SHARE]) + rng.random()).astype(int).tolist()
    first = best(candidates, known, n - remote, archiver)
    known = np.concatenate([known, candidates.values[first[candidates.violation[first] == 0]]])
    inputs, rest = surrogate.features(X), np.delete(np.arange(len(X)), first)
    distances = squared_distances(inputs[rest], np.concatenate([surrogate.inputs, inputs[first]]))
    rest = rest[(-distances.min(axis=1)).argsort(kind="stable")]
    rest = rest[: max(remote, int(_REMOTEST * len(rest)))]
    second = rest[best(candidates.take(rest), known, remote - bold, archiver)]
    if not bold or not len(rest := np.setdiff1d(rest, second)):
        return np.concatenate([first, second])
    hoped = candidates.take(rest)._replace(values=surrogate(X[rest], -_HOPE)[0])
    return np.concatenate([first, second, rest[best(hoped, known, bold, archiver)]])


def best(candidates: Solutions, known: Floats, n: int, archiver: Archiver) -> Indices:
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
                new = CheckedArchiver(archiver).choose_beside(points, new, centers, n - len(chosen))
            except BadWeight as error:
                raise error.among(values) from None
        taken = rows[new] - len(rivals)
        chosen, rest = np.concatenate([chosen, rest[taken]]), np.delete(rest, taken)
        centers = np.concatenate([centers, points[new]])
    violators = np.flatnonzero(violation)
    return np.concatenate([chosen, violators[violation[violators].argsort(kind="stable")]])[:n]
