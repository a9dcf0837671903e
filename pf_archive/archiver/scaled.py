"""The options that both built-in archivers take."""

from abc import abstractmethod

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._dispatch import kernels
from pf_archive._front.options import Log, Normalize, read_scale
from pf_archive._front.placed import Placed, place
from pf_archive._front.weights import point_weights
from pf_archive._solver.costs import Variant
from pf_archive._solver.resources import Resources
from pf_archive.archiver.interface import Archiver, isolated_on


class ScaledArchiver(Archiver):
    """A frozen dataclass with these fields."""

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
        _checks.resources(self.memory_limit)
        if self.outliers is not None:
            _checks.outlier_count("outliers", self.outliers, 0)

    @abstractmethod
    def _variant(self) -> Variant:
        """The clustering that it stands for."""

    def isolated(self, front: Floats) -> Indices:
        placed, resources = self._placed_front(front), Resources(self.memory_limit)
        return isolated_on(placed, self._variant(), self.outliers, resources)

    def _require_objectives(self, objectives: int, owner: str = "F") -> None:
        super()._require_objectives(objectives, owner)
        read_scale(self.normalize, self.log).logs(objectives)
        kernels(objectives).require(self._variant(), "auto", objectives)

    def _placed_front(self, front: Floats, *, normalized: bool = False) -> Placed:
        front, scale = np.asarray(front, dtype=np.float64), read_scale(self.normalize, self.log)
        if normalized:
            scale = scale._replace(normalize=scale.normalize or True)
        function = self._weight_function
        weights = None if function is None else point_weights(function, front)
        placed = place(front, scale, 2.0 if normalized else float(self.p), weights)
        kernels(front.shape[1]).require(self._variant(), "auto", front.shape[1])
        return placed
