"""The default archiver: K-center first, and hypervolume within its slack."""

import functools
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.arguments import check_variant
from pf_archive._choosing.dispatch import solver
from pf_archive._choosing.front.options import Log, Normalize
from pf_archive._choosing.front.placed import beside
from pf_archive._choosing.front.weights import WeightFunction
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.fixed_centers import additions
from pf_archive._choosing.solver.resources import DEFAULT_MEMORY_LIMIT, Resources
from pf_archive.archiver.interface import Archiver
from pf_archive.archiver.scaled import ScaledArchiver, trusted

Class = TypeVar("Class", bound=type)


def _note_named_options(cls: Class) -> Class:
    """Make each instance note whether it was given any option, even one at its default value."""
    initialize = vars(cls)["__init__"]

    @functools.wraps(initialize)
    def initialize_and_note(self: object, *args: object, **options: object) -> None:
        initialize(self, *args, **options)
        object.__setattr__(self, "_names_options", bool(options))

    cls.__init__ = initialize_and_note  # type: ignore[misc]
    return cls


@_note_named_options
@dataclass(frozen=True, kw_only=True)
class KCenterArchiver(ScaledArchiver, Archiver):
    """Keeps the k points of largest hypervolume among those that cover the front almost optimally.

    With r the least covering radius of any k points (that include both extremes, if they are
    kept), the result covers within ``(1 + slack) * r`` and no such set has a larger hypervolume.
    The reference point lies a tenth of the front's range beyond its worst values; it matters only
    when the extremes are not kept. One point cannot be both extremes, so k=1 ignores
    `keep_extremes`. With weights, a covering radius is the largest weight of a point times its
    distance to the nearest kept one.

    With 3 to 15 objectives r is out of reach, and the result covers within
    ``2 * (1 + slack) * r``. Inside that limit, points that are crowded or lag behind their
    neighbours go first. `keep_extremes` is ignored if k has no room for all the extremes.

    Args:
        slack: 0 is discrete K-center; ``math.inf`` is hypervolume subset selection.
        keep_extremes: Always keep the best point of each objective.
        outliers: The count or share of outliers with which isolated points are sought; by default
            a quarter of the front, 10 at most. 0 seeks none. It never changes who is kept.
        p: The order of the Minkowski distance.
        weights: A function from a front's rows, in your own units and senses, to one positive
            weight a row, such as a `region`. Isolated points follow the weights too.
        normalize: "robust" divides each objective by the front's range without its wild points.
            They add no hypervolume beyond the reference point, and of the penalties among them only
            the extremes are covered. True takes the range of all points, and False divides by
            nothing; or give one divisor per objective.
        log: Measure distance and hypervolume on the logarithm: one bool, or one per objective. A
            zero, or a value whose sign differs from most of the front's, is measured as the
            nearest value on the front that has a logarithm.
        memory_limit: Bytes of tables above which a call raises MemoryError.
    """

    many_objectives: ClassVar[bool] = True
    _even_steps: ClassVar[bool] = False
    """The subclass `EvenStepArchiver` sets this."""
    _names_options: ClassVar[bool] = False

    slack: float = 0.1
    keep_extremes: bool = True
    outliers: int | float | None = None
    p: float = 2.0
    weights: WeightFunction | None = None
    normalize: Normalize = "robust"
    log: Log = False
    memory_limit: float = DEFAULT_MEMORY_LIMIT

    def __post_init__(self) -> None:
        if not _checks.number("slack", self.slack) >= 0:
            raise ValueError(f"slack must be 0 or more, not {self.slack}")
        check_variant("max", "discrete", 1.0, self.p)
        if not (self.weights is None or callable(self.weights)):
            raise TypeError(
                "an archiver's weights must be a function from rows of objectives to weights, such "
                f"as region(low, high), not {type(self.weights).__name__}; for one weight a row "
                "use cluster"
            )
        super().__post_init__()

    @trusted
    def choose(self, front: Floats, k: int) -> Indices:
        k, placed = _checks.count("k", k, 1), self._place(front)
        if k >= len(placed.points):
            return np.arange(len(placed.points), dtype=np.int64)
        pinned, resources = bool(self.keep_extremes), Resources(self.memory_limit)
        options = k, float(self.slack), pinned, self._even_steps, resources
        return placed.solve_tamely(lambda tame: solver(tame).representatives(*options), k)

    def _choose_beside(self, front: Floats, new: Indices, known: Floats, k: int) -> Indices | None:
        """Solve K-center on the new points, with the known ones as fixed centres."""
        if type(self).choose is not KCenterArchiver.choose:
            return None
        placed = self._place(front)
        weights = np.ones(len(new)) if placed.weights is None else placed.weights[new]
        ends = np.flatnonzero(np.isin(new, front.argmin(axis=0)))
        pinned = ends if self.keep_extremes and len(ends) < k else ends[:0]
        fixed, exact = beside(placed, known), front.shape[1] == 2
        return new[additions(placed.columns[:, new], placed.p, weights, fixed, k, pinned, exact)]

    def _variant(self) -> Variant:
        return Variant(float(self.p), discrete=True, summed=False)

    @property
    def _weight_function(self) -> WeightFunction | None:
        return self.weights
