"""What a framework lends to intensification: its individuals, and its run's own operators."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats
from pf_archive._solutions import Solutions
from pf_archive._space.digests import Digests

SHARE = 0.8
"""The default of `share`: what the floor under the framework's own mating leaves."""
REAL, INTEGER, CHOICE = range(3)
"""The kinds of variable. A bit is an integer."""


def check_options(share: float, operator: object) -> None:
    if not 0 <= _checks.number("share", share) <= 1:
        raise ValueError(f"share must be a fraction of the offspring from 0 to 1, not {share}")
    if operator is not None and not callable(operator):
        raise TypeError(f"operator must be callable, not {operator!r}")


class Host(Protocol):
    """One generation's view of a run. It translates, and changes no parent."""

    rng: np.random.Generator
    """Follows from the run's own seed and state."""
    vectors: bool | None = None
    """The user's word on whether children may lie anywhere between the bounds."""
    roams: bool
    blends: bool
    """Whether the operators are known to allow that, and the crossover to make new values."""
    crosses: bool
    mutates: bool
    custom: bool
    """Whether `cross`, `mutate` and the user's `operate` may be used."""
    distinct: bool
    """Whether the run avoids designs that it has evaluated."""

    screen: Any = None
    """True or a regressor, if the run is screened."""
    choices: Any = False
    """For all genes or for each, whether its values have no order."""

    def members(self, individuals: Sequence[Any]) -> Solutions: ...

    def evaluated(self, individual: Any) -> bool: ...

    def clone(self, individual: Any) -> Any: ...

    def kept(self, individual: Any) -> Any:
        """A clone with all that its evaluation left."""

    def constraints(self, individuals: Sequence[Any]) -> Floats:
        """One row each, in which a positive entry is a violation."""

    def genes(self, individuals: Sequence[Any]) -> Sequence[Any]:
        """As rows of numbers, where they can be."""

    def digests(self, individuals: Sequence[Any]) -> Digests:
        """Within a domain, those of their genes."""

    def variables(self, individuals: Sequence[Any], count: int) -> tuple[ArrayLike, ...]:
        """Of all or of each: the two bounds, whether a mutation changes it, and its kind."""

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]: ...

    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        """One child a parent, which has had all that stock gives a crossed child."""

    def mutate(self, parents: Sequence[Any]) -> list[Any]: ...

    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]: ...

    def repaired(self, children: list[Any]) -> list[Any]: ...

    def unseen(self, children: list[Any], admitted: list[Any]) -> Flags:
        """By the framework's own test: which repeat no member, no admitted and no earlier one."""
