"""What a run tells its user about intensification."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Report:
    """What one generation did, and how far the run has come.

    Attributes:
        generation: 1 for the run's first offspring.
        isolated: How many points were isolated.
        children: How many children each move made, by the move's name.
        survived: How many of them entered the next population.
        gains: For each of those moves, and for the framework's own "mating", how far its children
            lay beyond the previous front in all, in ranges of that front. While nothing is
            feasible, by what share they undercut the least violations.
        screened: With `screen`, how many of the offspring the model chose.
        accuracy: With `screen`, how well the latest predictions came true: their rank correlation
            with the outcomes, averaged over the objectives. 1 is perfect, and 0 is useless.
        repeats: With `noise`, how many evaluations measured a design again.
        noise: With `noise`, the standard deviation of one measurement in the population, for each
            objective. It is 0 for an exact one, and NaN while it is not known.
        evaluations: How many results the run has had so far, with those of its first population.
        progress: The share of the front's hypervolume that the last half of those results added.
            It falls toward 0 as the run converges, and is 1 while the first half holds nothing
            feasible. It is None in a report that an earlier version stored.
    """

    generation: int
    isolated: int
    children: dict[str, int]
    survived: int
    gains: dict[str, float] = field(default_factory=dict)
    screened: int = 0
    accuracy: float | None = None
    repeats: int = 0
    noise: tuple[float, ...] | None = None
    evaluations: int = 0
    progress: float | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Format 1 has no gains.
        vars(self).update(state, gains=state.get("gains", {}))
