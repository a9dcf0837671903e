"""Which of the candidates to evaluate, given their predicted values."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.weights import BadWeight
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.screening.surrogate import Surrogate
from pf_archive._space.scales import measure_squared_distances
from pf_archive.archiver import Archiver
from pf_archive.archiver.checked import CheckedArchiver

_REMOTE_SHARE, _REMOTE_CANDIDATES = 0.3, 0.4
"""So much of a batch comes from so much of the candidates, those furthest from all known designs.
The best alone lie so close together that a population shrinks faster than it converges."""
_HOPE = 3.0
"""Some of the remote part is judged as if so many standard deviations better than predicted.
Otherwise a piece of the front that the model has never seen stays unseen."""


class Covered(NamedTuple):
    """What a batch need not look for again, because it is evaluated or pending."""

    points: Floats
    """Objective values: the evaluated front, and what is predicted for pending designs."""
    inputs: Floats
    """Designs, on the surrogate's scale."""


def choose_batch(
    candidates: Solutions,
    X: Floats,
    surrogate: Surrogate,
    covered: Covered,
    n: int,
    archiver: Archiver,
    rng: np.random.Generator,
) -> Indices:
    """Return n rows of the candidates, whose encoded designs are X.

    They are the best of all, then the best of the remote ones, then the most hopeful of those.
    """
    # A random fraction rounds both shares fairly, also in a batch of one.
    fraction = rng.random()
    remote_part = n * _REMOTE_SHARE
    remote_count = int(remote_part + fraction)
    # The hopeful take as much of the remote part as that takes of the batch.
    hopeful_count = int(remote_part * _REMOTE_SHARE + fraction)

    best = fill_front(candidates, covered.points, n - remote_count, archiver)
    if not remote_count:
        return best
    feasible_best = best[candidates.violation[best] == 0]
    points = np.concatenate([covered.points, candidates.values[feasible_best]])

    inputs = surrogate.scale.transform(X)
    others = np.delete(np.arange(len(X)), best)
    known_inputs = np.concatenate([covered.inputs, inputs[best]])
    distances = measure_squared_distances(inputs[others], known_inputs).min(axis=1)
    furthest_first = others[(-distances).argsort(kind="stable")]
    remote = furthest_first[: max(remote_count, int(_REMOTE_CANDIDATES * len(others)))]
    count = remote_count - hopeful_count
    best_remote = remote[fill_front(candidates.take(remote), points, count, archiver)]

    left = np.setdiff1d(remote, best_remote)
    if not (hopeful_count and len(left)):
        return np.concatenate([best, best_remote])
    hoped_values, _ = surrogate.predict(X[left], -_HOPE)
    hoped = candidates.take(left)._replace(values=hoped_values)
    hopeful = left[fill_front(hoped, points, hopeful_count, archiver)]
    return np.concatenate([best, best_remote, hopeful])


def fill_front(candidates: Solutions, known: Floats, n: int, archiver: Archiver) -> Indices:
    """Return n rows: of those that would join the front of the `known` points, the most needed.

    The archiver chooses them with the known points as fixed centres. If too few would join, the
    same is done again without those chosen, and then without the known points as rivals. Those
    that violate come last, least first.
    """
    _, values, violation = candidates
    left = np.flatnonzero(violation == 0)
    chosen = np.empty(0, dtype=np.int64)
    rivals = centers = known
    while len(chosen) < n and len(left):
        front = sort(np.concatenate([rivals, values[left]]))
        joining = np.flatnonzero(front.rows >= len(rivals))
        if not len(joining):
            rivals = rivals[:0]
            continue
        room = n - len(chosen)
        if len(joining) > room:
            try:
                joining = CheckedArchiver(archiver).choose_beside(
                    front.points, joining, centers, room
                )
            except BadWeight as error:
                raise error.among(values) from None
        taken = front.rows[joining] - len(rivals)
        chosen = np.concatenate([chosen, left[taken]])
        left = np.delete(left, taken)
        centers = np.concatenate([centers, front.points[joining]])
    violators = np.flatnonzero(violation)
    least_first = violators[violation[violators].argsort(kind="stable")]
    return np.concatenate([chosen, least_first])[:n]
