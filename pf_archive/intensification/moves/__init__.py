"""The moves. Within a domain they return steps; on opaque variables, children."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pf_archive.intensification.gate import Gate
from pf_archive.intensification.moves import operators, steps


class Move(NamedTuple):
    make: Callable[[Any, int], Any]
    group: str = "population"
    """Whom it breeds from. It sits out while that group has nobody to offer."""


ON_VECTORS = {
    "near": Move(steps.near),
    "far": Move(steps.far),
    "sparse": Move(steps.sparse),
    "redraw": Move(steps.redraw),
    "bound": Move(partial(steps.redraw, bias=8)),
    "centroid": Move(steps.centroid),
    "line": Move(steps.line, "isolated"),
    "pool": Move(steps.pool, "ends"),
    "leap": Move(steps.leap, "ends"),
    "infeasible sparse": Move(steps.sparse, "stones"),
    "infeasible redraw": Move(steps.redraw, "stones"),
    "infeasible far": Move(steps.far, "stones"),
}
# Within the population, the framework's own mating does what a crossover move would.
_POOLS = {"end": "ends", "inner": "inner"}
BY_CROSSOVER = {f"{at} crossover": Move(operators.crossover, pool) for at, pool in _POOLS.items()}
BY_MUTATION = {f"{at} mutation": Move(operators.mutation, pool) for at, pool in _POOLS.items()}
BY_MUTATION["mutation"] = Move(operators.mutation)


def offered(gate: Gate) -> dict[str, Move]:
    """The moves whose children this run's problem can take."""
    if gate.host.custom:
        return {"custom": Move(operators.custom)}
    if gate.domain is not None:
        return ON_VECTORS
    return (BY_CROSSOVER if gate.host.crosses else {}) | (BY_MUTATION if gate.host.mutates else {})
