"""The `Archiver` interface, and the archivers behind it."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from pf_archive import _checks, _front, _many
from pf_archive._arrays import Floats, Indices
from pf_archive._front import Maximize, Measured, lenient, plausible
from pf_archive._front.isolation import isolated_points
from pf_archive._solver.costs import Variant
from pf_archive._solver.distance import TIE
from pf_archive._solver.hypervolume import REFERENCE, Windows, best_chain, covering_windows
from pf_archive._solver.partition import describe
from pf_archive._solver.radius_search import smallest_limit
from pf_archive._solver.resources import DEFAULT_MEMORY_LIMIT, Resources
from pf_archive._solver.solve import solve
from pf_archive._solver.stabbing import smallest_radius
from pf_archive._solver.weight_tree import new_tree
from pf_archive._solver.weighted_windows import weighted_windows
from pf_archive.regions import Region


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

    @abstractmethod
    def choose(self, front: Floats, k: int) -> ArrayLike:
        """The indices of k distinct points of `front`. Called only with 0 < k < n."""

    def isolated(self, front: Floats) -> ArrayLike:
        """The indices of the points worth searching around; by default as `KCenterArchiver`."""
        return _DEFAULT.isolated(front)

    def select(self, F: ArrayLike, k: int, *, maximize: Maximize = False) -> Selection:
        """Up to k representatives of the non-dominated rows of `F`, and the isolated rows.

        Dominated, repeated and non-finite rows are passed over; `pf_archive.select` fills up to k
        with them.
        """
        k = _checks.count("k", k)
        values, faced = plausible(F, maximize, k), facing(self, maximize)
        require_fit(self, values)
        points, rows = lenient(values)
        try:
            chosen, isolated = representatives_of(faced, points, k), isolated_of(faced, points)
        except _front.BadWeight as error:
            raise error.among(values) from None
        return Selection(rows[chosen], rows[isolated])


@dataclass(frozen=True, kw_only=True)
class KCenterArchiver(Archiver):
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
        weights: A function from rows of objectives, in your own units and senses, to one positive
            weight a row, such as a `region`. Isolated points follow the weights too.
        normalize: Divide each objective by the front's range. "robust" takes the range without a
            few wild end points, which still are covered but add no hypervolume beyond the
            reference point. False divides by nothing; or give one divisor per objective.
        log: Measure distance and hypervolume on the logarithm: one bool, or one per objective. A
            zero, or a value whose sign differs from most of the front's, is measured as the
            nearest value on the front that has a logarithm.
        memory_limit: Bytes of tables above which a call raises MemoryError.
    """

    many_objectives: ClassVar[bool] = True

    slack: float = 0.1
    keep_extremes: bool = True
    outliers: int | float | None = None
    p: float = 2.0
    weights: _front.WeightFunction | None = None
    normalize: _front.Normalize = True
    log: _front.Log = False
    memory_limit: float = DEFAULT_MEMORY_LIMIT

    def __post_init__(self) -> None:
        if not _checks.number("slack", self.slack) >= 0:
            raise ValueError(f"slack must be 0 or more, not {self.slack}")
        _checks.variant("max", "discrete", 1.0, self.p)
        if not (self.weights is None or callable(self.weights)):
            raise TypeError(
                "an archiver's weights must be a function from rows of objectives to weights, such "
                f"as region(low, high), not {type(self.weights).__name__}; for one weight a row "
                "use cluster"
            )
        _check_shared_options(self)

    def choose(self, front: Floats, k: int) -> Indices:
        k, p = _checks.count("k", k, 1), float(self.p)
        front = np.asarray(front, dtype=np.float64)
        if _many.takes(front):
            space, slack = measure_wide(self, front).space, float(self.slack)
            return _many.representatives(front, space, k, slack, bool(self.keep_extremes))
        scale = _scale(self)
        x, y = _coordinates(front, scale, p)
        if k >= len(x):
            return np.arange(len(x), dtype=np.int64)
        resources = Resources(self.memory_limit)
        pinned = bool(self.keep_extremes) and k > 1
        measured = Measured(x, y).weighed(front, self.weights, p)
        radius = math.inf
        if self.slack < math.inf:
            if measured.weights is None:
                radius = smallest_limit(x, y, p, k, 0, resources, discrete=True, pinned=pinned)
            else:
                tree = new_tree(measured.weights)
                radius = smallest_radius(x, y, p, tree, k, 0, resources, pinned=pinned)
            radius *= (1 + float(self.slack)) * TIE
        windows = self._cover(measured, radius, k, pinned)
        if scale.normalize not in (True, "robust"):
            x, y = _coordinates(front, scale._replace(normalize=True), 2.0)
        elif scale.normalize == "robust":
            # The area beside a wild point would round every other area away.
            x, y = x.clip(0, REFERENCE), y.clip(0, REFERENCE)
        return best_chain(x, y, windows, k, resources)

    def _cover(self, front: Measured, radius: float, k: int, pinned: bool) -> Windows:
        """The chains of k points among which the hypervolume decides."""
        x, y, weights = front
        if weights is None:
            return covering_windows(x, y, float(self.p), radius, pinned=pinned)
        return weighted_windows(x, y, float(self.p), weights, radius, pinned=pinned)

    def isolated(self, front: Floats) -> Indices:
        front = np.asarray(front, dtype=np.float64)
        if _many.takes(front):
            return _many.isolated(measure_wide(self, front).space, self.outliers)
        return _isolated(self, front, Variant(float(self.p), discrete=True, summed=False))


