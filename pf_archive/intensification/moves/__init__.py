"""The moves. Each file's `make(group, n)` returns up to n children of a group's members."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pf_archive.intensification.host import Host
from pf_archive.intensification.moves import (
    centroid,
    crossover,
    custom,
    far,
    leap,
    line,
    mutation,
    near,
    pool,
    redraw,
    sparse,
)


class Move(NamedTuple):
    make: Callable[[Any, int], list[Any]]
    group: str = "population"
    """Whom it breeds from. It sits out while that group has nobody to offer."""


ON_VECTORS = {
    "near": Move(near.make),
    "far": Move(far.make),
    "sparse": Move(sparse.make),
    "redraw": Move(redraw.make),
    "bound": Move(partial(redraw.make, bias=8)),
    "centroid": Move(centroid.make),
    "line": Move(line.make, "isolated"),
    "pool": Move(pool.make, "ends"),
    "leap": Move(leap.make, "ends"),
    "infeasible sparse": Move(sparse.make, "stones"),
    "infeasible redraw": Move(redraw.make, "stones"),
    "infeasible far": Move(far.make, "stones"),
}
_FROM = {"": "population", "end ": "ends", "inner ": "inner"}
BY_CROSSOVER = {f"{where}crossover": Move(crossover.make, group) for where, group in _FROM.items()}
BY_MUTATION = {f"{where}mutation": Move(mutation.make, group) for where, group in _FROM.items()}


def offered(host: Host) -> dict[str, Move]:
    """The moves whose children this run's problem can take."""
    if host.custom:
        return {"custom": Move(custom.make)}
    if host.box is not None:
        return ON_VECTORS
    return (BY_CROSSOVER if host.crosses else {}) | (BY_MUTATION if host.mutates else {})
