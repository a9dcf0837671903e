"""The moves. Within a domain they return steps; on opaque variables, children."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pf_archive.intensification.credit import JUMP, STONES
from pf_archive.intensification.gate import Gate
from pf_archive.intensification.moves import operators, steps


class Move(NamedTuple):
    make: Callable[[Any, int], Any]
    group: str = "population"
    """Whom it breeds from. It sits out while that group has nobody to offer."""


ON_VECTORS = {
    "near": Move(steps.near),
    "sparse": Move(steps.sparse),
    "swap": Move(steps.swap),
    JUMP: Move(steps.redraw),
    "bound": Move(steps.bound),
    "centroid": Move(steps.centroid),
    "slope": Move(steps.slope, "two objectives"),
    "line": Move(steps.line, "isolated"),
    "edge": Move(steps.edge, "finished"),
    "pool": Move(steps.near, "pools"),
    "leap": Move(steps.leap, "pools"),
    STONES: Move(steps.infeasible, "stones"),
}
# Within the population, the framework's own mating does what a crossover move would.
BY_CROSSOVER = {"pool crossover": Move(operators.crossover, "pools")}
BY_MUTATION = {
    "mutation": Move(operators.mutation),
    "pool mutation": Move(operators.mutation, "pools"),
}


def offered(gate: Gate) -> dict[str, Move]:
    """The moves whose children this run's problem can take."""
    if gate.host.custom:
        return {"custom": Move(operators.custom)}
    if gate.domain is not None:
        return ON_VECTORS
    return (BY_CROSSOVER if gate.host.crosses else {}) | (BY_MUTATION if gate.host.mutates else {})