@dataclass(frozen=True, kw_only=True)
class SumRadiiArchiver(Archiver):
    """Keeps the best point of each cluster of an optimal min-sum-radii clustering.

    With ``alpha=1`` it is good for naming the natural pieces of a front. It is poorer than
    `KCenterArchiver` as a survival rule: it bounds no single gap, and exerts no pull toward the
    true front. docs/benchmarks.md has measured runs. It exists only for two objectives.

    Args:
        alpha: The power of the radii. The solve is quadratic unless the centres are continuous
            and ``alpha >= p``.
        centers: "continuous" or "discrete", as in `cluster`.
        keep_extremes: Keep both extremes and cluster the points between them into k - 2; ignored
            for k=1.
        outliers, p, normalize, log, memory_limit: As in `KCenterArchiver`, which alone takes
            weights.
    """

    alpha: float = 2.0
    centers: Literal["discrete", "continuous"] = "continuous"
    keep_extremes: bool = True
    outliers: int | float | None = None
    p: float = 2.0
    normalize: _front.Normalize = True
    log: _front.Log = False
    memory_limit: float = DEFAULT_MEMORY_LIMIT

    def __post_init__(self) -> None:
        self._variant()
        _check_shared_options(self)

    def _variant(self) -> Variant:
        return _checks.variant("sum", self.centers, self.alpha, self.p)

    def choose(self, front: Floats, k: int) -> Indices:
        k, variant = _checks.count("k", k, 1), self._variant()
        require_fit(self, np.asarray(front))
        x, y, _ = measure(self, front)
        n = len(x)

        def best_points(x: Floats, y: Floats, k: int) -> Indices:
            clusters = solve(x, y, variant, k, 0, Resources(self.memory_limit))
            return describe(x, y, variant, clusters)[0]

        if not (self.keep_extremes and 1 < k < n):
            return best_points(x, y, k)
        inner = best_points(x[1:-1], y[1:-1], k - 2) + 1 if k > 2 else np.empty(0)
        return np.array([0, *inner, n - 1], dtype=np.int64)

    def isolated(self, front: Floats) -> Indices:
        require_fit(self, np.asarray(front))
        return _isolated(self, front, self._variant())


