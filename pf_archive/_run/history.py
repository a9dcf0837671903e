"""The history is a run's whole front. The next population is chosen from it."""

import copy as copying
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, find_rows, list_row_keys
from pf_archive._choosing.dispatch import kernels
from pf_archive._choosing.front.order import sort
from pf_archive._choosing.front.rows import finite_rows
from pf_archive._choosing.solutions import Solutions
from pf_archive._trials.reader import Individual
from pf_archive.archive import Archive
from pf_archive.archiver import Archiver
from pf_archive.archiver.even_steps import EvenStepArchiver

Point = bytes
"""A point of the front is known by the key of its objective values."""

_RADIUS_SAMPLE = 500
"""The radius of a front of many objectives is measured on so many of its points."""


@dataclass(eq=False)
class History(Generic[Individual]):
    """Holds private copies of the feasible non-dominated individuals. The copies never change."""

    archive: Archive
    least_violator: Individual | None = None
    """`KCenterArchive` shows this one to its user while nothing has been feasible."""
    least_violation: float = np.inf
    recorded: frozenset[Point] = frozenset()
    """The points of the population, and those recorded since it was chosen. Offering one again
    could bring back what a capacity has dropped."""
    left_out: list[Individual] = field(default_factory=list)
    """Former members of the front that do not fit the space as it is now."""

    def adopt_settings(self, k: int, archiver: Archiver, capacity: int | None) -> None:
        old = self.archive
        if (old.k, old.capacity) != (k, capacity) or old.archiver is not archiver:
            self.archive = Archive(k, archiver=archiver, capacity=capacity).merge(old)

    def offer(self, solutions: Solutions, copy: Callable[[Individual], Individual]) -> None:
        """Let each of the solutions enter if it is feasible, and nothing held is as good."""
        feasible = solutions.keep(solutions.violation == 0)
        if feasible.size:
            self.archive._offer(feasible.values, feasible.individuals, copy)
        elif solutions.size:
            violation = np.where(finite_rows(solutions.values), solutions.violation, np.inf)
            if violation.min() < self.least_violation:
                self.least_violator = copy(solutions.individuals[violation.argmin()])
                self.least_violation = float(violation.min())

    def record(
        self, solutions: Solutions, copy: Callable[[Individual], Individual]
    ) -> dict[Point, int]:
        """Offer those that have not been offered. Return the first row of each feasible point."""
        # Of equal keys a dict keeps the last that it is given, so the rows go in backwards.
        rows = find_rows(solutions.violation == 0)[::-1]
        points = list_row_keys(solutions.values.take(rows, axis=0))
        first_rows = dict(zip(points, rows.tolist(), strict=True))
        new_rows = [row for point, row in first_rows.items() if point not in self.recorded]
        if new_rows:
            self.archive._offer(solutions.values[new_rows], solutions.individuals[new_rows], copy)
            self.recorded = self.recorded.union(first_rows)
        elif not first_rows:
            self.offer(solutions, copy)
        return first_rows

    def select_entrants(
        self, alive: Solutions, copy: Callable[[Individual], Individual]
    ) -> list[Individual]:
        """Return those who compete for the next population. `alive` are parents and children.

        With k the size of the population, there are three cases.

        - The front has k points or more. The archiver chooses k representatives from all of it,
          and they alone are returned. So survival has no choice left, and only marks them.
        - The front has fewer points. They are all returned beside the living, and survival fills
          the population up with dominated or infeasible individuals.
        - With three or more objectives the default archiver does not choose from the whole front,
          which is too dear. A few promising points join the living, and survival chooses.

        A point whose individual is no longer alive returns as a copy.
        """
        living_rows = self.record(alive, copy)
        # The store is what lies behind the archive: its points, and the individual of each.
        store = self.archive._settled()
        find_promising = self._get_rule_for_many_objectives()
        if find_promising is None:
            # This calls the archiver's `choose`, unless the front is unchanged since the last call.
            rows = store.chosen
        else:
            rows = find_promising(store.held.points, alive.values[list(living_rows.values())])
        points = list_row_keys(store.held.points.take(rows, axis=0))
        individuals = store.held.payloads(rows)
        returning = [
            copy(individual)
            for point, individual in zip(points, individuals, strict=True)
            if point not in living_rows
        ]
        self.recorded = frozenset(living_rows).union(points)

        living: list[Individual] = list(alive.individuals)
        is_choice_made = find_promising is None and len(rows) >= store.k
        if is_choice_made:
            living = [living[living_rows[point]] for point in points if point in living_rows]
        return living + returning

    def list_individuals(self) -> list[Individual]:
        return self.archive.front.payloads

    def keep(self, wanted: Flags) -> None:
        """Forget all but some of `list_individuals`."""
        held = self.archive._settled().held
        self._empty_archive()
        self.archive._offer(held.points[wanted], held.payloads()[wanted], lambda copied: copied)
        self.recorded = frozenset()

    def replace_front(self, solutions: Solutions) -> None:
        """Hold these very individuals in place of all others, as when estimates have changed."""
        self._empty_archive()
        self.least_violator, self.least_violation = None, np.inf
        self.offer(solutions, lambda individual: individual)

    def measure_radius(self, population: Solutions) -> float:
        """Return how closely the population covers the front."""
        living = population.values[population.violation == 0]
        if self._get_rule_for_many_objectives() is None or not len(living):
            return self.archive.radius
        # Here the population is not the archive's own choice, which would be dear to compute.
        store = self.archive._settled()
        sample = store.held.points[:: 1 + len(store.held.points) // _RADIUS_SAMPLE]
        points, _, position = sort(np.concatenate([living, sample]))
        centers = np.unique(position[: len(living)].clip(0))
        return store.archiver.measure_radius(points, centers)

    def _empty_archive(self) -> None:
        """An archive only grows, so it is replaced."""
        old = self.archive
        self.archive = Archive(old.k, archiver=old.archiver, capacity=old.capacity)

    def _get_rule_for_many_objectives(self) -> Callable[[Floats, Floats], Indices] | None:
        """Return the function that finds a front's few points that can improve on the population.

        There is none for two objectives, nor for any archiver but a run's default.
        """
        if not isinstance(self.archive.archiver, EvenStepArchiver):
            return None
        return kernels(len(self.archive.maximize)).successors

    def __deepcopy__(self, memo: dict[int, object]) -> "History[Individual]":
        # pymoo's `save_history` copies the run each generation. The individuals can be shared.
        return replace(self, archive=copying.copy(self.archive))
