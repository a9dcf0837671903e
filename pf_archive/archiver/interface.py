"""What every archiver answers for."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from pf_archive import _checks
from pf_archive._arrays import Floats, Indices
from pf_archive._choosing.front.options import ROBUST, Maximize
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.front.placed import place
from pf_archive._choosing.front.rows import plausible
from pf_archive._choosing.front.weights import BadWeight
from pf_archive._choosing.solver.costs import Variant
from pf_archive._choosing.solver.resources import Resources
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.isolation import find_isolated_points
from pf_archive.archiver.senses import adapt_to_senses


@dataclass(frozen=True, eq=False)
class Selection:
    """What an archiver finds on a front, as row indices in order along it.

    Attributes:
        representatives: The rows to keep.
        isolated: The rows that lie alone beside a wide gap.
    """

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
        placed = place(front, ROBUST)
        return find_isolated_points(placed, Variant(2.0, True, False), None, Resources())

    def select(self, F: ArrayLike, k: int, *, maximize: Maximize = False) -> Selection:
        """Up to k representatives of the non-dominated rows of `F`, and the isolated rows.

        Dominated, repeated and non-finite rows are passed over; `pf_archive.select` fills up to k
        with them.
        """
        k = _checks.count("k", k)
        values = plausible(F, maximize, k)
        archiver = CheckedArchiver(adapt_to_senses(self, maximize))
        if len(values):
            archiver.require_objectives(values.shape[1])
        points, rows = find_feasible_front(values)
        try:
            chosen, isolated = archiver.choose(points, k), archiver.find_isolated(points)
        except BadWeight as error:
            raise error.among(values) from None
        return Selection(rows[chosen], rows[isolated])
