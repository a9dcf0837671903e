"""The options that both built-in archivers take, and the scale that they set."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, TypeVar

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.arguments import check_resources
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.options import Log, Normalize, read_scale
from pf_archive._choosing.front.placed import Placed, place
from pf_archive._choosing.front.weights import WeightFunction, point_weights
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.resources import Resources
from pf_archive.archiver.isolation import find_isolated_points

Method = TypeVar("Method", bound=Callable[..., Indices])


def trusted(method: Method) -> Method:
    """Mark a method that neither writes to its front nor answers wrongly, and needs no checks.

    A subclass that overrides the method loses the mark.
    """
    vars(method)["is_trusted"] = True
    return method


class ScaledArchiver(ABC):
    """The part of a built-in archiver that measures. Each is a frozen dataclass of these fields."""

    _why_only_two: ClassVar[str | None] = None
    """Why it takes no more than two objectives, if no subclass could either."""

    keep_extremes: bool
    outliers: int | float | None
    p: float
    normalize: Normalize
    log: Log
    memory_limit: float

    def __post_init__(self) -> None:
        self._variant()
        _checks.flag("keep_extremes", self.keep_extremes)
        # Lists and arrays become tuples, so that the archiver stays immutable and hashable.
        for name, value in read_scale(self.normalize, self.log)._asdict().items():
            object.__setattr__(self, name, value)
        # Before format 5, True could also stand for a scale that the user had not named.
        object.__setattr__(self, "_scale_unnamed", False)
        check_resources(self.memory_limit)
        if self.outliers is not None:
            _checks.outlier_count("outliers", self.outliers, 0)

    @abstractmethod
    def _variant(self) -> Variant:
        """Return the kind of clustering that this archiver stands for."""

    @trusted
    def isolated(self, front: Floats) -> Indices:
        """The indices of the points worth searching around."""
        resources = Resources(self.memory_limit)
        return find_isolated_points(self._place(front), self._variant(), self.outliers, resources)

    @property
    def _weight_function(self) -> WeightFunction | None:
        return None

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _scale_unnamed=False)
        if state.get("_scale_unnamed", True) and state.get("normalize") is True:
            vars(self)["normalize"] = "robust"

    def _place(self, front: Floats, *, normalized: bool = False) -> Placed:
        """Put a clean front on this archiver's scale, as `CheckedArchiver.place` describes."""
        front = np.asarray(front, dtype=np.float64)
        scale = read_scale(self.normalize, self.log)
        if normalized:
            scale = scale._replace(normalize=scale.normalize or True)
        function = self._weight_function
        weights = None if function is None else point_weights(function, front)
        placed = place(front, scale, 2.0 if normalized else float(self.p), weights)
        kernels(front.shape[1]).require(self._variant(), "auto", front.shape[1])
        return placed

    def _choose_beside(self, front: Floats, new: Indices, known: Floats, k: int) -> Indices | None:
        """Answer `CheckedArchiver.choose_beside`, or return None if there is no rule for that."""
        return None
