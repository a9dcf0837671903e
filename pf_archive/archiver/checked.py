"""The wrapper through which pf_archive calls any archiver, a user's own included."""

from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.dispatch import kernels, solver
from pf_archive._choosing.front.options import ROBUST, read_scale
from pf_archive._choosing.front.placed import Placed, place
from pf_archive._choosing.front.weights import WeightFunction, WeightsInUserSenses
from pf_archive.archiver.scaled import ScaledArchiver
from pf_archive.regions import Region

_WRITTEN_FOR_TWO = (
    "is written for two objectives; if its choose and isolated take wider fronts, set "
    "many_objectives = True in its class"
)


class AnyArchiver(Protocol):
    """What is needed of an `Archiver`. That class uses the wrapper, so it cannot be named here."""

    many_objectives: ClassVar[bool]

    def choose(self, front: Floats, k: int) -> ArrayLike: ...

    def isolated(self, front: Floats) -> ArrayLike: ...


class CheckedArchiver:
    """Checks an archiver's answers, and answers for it what only a built-in one can say.

    A clean front is what `Archiver.choose` receives: distinct, finite, non-dominated and sorted.
    """

    def __init__(self, archiver: AnyArchiver) -> None:
        self._archiver = archiver
        self._scaled = archiver if isinstance(archiver, ScaledArchiver) else None
        self._name = type(archiver).__name__

    @property
    def weight_function(self) -> WeightFunction | None:
        return None if self._scaled is None else self._scaled._weight_function

    def place(self, front: Floats, *, normalized: bool = False) -> Placed:
        """Put a clean front on the archiver's scale, with its weights.

        `normalized` makes the distance Euclidean, and reads ``normalize=False`` as True.
        """
        if self._scaled is None:
            return place(front, ROBUST)
        return self._scaled._place(front, normalized=normalized)

    def measure_radius(self, front: Floats, centers: Indices) -> float:
        """Return how closely some points of a clean front cover all that are not remote."""
        placed = self.place(front, normalized=True)
        rest, kept = placed.leave_out(np.setdiff1d(placed.remote, centers))
        return solver(rest).radius(kept.searchsorted(centers))

    def choose(self, front: Floats, k: int) -> Indices:
        """Return min(k, n) of a clean front's n points."""
        if not 0 < k < len(front):
            return np.arange(min(k, len(front)), dtype=np.int64)
        if _is_trusted(self._archiver.choose):
            return np.asarray(self._archiver.choose(front, k))
        source = f"{self._name}.choose"
        chosen = _check_indices(self._archiver.choose(front.copy(), k), len(front), source)
        if len(chosen) != k:
            raise ValueError(f"{source} returned {len(chosen)} points, not {k}")
        return chosen

    def choose_beside(self, front: Floats, new: Indices, known: Floats, k: int) -> Indices:
        """Return the k of a clean front's `new` points that best complete the `known` points.

        There are more than k new ones. An archiver that has no rule for this chooses among them
        as if nothing were known.
        """
        if self._scaled is not None:
            chosen = self._scaled._choose_beside(front, new, known, k)
            if chosen is not None:
                return chosen
        return new[self.choose(front[new], k)]

    def find_isolated(self, front: Floats) -> Indices:
        """Return the isolated points of a clean front."""
        if len(front) < 2:
            return np.empty(0, dtype=np.int64)
        if _is_trusted(self._archiver.isolated):
            return np.asarray(self._archiver.isolated(front))
        answer = self._archiver.isolated(front.copy())
        return _check_indices(answer, len(front), f"{self._name}.isolated")

    def require_objectives(self, objectives: int, owner: str = "F") -> None:
        """Refuse, with the reason, a number of objectives that the archiver cannot take."""
        has = f"{owner} has {objectives} objective{'' if objectives == 1 else 's'}"
        if not 2 <= objectives <= _checks.MAX_OBJECTIVES:
            raise ValueError(f"{has}; {_checks.OBJECTIVES}")
        scaled = self._scaled
        if objectives > 2 and not self._claims_many_objectives():
            reason = None if scaled is None else scaled._why_only_two
            raise ValueError(f"{has}, but {self._name} {reason or _WRITTEN_FOR_TWO}")
        if scaled is None:
            return
        read_scale(scaled.normalize, scaled.log).logs(objectives)
        kernels(objectives).require(scaled._variant(), "auto", objectives)
        weights = self.weight_function
        if isinstance(weights, WeightsInUserSenses):
            weights = weights.function
        if isinstance(weights, Region) and len(weights.low) != objectives:
            bounded = len(weights.low)
            raise ValueError(f"{has}, but the archiver's region bounds {bounded} objectives")

    def _claims_many_objectives(self) -> bool:
        """A claim covers the methods beside it and above it, but not those that override them."""
        archiver = self._archiver
        for names in (getattr(archiver, "__dict__", {}), *map(vars, type(archiver).__mro__)):
            if "many_objectives" in names:
                return bool(archiver.many_objectives)
            if "choose" in names or "isolated" in names:
                break
        return False


def _is_trusted(method: object) -> bool:
    """Whether it has the mark of `scaled.trusted`. That spares copying a large front."""
    return getattr(method, "is_trusted", False) is True


def _check_indices(answer: ArrayLike, n: int, source: str) -> Indices:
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
