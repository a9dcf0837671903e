"""What an adapter lends to the driver: its framework's side of a generation."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from pf_archive._search.host import Host
from pf_archive._trials.reader import Individual


class First(NamedTuple):
    """A first population, as the framework or the user has made it."""

    individuals: list[Any]
    is_drawn: bool = False
    """Whether the framework's own sampler has drawn it. It then counts as bred by the run."""
    tidy: Callable[[list[Any]], list[Any]] = list
    """What the framework does to a given one, such as a repair."""


class Limits(NamedTuple):
    """What is left of a run's budget."""

    evaluations: float = math.inf
    generations: float = math.inf


class Loop(Protocol[Individual]):
    @property
    def size(self) -> int:
        """How many members a population has."""

    def build_host(self, sample: Sequence[Individual]) -> Host[Individual]:
        """`sample` are the individuals at hand, which show in what form the run holds a design."""

    def sample(self) -> First | None:
        """Return the first population, or None if the framework is past that."""

    def begin(self, first: list[Individual]) -> None:
        """See the first population as it will be evaluated."""

    def jump(self, generation: int, seconds: float, has_finished: bool) -> None:
        """Go on in the generation to which a journal has come, after so long a time."""

    def count_left(self, is_generation_open: bool) -> Limits:
        """An open generation does not count among those that are left."""

    def is_over(self) -> bool:
        """Tell whether no more designs should be asked for, although the budget would allow it."""

    def plan_generation(self) -> int:
        """Return how many designs the next generation evaluates."""

    def breed(self, n: int) -> list[Individual]:
        """Return up to n children from `Run.ask`. With none, no new design is left."""

    def show(self, results: list[Individual], cost: int) -> None:
        """Let the user's callbacks see some evaluations, and count their cost in the budget."""

    def list_members(self) -> list[Individual]:
        """Return the population. There is none before the first call of `survive`."""

    def survive(self, members: list[Individual], news: list[Individual]) -> None:
        """Choose the population from these. Without members, the news are a first population."""

    def end_generation(self) -> None:
        """Call `Run.finish_generation`, and then the framework's log, callback and termination."""
