"""Lends a pymoo mating to the core: on chosen parents, and for its ordinary offspring."""

import inspect
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import (
    DefaultDuplicateElimination,
    DuplicateElimination,
    NoDuplicateElimination,
)
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import NoRepair
from pymoo.operators.crossover.nox import NoCrossover

from pf_archive._arrays import Flags, Numbers
from pf_archive._search.ranking import Ranking
from pf_archive_pymoo import default_mating, known_operators
from pf_archive_pymoo.individuals import (
    copy_individual,
    has_values,
    list_individuals,
    make_individuals,
    make_population,
)
from pf_archive_pymoo.reader import PymooReader
from pf_archive_pymoo.settings import Operator, avoids_repeats, get_duplicate_test, get_repair

_DEFAULT_TEST = vars(DefaultDuplicateElimination())


class MatingCall(NamedTuple):
    """The arguments with which an algorithm has called its mating, or would."""

    problem: Problem
    pop: Population
    n_offsprings: int
    keywords: dict[str, Any]
    """They include `random_state`, and are passed on to every operator."""
    n_max_iterations: int | None = None
    can_skip_tournament: bool = False
    """Whether the core's quicker tournament can stand in for pymoo's."""

    @property
    def algorithm(self) -> Algorithm | None:
        return self.keywords.get("algorithm")


class PymooOperators:
    """A child goes through the whole mating, since any step of it may be what makes it valid."""

    def __init__(self, mating: InfillCriterion, call: MatingCall, custom: Operator | None) -> None:
        self.rng: np.random.Generator = call.keywords["random_state"]
        self.has_own_loop = type(mating).do is not InfillCriterion.do
        """Whether the mating has a loop of retries of its own, which must then be used."""
        self._mating = mating
        self._call = call
        self._custom = custom
        self._is_mixed = isinstance(mating, MixedVariableMating)

    @property
    def can_cross(self) -> bool:
        return self._takes_parents and not isinstance(self._mating.crossover, NoCrossover)

    @property
    def can_mutate(self) -> bool:
        return self._takes_parents and known_operators.can_mutate(self._mating.mutation)

    @cached_property
    def needs_whole_batches(self) -> bool:
        return known_operators.has_setting_per_child(self._mating)

    def build_children(
        self, designs: Sequence[object] | Numbers, parents: Sequence[Individual]
    ) -> list[Individual]:
        if not isinstance(designs, np.ndarray):
            return make_individuals(designs)
        # A row that is not copied would keep the whole table alive.
        children = make_individuals(row.copy() for row in designs)
        for name in ("crossover", "mutation"):
            repair = getattr(getattr(self._mating, name, None), "repair", None)
            if repair is not None and children:
                repair.do(self._call.problem, make_population(children))
        return children

    def cross(self, parents: Sequence[Individual], mates: Sequence[Individual]) -> list[Individual]:
        parent_count, child_count = self._count_parents_and_children()
        couples = list(zip(parents, mates, strict=True))[: math.ceil(len(parents) / child_count)]
        # They are copied, since an operator may hand on a parent or its X to be changed in place.
        copies = [copy_individual(couple[i % 2]) for couple in couples for i in range(parent_count)]
        matings = make_population(copies).reshape(-1, parent_count)
        children = self.call_mating(self._call.pop, len(parents), matings)[: len(parents)]
        return [Individual(X=child.X) if has_values(child) else child for child in children]

    def mutate(self, parents: Sequence[Individual]) -> list[Individual]:
        # Crossing a parent with itself leaves only the mutation.
        return self.cross(parents, parents)

    def apply_custom(
        self, parents: Sequence[Individual], mates: Sequence[Individual]
    ) -> list[Individual]:
        assert self._custom is not None
        problem, designs = self._call.problem, []
        for parent, mate in zip(parents, mates, strict=True):
            design = self._custom(problem, copy_individual(parent), copy_individual(mate), self.rng)
            designs.append(_clip_to_bounds(design, parent.X, problem))
        return make_individuals(designs)

    def call_mating(
        self, pop: Population, n: int, matings: Population | None = None
    ) -> list[Individual]:
        """Return about n children, of the parents in each row of `matings` if they are given."""
        if not self.needs_whole_batches:
            return self._call_once(pop, n, matings)
        size, (_, child_count) = self._call.n_offsprings, self._count_parents_and_children()
        per_call = math.ceil(size / child_count)
        children = []
        for first in range(0, math.ceil(n / child_count), per_call):
            rows = first + np.arange(per_call)
            children += self._call_once(
                pop, size, None if matings is None else matings[rows % len(matings)]
            )
        return children

    def _call_once(self, pop: Population, n: int, matings: Population | None) -> list[Individual]:
        keywords = self._call.keywords
        if matings is not None and self._is_mixed:
            # This mating takes chosen parents in place of the population.
            pop, keywords = matings, keywords | {"parents": True}
        elif matings is not None:
            keywords = keywords | {"parents": matings}
        breed = self._mating.do if self.has_own_loop else self._mating._do
        return list_individuals(breed(self._call.problem, pop, n, **keywords))

    def _count_parents_and_children(self) -> tuple[int, int]:
        if self._is_mixed:
            return 2, 2
        return self._mating.crossover.n_parents, self._mating.crossover.n_offsprings

    @cached_property
    def _takes_parents(self) -> bool:
        mating = self._mating
        if type(mating) is Mating:
            return True
        is_known = not self.has_own_loop if self._is_mixed else isinstance(mating, Mating)
        return is_known and "parents" in inspect.signature(mating._do).parameters


