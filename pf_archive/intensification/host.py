"""What a framework lends to intensification: its individuals, and its run's own operators."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive import _checks
from pf_archive._arrays import Floats
from pf_archive.intensification.box import Box

SHARE = 0.8
"""The default of `share`: what the floor under the framework's own mating leaves."""


def check_options(share: float, operator: object) -> None:
    if not 0 <= _checks.number("share", share) <= 1:
        raise ValueError(f"share must be a fraction of the offspring from 0 to 1, not {share}")
    if operator is not None and not callable(operator):
        raise TypeError(f"operator must be callable, not {operator!r}")


class Host(ABC):
    """One generation's view of a run. No method changes the individuals that it is given.

    The methods that make children return one unevaluated individual for each parent.
    """

    box: Box | None = None
    """Where real vectors may roam, if `vectors` and `from_vectors` may be used."""
    crosses = mutates = custom = False
    """Whether `cross`, `mutate` and the user's `operate` may be used."""

    @abstractmethod
    def read(self, individuals: Sequence[Any]) -> tuple[Floats, Floats | None]:
        """The minimised objectives, NaN where unknown, and the violations if there can be any."""

    @abstractmethod
    def evaluated(self, individual: Any) -> bool: ...

    @abstractmethod
    def clone(self, individual: Any) -> Any: ...

    @abstractmethod
    def vectors(self, individuals: Sequence[Any]) -> NDArray[Any]:
        """One row of variables an individual, in their own type."""

    @abstractmethod
    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]: ...

    @abstractmethod
    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        """Crossed children, mutated only if the run's mutation may be what makes them valid."""

    @abstractmethod
    def mutate(self, parents: Sequence[Any]) -> list[Any]: ...

    @abstractmethod
    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]: ...

    @abstractmethod
    def generator(self) -> np.random.Generator:
        """Random numbers that follow from the run's own seed and state."""
