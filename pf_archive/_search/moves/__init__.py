"""A move is one way to make children. These tables name each, and say whom it breeds from."""

import enum
from collections.abc import Callable
from typing import Any, NamedTuple

from pf_archive._search.credit import INFEASIBLE, NUDGE, REDRAW
from pf_archive._search.moves import by_operators, steps
from pf_archive._search.moves.steps import Steps
from pf_archive._space.placement import Placer

BOUND, LEAP = "bound", "leap"
"""Only the first of these moves makes probes, and only the second works at the ends of a front."""


class Source(enum.IntEnum):
    """Whom a move breeds from, and when. A move sits out while its source has nobody to offer."""

    POPULATION = enum.auto()
    TWO_OBJECTIVES = enum.auto()
    """The population, if there are two objectives."""
    ISOLATED = enum.auto()
    """The population, if it has isolated points."""
    STALLED = enum.auto()
    """The population, while a front of two objectives has stalled."""
    POOLS = enum.auto()
    STONES = enum.auto()


class StepMove(NamedTuple):
    """A move that computes its children's variables. `make` takes the group of its source."""

    make: Callable[[Any, int, Placer], Steps]
    source: Source = Source.POPULATION


class OperatorMove(NamedTuple):
    """A move that only chooses the parents, and leaves the children to an operator."""

    make: by_operators.Breed
    source: Source = Source.POPULATION


BY_STEPS = {
    "near": StepMove(steps.step_near),
    "sparse": StepMove(steps.step_sparse),
    "swap": StepMove(steps.swap_variables),
    REDRAW: StepMove(steps.redraw_variable),
    NUDGE: StepMove(steps.nudge_variable),
    BOUND: StepMove(steps.step_to_bound),
    "centroid": StepMove(steps.step_to_centroid),
    "slope": StepMove(steps.step_down_slope, Source.TWO_OBJECTIVES),
    "line": StepMove(steps.step_across_gap, Source.ISOLATED),
    "edge": StepMove(steps.step_past_edge, Source.STALLED),
    LEAP: StepMove(steps.leap_past_best, Source.POOLS),
    INFEASIBLE: StepMove(steps.step_among_stones, Source.STONES),
}
# Within the population, the framework's own mating does what a crossover move would.
BY_CROSSOVER = {"pool crossover": OperatorMove(by_operators.cross_relatives, Source.POOLS)}
BY_MUTATION = {
    "mutation": OperatorMove(by_operators.mutate_parents),
    "pool mutation": OperatorMove(by_operators.mutate_parents, Source.POOLS),
}
BY_CUSTOM_OPERATOR = {"custom": OperatorMove(by_operators.apply_custom_across_gaps)}
