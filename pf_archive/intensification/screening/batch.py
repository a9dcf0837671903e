"""Which of the candidates to evaluate, given their predicted values."""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._front.order import sort
from pf_archive._front.weights import BadWeight
from pf_archive.archiver import Archiver
from pf_archive.intensification.members import Members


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
