"""How the core reads a framework's individuals. It never looks inside one by itself."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.digests import Digests
from pf_archive._space.variables import Space
from pf_archive._trials.trial import State, Tag

Individual = TypeVar("Individual")


class Estimate(NamedTuple):
    """What a noisy run has found of one design."""

    values: Floats
    """The expected objective values, all minimised."""
    errors: Floats
    """Their standard errors."""
    samples: int
    """How many of its evaluations have succeeded."""
    violation: float
    """It is infinite if the design has failed. Then there are no values."""
    constraints: Floats | None
    """The expected values of what `Reader.read_constraints` gives, or None if they are exact."""
    constraint_errors: Floats
    """Their standard errors."""
    allowances: Floats
    """The design is feasible only if each constraint also holds with this much added."""


class Reader(Protocol[Individual]):
    """Reads, copies, tags and labels individuals."""

    @property
    def space(self) -> Space:
        """The variables, as the problem and the operators declare them now."""

    def is_evaluated(self, individual: Individual) -> bool: ...

    def read_designs(self, individuals: Sequence[Individual]) -> Sequence[object]:
        """Return what holds each individual's variables."""

    def compute_digests(self, individuals: Sequence[Individual]) -> Digests: ...

    def read_solutions(self, individuals: Sequence[Individual]) -> Solutions:
        """Read the objective values and the violation of evaluated individuals."""

    def read_constraints(self, individuals: Sequence[Individual]) -> Floats:
        """Return one row an individual, in which a positive entry is a violated constraint."""

    def judge(self, individuals: Sequence[Individual]) -> list[State]:
        """Do as `trial.judge_all` on evaluated individuals, and change none of them."""

    def has_reason(self, individual: Individual) -> bool:
        """Tell whether its evaluation gave no values at all, but a reason, as on a worker."""

    def read_tags(self, individuals: Sequence[Individual]) -> list[Tag | None]: ...

    def write_tags(self, individuals: Sequence[Individual], tags: Sequence[Tag]) -> None:
        """Also note on each which variables it does not use, since a table knows no rules."""

    def copy(self, individual: Individual) -> Individual:
        """Return an independent copy, with its tag and the results of its evaluation."""

    def copy_unevaluated(self, individual: Individual) -> Individual:
        """Return the same design, to be evaluated once more."""

    def copy_with_design(self, individual: Individual, design: object) -> Individual:
        """Return a copy of an unevaluated individual, with a design that the space has decoded."""

    def copy_with_estimate(self, individual: Individual, estimate: Estimate) -> Individual:
        """Return a copy that holds the estimate in place of its own measurement."""

    def label(self, child: Individual, move: str) -> None:
        """Let the user see on a child which move made it."""
