"""What an adapter lends to a run: ways to read, change and breed its framework's individuals.

The core never looks inside an individual, and nothing here changes one that it is given as a
parent.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, NoReturn, Protocol

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Flags, Numbers
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.regressor import Screen, check_screen
from pf_archive._space.logarithms import mark_logarithmic
from pf_archive._space.naming import check_variables
from pf_archive._space.rulebook import Build, Rule, RuledSpace, check_rules
from pf_archive._space.variables import Space
from pf_archive._trials.journal.journal import check_journal
from pf_archive._trials.journal.records import Translator
from pf_archive._trials.reader import Individual, Reader
from pf_archive.archiver import Archiver, resolve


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
        """Apply the function that the user gave as ``operator=``, if the adapter takes one."""
        raise TypeError("this framework takes no operator=")


class Mating(Protocol[Individual]):
    """The framework's own way to make a generation's offspring, in steps that a gate can call.

    The defaults suit a framework that has no repair, and evaluates whatever it is given.
    """

    @property
    def has_own_test(self) -> bool:
        """Whether `find_new` may refuse a child whose digest is new."""
        return True

    def breed_as_stock(self) -> list[Individual]:
        """Return the whole offspring, exactly as the framework makes them without us."""
        raise TypeError("this framework breeds nothing without us, so share cannot be 0")

    def breed(self, population: Ranking, n: int) -> list[Individual]:
        """Return about n children, or none once the framework would stop trying."""

    def repair(self, children: list[Individual]) -> list[Individual]:
        return children

    def find_new(self, children: list[Individual], admitted: list[Individual]) -> Flags:
        """Tell which children pass the framework's own test for duplicates.

        It compares each with the population, with those `admitted`, and with earlier children.
        """

    def change_repeats(self, repeats: list[Individual], batch_size: int) -> list[Individual]:
        """Mutate children that repeat a design. Return none if the framework would not go on."""
        return []

    def allow_repeats(
        self, repeats: list[Individual], admitted: list[Individual]
    ) -> list[Individual]:
        """Return those of the repeats that stock would evaluate."""
        return repeats


class Options(NamedTuple):
    """What the user has asked for."""

    archiver: Archiver | None = None
    share: float | None = None
    """The most of the offspring that the moves may make. With 0 the offspring are stock's. With
    None there are no moves either, but the offspring pass the gate."""
    operator: Callable[..., object] | None = None
    vectors: Any = None
    screen: Screen = None
    noise: bool = False
    journal: str | bool = False
    """It is the path of a file, or True for results in memory alone."""
    log_variables: tuple[Hashable, ...] = ()
    rules: tuple[Rule, ...] = ()
    avoid_repeats: bool = True

    def change(self, **given: Any) -> "Options":
        """Check a user's arguments, and return the options with them. None changes nothing."""
        checked = {name: _CHECKS[name](one) for name, one in given.items() if one is not None}
        options = self._replace(**checked)
        if "operator" in checked and not options.share:
            raise ValueError("operator= makes the moves' children, but the moves are turned off")
        return options

    def refine(self, space: Space, build: Build = list) -> Space:
        """Return the framework's space with the user's logarithms and rules."""
        if self.log_variables:
            space = mark_logarithmic(space, self.log_variables)
        return RuledSpace.add_rules(space, self.rules, build) if self.rules else space

    @property
    def keeps_results(self) -> bool:
        """Whether the run needs every result. Otherwise its memory stays bounded."""
        return self.screen is not None or self.noise or bool(self.journal)

    @property
    def is_stock(self) -> bool:
        """Whether the offspring are left to the framework altogether."""
        return self.share == 0 and self.screen is None and not (self.noise or self.rules)


def _refuse_journal() -> NoReturn:
    raise TypeError("this framework stores its own results, so it takes no journal=")


@dataclass(frozen=True)
class Host(Generic[Individual]):
    """A framework's run as it is now. An adapter builds it anew, since a callback may change it."""

    reader: Reader[Individual]
    operators: Operators[Individual]
    mating: Mating[Individual]
    options: Options
    archiver: Archiver
    """The one that counts, whether the user has named it or not."""
    make_translator: Callable[[], Translator[Individual]] = _refuse_journal
    describe_termination: Callable[[], str] = str
    """Runs that end by the same rule give the same text. An empty one equals no other."""
    archives: Sequence[Any] = ()
    """Histories that only watch the run. They too must lose what is no longer eligible."""


def _check_share(share: float) -> float:
    if not 0 <= _checks.number("share", share) <= 1:
        raise ValueError(f"share must be a fraction of the offspring from 0 to 1, not {share}")
    return float(share)


def _check_operator(operator: object) -> object:
    if not callable(operator):
        raise TypeError(f"operator must be callable, not {operator!r}")
    return operator


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "archiver": resolve,
    "share": _check_share,
    "operator": _check_operator,
    "vectors": partial(_checks.flag, "vectors"),
    "screen": check_screen,
    "noise": partial(_checks.flag, "noise"),
    "journal": check_journal,
    "log_variables": partial(check_variables, "log_variables"),
    "rules": check_rules,
    "avoid_repeats": partial(_checks.flag, "eliminate_duplicates"),
}
