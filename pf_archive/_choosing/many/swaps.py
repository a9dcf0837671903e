"""Swap centres until they cover within a smaller radius: a weighting search for set cover.

A step adds the best centre for one uncovered point and drops the centre that is missed least.
Points that stay uncovered count for more and more, which leads out of local optima.
"""

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.many.space import Space, distances
from pf_archive._choosing.solver.jit import kernel, lean

Pairs = tuple[Indices, NDArray[np.int32], Floats]
"""Where each point's pairs start, and for each pair the server and its cost."""

MAX_PAIRS = 1_500_000
"""The most pairs of a point and a centre that are listed; each takes 20 bytes at most."""
_FIRST_CUT = 0.08
_TRIES = 5
_STEPS_PER_CENTER = 60
_WORK_PER_TRY = 6_000_000
_WORK_PER_CENTER = 20_000


@lean
def _list_pairs(
    space: Space,
    sites: Indices,
    places: Floats,
    windows: tuple[Indices, Indices],
    limit: float,
    pairs: Pairs,
    scratch: Floats,
) -> bool:
    """List, point after point, the sites that serve it below `limit`; False if they overflow.

    A point can always serve itself, so that none is without a server.
    """
    starts, servers, costs = pairs
    count = 0
    for point in range(len(space.weights)):
        if count + len(sites) >= len(servers):
            return False
        start, weight = windows[0][point], space.weights[point]
        row = scratch[start : windows[1][point]]
        distances(places, start, space.columns, point, space.p, row)
        servers[count], costs[count] = point, 0.0
        count += 1
        for i in range(len(row)):
            if weight * row[i] < limit and sites[start + i] != point:
                servers[count], costs[count] = sites[start + i], weight * row[i]
                count += 1
        starts[point + 1] = count
    return True


@kernel
def _search(pairs: Pairs, limit: float, outliers: int, centers: Indices, dice: Floats) -> bool:
    """Change `centers` until all but `outliers` points cost below `limit`, a die a step."""
    starts, listed, costs = pairs
    n, k = len(starts) - 1, len(centers)
    # Who can serve each point, and whom each centre can serve.
    servers, clients = np.empty((2, len(listed)), dtype=np.uint32)
    state = np.zeros((9, n + 2), dtype=np.int64)
    first_server, first_client, score, penalty = state[0], state[1], state[2], state[3]
    count, total, moved, uncovered, place = state[4], state[5], state[6], state[7], state[8]
    size = 0
    for point in range(n):
        for pair in range(starts[point], starts[point + 1]):
            if costs[pair] < limit:
                servers[size] = listed[pair]
                first_client[listed[pair] + 2] += 1
                size += 1
        first_server[point + 1] = size
    for center in range(n):
        score[center] = first_client[center + 2]
        first_client[center + 2] += first_client[center + 1]
    for point in range(n):
        penalty[point], uncovered[point], place[point] = 1, point, point
        for center in servers[first_server[point] : first_server[point + 1]]:
            clients[first_client[center + 1]] = point
            first_client[center + 1] += 1

    # `score` is the penalty that adding a point would save, or that dropping a centre would cost.
    # `total` sums the centres that cover a point, so it names the only one where `count` is 1.
    left, work, added = n, -size, -1
    for move in range(k + 2 * len(dice)):
        step, dropping = (move - k) // 2 + 1, move >= k and (move - k) % 2 == 1
        if move < k:
            center = centers[move]
        elif dropping:
            slot, work = 0, work + k
            for other in range(1, k):
                a, b = centers[other], centers[slot]
                if score[a] < score[b] or (score[a] == score[b] and moved[a] < moved[b]):
                    slot = other
            center, centers[slot] = centers[slot], added
        else:
            if left <= outliers or work > max(_WORK_PER_TRY, _WORK_PER_CENTER * k):
                break
            point, center, best = uncovered[int(dice[step - 1] * left)], -1, -1
            for other in servers[first_server[point] : first_server[point + 1]]:
                # A centre that has just been dropped would only undo the last steps.
                gain = 0 if moved[other] > 0 and step - moved[other] < 3 else score[other]
                if gain > best or (gain == best and moved[other] < moved[center]):
                    center, best = int(np.int64(other)), gain
            added = center
        sign, kept = -1 if dropping else 1, score[center]
        for client in clients[first_client[center] : first_client[center + 1]]:
            others = count[client] - dropping
            if others == 0:
                change = sign * penalty[client]
                for other in servers[first_server[client] : first_server[client + 1]]:
                    score[other] -= change
                work += first_server[client + 1] - first_server[client]
                if dropping:
                    uncovered[left], place[client] = client, left
                else:
                    last = uncovered[left - 1]
                    uncovered[place[client]], place[last] = last, place[client]
                left -= sign
            elif others == 1:
                score[total[client] - dropping * center] -= sign * penalty[client]
            count[client] += sign
            total[client] += sign * center
        score[center], moved[center] = kept, max(step, 0)
        if dropping:
            for client in uncovered[:left]:
                penalty[client] += 1
                for other in servers[first_server[client] : first_server[client + 1]]:
                    score[other] += 1
                work += first_server[client + 1] - first_server[client]
    return left <= outliers


def swapped(
    space: Space,
    centers: Indices,
    outliers: int,
    bound: float,
    rng: np.random.Generator,
    sites: Indices | None = None,
) -> Indices | None:
    """Centres that cost no more, or None if too many pairs lie within their radius.

    New centres are sought among `sites`, by default all points.
    """
    n, cost = space.size, space.cover(centers, outliers).radius
    sites = np.arange(n, dtype=np.int64) if sites is None else np.union1d(sites, centers)
    room, among = min(MAX_PAIRS, n * len(sites)) + 2 * n + 1, space.take(sites)
    starts, servers, costs = np.zeros(n + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    windows = among.windows(space.columns[0], cost / space.weights)
    pairs = starts, servers, costs
    if not _list_pairs(space, sites, among.columns, windows, cost, pairs, np.empty(len(sites))):
        return None
    pairs, cut, failures = (starts, servers[: starts[-1]], costs), _FIRST_CUT, 0
    while failures < _TRIES and cost > bound:
        trial, dice = centers.copy(), rng.random(_STEPS_PER_CENTER * len(centers))
        # The last try takes any gain, which on a small front usually reaches the optimum.
        limit = cost * (1 - cut) if failures < _TRIES - 1 or n > 500 else cost
        if _search(pairs, limit, outliers, trial, dice):
            centers, cost = trial, space.cover(trial, outliers).radius
        else:
            cut, failures = cut / 2, failures + 1
    return centers
