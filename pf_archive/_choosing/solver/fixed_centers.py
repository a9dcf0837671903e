"""K-center beside centres that are already there: which k points best fill a front's holes.

With two objectives the centres that can serve a point are consecutive (Lemma 2). So a radius is
feasible if k centres pierce the intervals of all points that no fixed centre serves, which one
sweep decides. A bisection on the bits of the radius then finds the least: O(64 N).
"""

import numpy as np

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.solver.distance import between, gallop
from pf_archive._choosing.solver.jit import lean

_CELLS = 1 << 18


def distances(A: Floats, B: Floats, p: float) -> Floats:
    """From each point of A to each of B, where a point is a column."""
    sides = np.abs(A[:, :, None] - B[:, None, :])
    longest: Floats = sides.max(axis=0)
    if p == np.inf:
        return longest
    with np.errstate(under="ignore"):
        sides /= np.where(longest > 0, longest, 1)
        return longest * (sides**p).sum(axis=0) ** (1 / p)  # type: ignore[no-any-return]


def nearest(A: Floats, B: Floats, p: float) -> Floats:
    """The distance from each point of A to the nearest of B; infinite if B has none."""
    parts = np.array_split(A, 1 + A.shape[1] * B.size // _CELLS, axis=1)
    return np.concatenate([distances(part, B, p).min(axis=1, initial=np.inf) for part in parts])


@lean
def _pierce(
    x: Floats, y: Floats, p: float, weights: Floats, served: Floats, radius: float, out: Indices
) -> int:
    """How many centres this radius needs, each as late as it may be. They go into `out`."""
    count, due = 0, len(x)
    for i in range(len(x)):
        waiting = served[i] > radius
        if waiting and count:
            waiting = weights[i] * between(x, y, i, out[count - 1], p) > radius
        if waiting:
            due = gallop(x, y, p, i, i, min(due, len(x) - 1), radius, 1, weights[i])[0]
        if due == i:
            out[count], count, due = i, count + 1, len(x)
    return count


def least_radius(columns: Floats, p: float, weights: Floats, served: Floats, k: int) -> Indices:
    """At most k centres of least radius, given each point's cost at its nearest fixed centre."""
    (x, y), out = np.ascontiguousarray(columns), np.empty(len(weights), dtype=np.int64)
    # Floats that are not negative have the order of their bits.
    low, high = -1, int(np.float64(np.finfo(np.float64).max).view(np.int64))

    def needed(bits: int) -> int:
        return _pierce(x, y, p, weights, served, np.int64(bits).view(np.float64), out)

    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if needed(middle) <= k else (middle, high)
    return out[: needed(high)]


def additions(
    columns: Floats, p: float, weights: Floats, fixed: Floats, k: int, pinned: Indices, exact: bool
) -> Indices:
    """k of more than k points, with the `pinned`: optimal if `exact`, else within a factor of 2."""
    served = weights * nearest(columns, np.hstack([fixed, columns[:, pinned]]), p)
    free = k - len(pinned)
    chosen = least_radius(columns, p, weights, served, free).tolist() if exact and free else []
    costs, owner = served.copy(), np.full(len(weights), -1)
    for place in range(free):
        if place == len(chosen):
            # What the radius leaves over goes to the point that is served worst.
            costs[[*pinned, *chosen]] = -1
            chosen.append(int(costs.argmax()))
        own = weights * distances(columns, columns[:, [chosen[place]]], p)[:, 0]
        owner[own < costs], costs = place, np.minimum(own, costs)
    owner[chosen], owner[pinned] = np.arange(free), -1
    for place in range(free):
        # The middle of a hole serves it no worse than a centre at its edge, and the rest better.
        members = np.flatnonzero(owner == place)
        table = weights[members, None] * distances(columns[:, members], columns[:, members], p)
        chosen[place] = members[np.minimum(table, served[members, None]).max(axis=0).argmin()]
    return np.sort(np.array([*pinned, *chosen], dtype=np.int64))