def _check_shared_options(archiver: KCenterArchiver | SumRadiiArchiver) -> None:
    _checks.flag("keep_extremes", archiver.keep_extremes)
    # Lists and arrays become tuples, so that the archiver stays immutable and hashable.
    for name, value in _scale(archiver)._asdict().items():
        object.__setattr__(archiver, name, value)
    _checks.resources(archiver.memory_limit)
    if archiver.outliers is not None:
        _checks.outlier_count("outliers", archiver.outliers, 0)


def _isolated(
    archiver: KCenterArchiver | SumRadiiArchiver, front: Floats, variant: Variant
) -> Indices:
    resources = Resources(archiver.memory_limit)
    return isolated_points(measure(archiver, front), variant, archiver.outliers, resources)


def _scale(archiver: KCenterArchiver | SumRadiiArchiver) -> _front.Scale:
    return _front.read_scale(archiver.normalize, archiver.log)


def _coordinates(front: Floats, scale: _front.Scale, p: float) -> tuple[Floats, Floats]:
    if scale is _front.PLAIN:  # Every generation of a default run comes this way.
        return _front.coordinates(front, True, p)
    return _front.place(front, scale, p)[:2]


_DEFAULT = KCenterArchiver()
_BUILT_IN = (KCenterArchiver, SumRadiiArchiver)


def resolve(archiver: object) -> Archiver:
    """The archiver that an ``archiver=`` argument stands for."""
    if archiver is None:
        return _DEFAULT
    if not isinstance(archiver, Archiver):
        raise TypeError(
            "archiver must be an instance of pf_archive.Archiver, such as KCenterArchiver(), "
            f"not {archiver!r}"
        )
    return archiver


def require_objectives(archiver: Archiver, objectives: int, owner: str = "F") -> None:
    """Refuse, with the reason, a number of objectives that pf_archive or `archiver` cannot take."""
    has = f"{owner} has {objectives} objective{'' if objectives == 1 else 's'}"
    if not 2 <= objectives <= _checks.MAX_OBJECTIVES:
        raise ValueError(f"{has}; {_checks.OBJECTIVES}")
    if objectives > 2 and not _takes_many(archiver):
        name = type(archiver).__name__
        if isinstance(archiver, SumRadiiArchiver):
            raise ValueError(
                f"{has}, but {name} exists only for two objectives; use KCenterArchiver"
            )
        raise ValueError(
            f"{has}, but {name} is written for two objectives; if its choose and isolated take "
            "wider fronts, set many_objectives = True in its class"
        )
    if isinstance(archiver, _BUILT_IN):
        _scale(archiver).logs(objectives)
        if objectives > 2:
            _checks.wide_variant(Variant(float(archiver.p), True, False), "auto", objectives)
    box = getattr(archiver, "weights", None)
    box = box.function if isinstance(box, _front.Faced) else box
    if isinstance(box, Region) and len(box.low) != objectives:
        raise ValueError(f"{has}, but the archiver's region bounds {len(box.low)} objectives")


def require_fit(archiver: Archiver, values: Floats) -> None:
    """`require_objectives` for wide rows, whether or not the archiver will have to cut them."""
    if _many.takes(values):
        require_objectives(archiver, values.shape[1])


def _takes_many(archiver: Archiver) -> bool:
    """A claim covers the methods beside it and above it, but not those that override them."""
    for names in (getattr(archiver, "__dict__", {}), *map(vars, type(archiver).__mro__)):
        if "many_objectives" in names:
            return bool(archiver.many_objectives)
        if "choose" in names or "isolated" in names:
            break
    return False


def facing(archiver: Archiver, maximize: Maximize) -> Archiver:
    """An archiver that takes minimised fronts, and shows its weight function the user's senses.

    It is `archiver` itself if that has no weights or already faces this way. It also is if nothing
    is maximised, so an archiver that an adapter has faced stays faced.
    """
    if not isinstance(archiver, KCenterArchiver) or archiver.weights is None:
        return archiver
    senses = _checks.flags("maximize", maximize)
    if isinstance(senses, tuple) and len(set(senses)) == 1:
        senses = senses[0]
    function = archiver.weights
    if isinstance(function, _front.Faced):
        if function.maximize == senses:
            return archiver
        function = function.function
    if not senses:
        return archiver
    # A copy, since a subclass may have a constructor of its own.
    faced = copy.copy(archiver)
    object.__setattr__(faced, "weights", _front.Faced(function, senses))
    return faced


