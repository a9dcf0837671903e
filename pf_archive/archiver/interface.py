"""What every archiver answers for."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._dispatch import solver
from pf_archive._front.options import Maximize
from pf_archive._front.order import find_feasible_front
from pf_archive._front.placed import Placed, place
from pf_archive._front.rows import plausible
from pf_archive._front.weights import BadWeight, WeightFunction
from pf_archive._solver.costs import Variant
from pf_archive._solver.resources import Resources

MAX_CLUSTERS, MAX_OUTLIERS = 50, 10
"""Of the partial clustering that finds isolated points."""


@dataclass(frozen=True, eq=False)
class Selection:
    """What an archiver finds on a front, as row indices in order along it."""

    representatives: Indices
    isolated: Indices


class Archiver(ABC):
    """Decides which points of a front to keep. Subclass it and write `choose`.

    `choose` and `isolated` receive a clean front: an (n, 2) array of distinct, finite,
    non-dominated points, both objectives minimised, sorted by the first. A class that sets
    ``many_objectives = True`` also receives fronts of 3 to 15 columns, in lexicographic order;
    any other is refused them. A subclass that overrides either method has to say so again.

    >>> class EveryNth(Archiver):
    ...     def choose(self, front, k):
    ...         return [i * len(front) // k for i in range(k)]
    >>> EveryNth().select([(3, 0), (2, 1), (1, 2), (0, 3)], 2).representatives.tolist()
    [3, 1]
    """

    many_objectives: ClassVar[bool] = False
    _for_two: ClassVar[str] = (
        "is written for two objectives; if its choose and isolated take wider fronts, set "
        "many_objectives = True in its class"
    )

    @abstractmethod
    def choose(self, front: Floats, k: int) -> ArrayLike:
        """The indices of k distinct points of `front`. Called only with 0 < k < n."""

    def isolated(self, front: Floats) -> ArrayLike:
        """The indices of the points worth searching around; by default as `KCenterArchiver`."""
        return isolated_on(place(front), Variant(2.0, True, False), None, Resources())

    def select(self, F: ArrayLike, k: int, *, maximize: Maximize = False) -> Selection:
        """Up to k representatives of the non-dominated rows of `F`, and the isolated rows.

        Dominated, repeated and non-finite rows are passed over; `pf_archive.select` fills up to k
        with them.
        """
        k = _checks.count("k", k)
        values, faced = plausible(F, maximize, k), self._facing(maximize)
        if len(values):
            self._require_objectives(values.shape[1])
        points, rows = find_feasible_front(values)
        try:
            chosen, isolated = faced._checked_choice(points, k), faced._checked_isolated(points)
        except BadWeight as error:
            raise error.among(values) from None
        return Selection(rows[chosen], rows[isolated])

    # The rest is what pf_archive asks of any archiver. A user's subclass inherits these answers.

    def _require_objectives(self, objectives: int, owner: str = "F") -> None:
        """Refuse, with the reason, a number of objectives that this archiver cannot take."""
        if not 2 <= objectives <= _checks.MAX_OBJECTIVES:
            plural = "" if objectives == 1 else "s"
            raise ValueError(f"{owner} has {objectives} objective{plural}; {_checks.OBJECTIVES}")
        if objectives > 2 and not self._claims_many():
            raise ValueError(
                f"{owner} has {objectives} objectives, but {type(self).__name__} {self._for_two}"
            )

    def _claims_many(self) -> bool:
        """A claim covers the methods beside it and above it, but not those that override them."""
        for names in (getattr(self, "__dict__", {}), *map(vars, type(self).__mro__)):
            if "many_objectives" in names:
                return bool(self.many_objectives)
            if "choose" in names or "isolated" in names:
                break
        return False

    def _facing(self, maximize: Maximize) -> "Archiver":
        """An archiver that takes minimised fronts, and shows its weights the user's senses."""
        return self

    @property
    def _weight_function(self) -> WeightFunction | None:
        return None

    def _placed_front(self, front: Floats, *, normalized: bool = False) -> Placed:
        """A clean front on this archiver's scale, with its weights.

        `normalized` makes the distance Euclidean, and reads ``normalize=False`` as True.
        """
        return place(front)

    def _checked_choice(self, front: Floats, k: int) -> Indices:
        """min(k, n) points of a clean front."""
        if not 0 < k < len(front):
            return np.arange(min(k, len(front)), dtype=np.int64)
        if self._is_built_in():
            return np.asarray(self.choose(front, k))
        source = f"{type(self).__name__}.choose"
        chosen = _checked(self.choose(front.copy(), k), len(front), source)
        if len(chosen) != k:
            raise ValueError(f"{source} returned {len(chosen)} points, not {k}")
        return chosen

    def _additions(self, front: Floats, new: Indices, known: Floats, k: int) -> Indices:
        """k of the more than k `new` points of a clean front, to join the `known` points."""
        return new[self._checked_choice(front[new], k)]

    def _checked_isolated(self, front: Floats) -> Indices:
        if len(front) > 1 and self._is_built_in():
            return np.asarray(self.isolated(front))
        answer: ArrayLike = self.isolated(front.copy()) if len(front) > 1 else []
        return _checked(answer, len(front), f"{type(self).__name__}.isolated")

    def _is_built_in(self) -> bool:
        """Then it neither writes to a front, which is dear to copy, nor answers wrongly."""
        return type(self).__module__.startswith("pf_archive.")


def isolated_on(
    front: Placed, variant: Variant, outliers: int | float | None, resources: Resources
) -> Indices:
    """The points that a coarse partial clustering sets apart, and that lie far from the rest."""
    n = len(front.points)
    allowed = min(n // 4, MAX_OUTLIERS) if outliers is None else outliers
    allowed = _checks.outlier_count("outliers", allowed, n)
    if n < 4 or not allowed:
        return np.empty(0, dtype=np.int64)
    return solver(front).isolated(variant, min(n // 4, MAX_CLUSTERS), allowed, resources)


def _checked(answer: ArrayLike, n: int, source: str) -> Indices:
    indices = np.asarray(answer)
    if indices.shape == (0,):
        return np.empty(0, dtype=np.int64)
    if indices.ndim != 1 or indices.dtype.kind not in "iu":
        raise TypeError(f"{source} must return a sequence of integer indices, not {answer!r}")
    indices = np.sort(indices).astype(np.int64, copy=False)
    if indices[0] < 0 or indices[-1] >= n:
        raise ValueError(f"{source} returned an index outside the front's {n} points")
    if (indices[1:] == indices[:-1]).any():
        raise ValueError(f"{source} returned the same index twice")
    return indices
