"""What an adapter lends to a run: ways to read, change and breed its framework's individuals.

The core never looks inside an individual, and nothing here changes one that it is given as a
parent. docs/contributing.md has a glossary.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Flags, Numbers
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.regressor import Screen
from pf_archive._trials.journal.journal import Journal
from pf_archive._trials.reader import Individual, Reader
from pf_archive.archiver import Archiver

DEFAULT_SHARE = 0.8
"""The default of `share` leaves the framework's own mating the fifth that it needs."""


class Operators(Protocol[Individual]):
    """Makes one child for each of some chosen parents."""

    @property
    def rng(self) -> np.random.Generator:
        """The random numbers of this generation, which follow from the framework's own."""

    @property
    def can_cross(self) -> bool: ...

    @property
    def can_mutate(self) -> bool: ...

    def build_children(
        self, designs: Sequence[object] | Numbers, parents: Sequence[Individual]
    ) -> list[Individual]:
        """Return individuals that hold the given designs."""

    def cross(self, parents: Sequence[Individual], mates: Sequence[Individual]) -> list[Individual]:
        """Cross each parent with its mate, and do all else that stock does to a crossed child."""

    def mutate(self, parents: Sequence[Individual]) -> list[Individual]: ...

    def apply_custom(
        self, parents: Sequence[Individual], mates: Sequence[Individual]
    ) -> list[Individual]:
        """Apply the function that the user gave as ``operator=``."""


class Mating(Protocol[Individual]):
    """The framework's own way to make a generation's offspring, in steps that a gate can call."""

    def breed_as_stock(self) -> list[Individual]:
        """Return the whole offspring, exactly as the framework makes them without us."""

    def breed(self, population: Ranking, n: int) -> list[Individual]:
        """Return about n children, or none once the framework would stop trying."""

    def repair(self, children: list[Individual]) -> list[Individual]: ...

    def find_new(self, children: list[Individual], admitted: list[Individual]) -> Flags:
        """Tell which children pass the framework's own test for duplicates.

        It compares each with the population, with those `admitted`, and with earlier children.
        """

    def change_repeats(self, repeats: list[Individual], batch_size: int) -> list[Individual]:
        """Mutate children that repeat a design. Return none if the framework would not go on."""

    def allow_repeats(
        self, repeats: list[Individual], admitted: list[Individual]
    ) -> list[Individual]:
        """Return those of the repeats that stock would evaluate."""


class Options(NamedTuple):
    """What the user has asked for."""

    archiver: Archiver
    share: float
    """The most of the offspring that the moves may make."""
    screen: Screen = None
    has_custom_operator: bool = False
    avoid_repeats: bool = True
    always_gate: bool = False
    """Whether offspring pass the gate even if there are neither moves nor screening."""
    noise: bool = False
    journal: Journal[Any] | bool = False
    """True is a journal in memory alone, which is just the run's table."""

    @property
    def keeps_table(self) -> bool:
        """Whether the run keeps every result. Otherwise its memory stays bounded."""
        return self.screen is not None or self.noise or self.journal is not False

    @property
    def open_journal(self) -> Journal[Any] | None:
        journal = self.journal
        return journal if isinstance(journal, Journal) and journal.is_open else None

    @property
    def is_stock(self) -> bool:
        """Whether the offspring are left to the framework altogether."""
        return self.share == 0 and not self.keeps_table and not self.always_gate


@dataclass(frozen=True)
class Host(Generic[Individual]):
    """A framework's run as it is now. An adapter builds it anew, since a callback may change it."""

    reader: Reader[Individual]
    operators: Operators[Individual]
    mating: Mating[Individual]
    options: Options


def check_options(share: float, operator: object) -> None:
    if not 0 <= _checks.number("share", share) <= 1:
        raise ValueError(f"share must be a fraction of the offspring from 0 to 1, not {share}")
    if operator is not None and not callable(operator):
        raise TypeError(f"operator must be callable, not {operator!r}")
    if operator is not None and not share:
        raise ValueError("operator= makes the moves' children, but the moves are turned off")
