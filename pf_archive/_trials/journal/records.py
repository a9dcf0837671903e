"""Problems, designs and results in terms that need no framework. Journals and tables hold these."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from pf_archive._space.variables import Space

Individual = TypeVar("Individual")


class Subject(NamedTuple):
    """What a journal is about."""

    framework: str
    problem: str
    """The name of the problem's class, or of the function that evaluates."""
    variables: int | None
    """How many there are, or None if designs differ in length or have none."""
    names: Sequence[str] | None
    low: Sequence[float]
    """The lower bounds, if any are known. A choice has infinite ones."""
    high: Sequence[float]
    maximize: Sequence[bool]
    """There is one entry an objective."""
    inequalities: int | None
    """It is None in DEAP, which does not declare its constraints."""
    equalities: int

    @classmethod
    def describe(
        cls, framework: str, problem: str, space: Space, maximize: Sequence[bool]
    ) -> "Subject":
        """Return one that says nothing of its number of variables, or of any constraint."""
        low, high = np.where(space.unordered, [[-np.inf], [np.inf]], space.limits).tolist()
        names = list(map(str, space.names or ())) or None
        return cls(framework, problem, None, names, low, high, maximize, None, 0)

    def explain_difference(self, other: "Subject") -> str | None:
        """Say why this journal's results cannot be those of the `other` problem, if they cannot."""
        facts = {
            "the framework is": (self.framework, other.framework),
            "the number of variables is": (self.variables, other.variables),
            "the variables are": (self._describe_names(), other._describe_names()),
            "the number of objectives is": (len(self.maximize), len(other.maximize)),
            "the objectives are": (self._describe_senses(), other._describe_senses()),
            "the number of inequality constraints is": (self.inequalities, other.inequalities),
            "the number of equality constraints is": (self.equalities, other.equalities),
        }
        for fact, (there, here) in facts.items():
            if there != here and None not in (there, here):
                return f"{fact} {there} in the journal, and {here} in this run"
        own_bounds = self._list_bounds()
        for name, (low, high) in other._list_bounds().items():
            old_low, old_high = own_bounds.get(name, (low, high))
            if low > old_high or high < old_low:
                return (
                    f"the variable {name} lies from {old_low:g} to {old_high:g} in the journal, "
                    f"and from {low:g} to {high:g} in this run"
                )
        return None

    def _describe_names(self) -> str:
        return "unnamed" if self.names is None else ", ".join(sorted(self.names))

    def _describe_senses(self) -> str:
        return ", ".join("maximised" if flag else "minimised" for flag in self.maximize)

    def _list_bounds(self) -> dict[str, tuple[float, float]]:
        names = self.names or number_columns("x", len(self.low))
        return dict(zip(names, zip(self.low, self.high, strict=True), strict=False))


class Design(NamedTuple):
    x: Any
    """A dict by name if the variables have names. Otherwise it is mostly a list of numbers."""
    attributes: Mapping[str, object] = {}
    """In pymoo these are a problem's further outputs, and in DEAP an individual's attributes."""
    unused: Sequence[Any] = ()
    """The names or positions of the variables that an `OnlyIf` leaves unused."""


class Outcome(NamedTuple):
    """What an evaluation gave, as the user's function returned it."""

    objectives: Sequence[float]
    """It is empty for a violator that DEAP has left without values."""
    inequalities: Sequence[float]
    equalities: Sequence[float]
    violation: float
    """It is 0 if the design is feasible, and infinite if the evaluation has failed."""
    failure: str | None = None
    """Why the evaluation gave no values at all."""

    @property
    def is_sound(self) -> bool:
        """Whether a control that gives it has passed."""
        return self.violation < math.inf and all(map(math.isfinite, self.objectives))

    @classmethod
    def make_failure(cls, subject: Subject, reason: str) -> "Outcome":
        counts = len(subject.maximize), subject.inequalities or 0, subject.equalities
        objectives, inequalities, equalities = ([math.nan] * count for count in counts)
        return cls(objectives, inequalities, equalities, math.inf, reason)


class Translator(Protocol[Individual]):
    """Turns a framework's individuals into records, and back. An adapter lends one."""

    @property
    def subject(self) -> Subject: ...

    def read_design(self, individual: Individual) -> Design: ...

    def read_outcomes(self, individuals: Sequence[Individual]) -> list[Outcome]: ...

    def build(self, design: Design) -> Individual:
        """Return an unevaluated individual like those of the run's first population."""

    def set_outputs(self, individual: Individual, outputs: Mapping[str, object]) -> None: ...

    def set_outcome(self, individual: Individual, outcome: Outcome) -> None:
        """Make the individual an evaluated one."""


@dataclass
class Record:
    design: Design
    outcome: Outcome | None = None


@dataclass
class Records:
    """The translator of a reader that has no framework. Its individuals are mere records."""

    subject: Subject

    def read_design(self, individual: Record) -> Design:
        return individual.design

    def read_outcomes(self, individuals: Sequence[Record]) -> list[Outcome]:
        return [one.outcome for one in individuals if one.outcome is not None]

    def build(self, design: Design) -> Record:
        return Record(design)

    def set_outputs(self, individual: Record, outputs: Mapping[str, object]) -> None:
        attributes = {**individual.design.attributes, **outputs}
        individual.design = individual.design._replace(attributes=attributes)

    def set_outcome(self, individual: Record, outcome: Outcome) -> None:
        individual.outcome = outcome


def number_columns(letter: str, count: int) -> list[str]:
    """Return the names of things that have none of their own: x1, x2 and so on."""
    return [f"{letter}{number}" for number in range(1, count + 1)]