class PymooMating:
    """Makes the ordinary offspring. It tries no more often than stock's own loop would."""

    def __init__(
        self,
        mating: InfillCriterion,
        call: MatingCall,
        operators: PymooOperators,
        reader: PymooReader,
    ) -> None:
        self._mating = mating
        self._call = call
        self._operators = operators
        self._reader = reader
        self._tries_left = call.n_max_iterations or getattr(mating, "n_max_iterations", 0)

    @property
    def has_own_test(self) -> bool:
        """The default test finds only designs that are equal, or as good as equal."""
        test = self._duplicate_test
        return not (type(test) is DefaultDuplicateElimination and vars(test) == _DEFAULT_TEST)

    def breed_as_stock(self) -> list[Individual]:
        problem, pop, n, keywords, tries, _ = self._call
        if tries is not None:
            keywords = keywords | {"n_max_iterations": tries}
        return list_individuals(self._mating.do(problem, pop, n, **keywords))

    def breed(self, population: Ranking, n: int) -> list[Individual]:
        if not self._use_try():
            return []
        if self._can_breed_on_arrays():
            return self._breed_on_arrays(population, n)
        # A few to spare save a retry. Differential evolution makes one child for every parent.
        can_make_any_number = isinstance(self._mating, Mating | MixedVariableMating)
        wanted = n + max(n // 4, 4) if can_make_any_number else self._call.n_offsprings
        parents = population.solutions.individuals.view(Population)
        children = self._operators.call_mating(parents, wanted)
        if self._operators.has_own_loop and len(children) < wanted:
            # Its own loop has already given up.
            self._tries_left = 0
        # Only the first may be needed, and some operators list their children by kind.
        return [children[row] for row in self._operators.rng.permutation(len(children)).tolist()]

    def repair(self, children: list[Individual]) -> list[Individual]:
        repair = get_repair(self._mating, self._call.algorithm)
        if type(repair) is NoRepair:
            return children
        return list(repair(self._call.problem, make_population(children), **self._call.keywords))

    def find_new(self, children: list[Individual], admitted: list[Individual]) -> Flags:
        others = make_population(list_individuals(self._call.pop) + admitted)
        new = set(map(id, self._duplicate_test.do(make_population(children), others)))
        return np.array([id(child) in new for child in children], dtype=np.bool_)

    def change_repeats(self, repeats: list[Individual], batch_size: int) -> list[Individual]:
        if not (self._operators.can_mutate and self._use_try()):
            return []
        # A call costs about the same for one child as for a batch.
        return self._operators.mutate(repeats * max(1, batch_size // len(repeats)))

    def allow_repeats(
        self, repeats: list[Individual], admitted: list[Individual]
    ) -> list[Individual]:
        """Stock evaluates a repeat, unless its mating finds it in the population or the batch."""
        if type(self._mating.eliminate_duplicates) is NoDuplicateElimination:
            return repeats
        return list(compress(repeats, self.find_new(repeats, admitted)))

    @property
    def _duplicate_test(self) -> DuplicateElimination:
        return get_duplicate_test(self._mating, self._call.algorithm)

    def _use_try(self) -> bool:
        self._tries_left -= 1
        return self._tries_left >= 0

    def _can_breed_on_arrays(self) -> bool:
        space = self._reader.space
        return (
            self._call.can_skip_tournament
            and space.dtype == np.float64
            and len(space.free) > 0
            and default_mating.is_default(self._mating, self._call.algorithm)
            and not self._operators.needs_whole_batches
        )

    def _breed_on_arrays(self, population: Ranking, n: int) -> list[Individual]:
        """Many children equal a parent. Those that are not needed never become individuals."""
        rng = self._operators.rng
        # Each couple has two children, so these make half as many again as are needed.
        count = 3 * n // 4 + 2
        winners = population.solutions.individuals[population.hold_tournaments(2 * count, rng)]
        parents = np.array([winner._X for winner in winners], dtype=np.float64)
        couples = parents.reshape(2, count, -1)
        X = default_mating.cross_and_mutate(self._mating, self._call.problem, couples, rng)
        if avoids_repeats(self._mating, self._call.algorithm):
            X = X[(parents == X).all(axis=1).argsort(kind="stable")]
        # The gate may find further repeats, and a few to spare save a second round.
        spare = n // 16 + 1
        return make_individuals(row.copy() for row in X[: n + spare])


def _clip_to_bounds(design: object, parent_design: object, problem: Problem) -> object:
    """Check a user's child against its parent's shape, and clip it to the problem's bounds."""
    if not isinstance(parent_design, np.ndarray):
        return design
    x = np.array(design)
    if x.shape != parent_design.shape:
        raise ValueError(
            f"operator must return one child's X, of shape {parent_design.shape}, not {x.shape}"
        )
    if x.dtype.kind in "iuf" and problem.has_bounds():
        return np.clip(x, problem.xl, problem.xu).astype(x.dtype)
    return x