def measure(archiver: Archiver, front: Floats, *, normalized: bool = False) -> Measured:
    """A clean front on the archiver's scale, with its weights; for a user's own, the unit square.

    `normalized` reads ``normalize=False`` as True.
    """
    if not isinstance(archiver, _BUILT_IN):
        return Measured(*_front.coordinates(front))
    scale, p = _scale(archiver), float(archiver.p)
    if normalized and scale.normalize is False:
        scale = scale._replace(normalize=True)
    x, y = _coordinates(front, scale, p)
    function = archiver.weights if isinstance(archiver, KCenterArchiver) else None
    return Measured(x, y).weighed(front, function, p)


def measure_wide(archiver: Archiver, front: Floats, *, normalized: bool = False) -> _many.Scaled:
    """`measure` for three or more objectives. `normalized` also makes the distance Euclidean."""
    if not isinstance(archiver, KCenterArchiver):
        return _many.scaled(front, _front.PLAIN, 2.0)
    scale, p, function = _scale(archiver), float(archiver.p), archiver.weights
    _checks.wide_variant(Variant(p, True, False), "auto", front.shape[1])
    if normalized and scale.normalize is False:
        scale = scale._replace(normalize=True)
    weights = None if function is None else _front.point_weights(function, front)
    return _many.scaled(front, scale, 2.0 if normalized else p, weights)


def is_plain(archiver: Archiver) -> bool:
    """Whether ``measure(..., normalized=True)`` gives just the unit square."""
    if isinstance(archiver, KCenterArchiver) and archiver.weights is not None:
        return False
    if not isinstance(archiver, _BUILT_IN):
        return True
    return isinstance(archiver.normalize, bool) and not np.any(archiver.log)


def representatives_of(archiver: Archiver, points: Floats, k: int) -> Indices:
    """Ask any archiver for min(k, n) points of a clean front, and check its answer."""
    if not 0 < k < len(points):
        return np.arange(min(k, len(points)), dtype=np.int64)
    require_fit(archiver, points)
    # Only a user's archiver might write to them, and a long front is dear to copy.
    given = points if type(archiver).__module__.startswith("pf_archive.") else points.copy()
    chosen = _checked(archiver.choose(given, k), len(points), archiver, "choose")
    if len(chosen) != k:
        raise ValueError(f"{type(archiver).__name__}.choose returned {len(chosen)} points, not {k}")
    return chosen


def isolated_of(archiver: Archiver, points: Floats) -> Indices:
    """Ask any archiver for the isolated points of a clean front, and check its answer."""
    if len(points) < 2:
        return np.empty(0, dtype=np.int64)
    require_fit(archiver, points)
    return _checked(archiver.isolated(points.copy()), len(points), archiver, "isolated")


def _checked(answer: ArrayLike, n: int, archiver: Archiver, method: str) -> Indices:
    indices = np.asarray(answer)
    if indices.shape == (0,):
        return np.empty(0, dtype=np.int64)
    source = f"{type(archiver).__name__}.{method}"
    if indices.ndim != 1 or indices.dtype.kind not in "iu":
        raise TypeError(f"{source} must return a sequence of integer indices, not {answer!r}")
    indices = np.sort(indices).astype(np.int64, copy=False)
    if indices[0] < 0 or indices[-1] >= n:
        raise ValueError(f"{source} returned an index outside the front's {n} points")
    if (indices[1:] == indices[:-1]).any():
        raise ValueError(f"{source} returned the same index twice")
    return indices
