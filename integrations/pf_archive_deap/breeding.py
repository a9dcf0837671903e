"""Lends a DEAP toolbox to the core: its operators on chosen parents, and its ordinary offspring."""

import random
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from deap import algorithms

from pf_archive._arrays import Flags, Numbers
from pf_archive._search.host import Mating
from pf_archive._search.ranking import Ranking
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.cloning import Clone
from pf_archive_deap.individuals import Individual
from pf_archive_deap.known_operators import KnownOperators
from pf_archive_deap.reader import write_genes
from pf_archive_deap.repair import find_individual, repair_child
from pf_archive_deap.repeats import find_unequal


class DeapOperators:
    """DEAP's operators work in place, so each is given clones."""

    def __init__(self, arguments: Arguments, known: KnownOperators, clone: Clone) -> None:
        self.can_cross = arguments.cxpb > 0
        self.can_mutate = arguments.mutpb > 0
        self._toolbox = arguments.toolbox
        self._custom = arguments.options.operator
        self._known = known
        self._clone = clone

    @cached_property
    def rng(self) -> np.random.Generator:
        """It is seeded on first use, so that a call which needs none leaves `random` as it was."""
        return np.random.default_rng(random.getrandbits(64))

    def build_children(
        self, designs: Sequence[object] | Numbers, parents: Sequence[Individual]
    ) -> list[Individual]:
        children = [self._clone(parent) for parent in parents]
        for child, genes in zip(children, np.asarray(designs).tolist(), strict=True):
            write_genes(child, genes)
        if self._known.are_known or not self.can_cross:
            return children
        # Crossing one with itself changes nothing, but applies the decorators of `mate`.
        return self.cross(children, children)

    def cross(self, parents: Sequence[Individual], mates: Sequence[Individual]) -> list[Individual]:
        children = []
        for parent, mate in zip(parents, mates, strict=True):
            # Unpacking takes whatever DEAP's own loops take, such as a decorator's `map`.
            child, *_ = self._toolbox.mate(self._clone(parent), self._clone(mate))
            children.append(child)
        return children

    def mutate(self, parents: Sequence[Individual]) -> list[Individual]:
        return [self.mutate_in_place(self._clone(parent)) for parent in parents]

    def mutate_in_place(self, child: Individual) -> Individual:
        mutant: Individual
        mutant, *_ = self._toolbox.mutate(child)
        return mutant

    def apply_custom(
        self, parents: Sequence[Individual], mates: Sequence[Individual]
    ) -> list[Individual]:
        assert self._custom is not None
        children = []
        for parent, mate in zip(parents, mates, strict=True):
            result = self._custom(self._clone(parent), self._clone(mate))
            child = find_individual(result)
            if child is None:
                raise TypeError(f"operator must return an individual, not {type(result).__name__}")
            children.append(child)
        return children


class DeapMating(Mating[Individual]):
    """Makes the ordinary offspring of a `population`."""

    def __init__(
        self,
        population: Sequence[Individual],
        arguments: Arguments,
        operators: DeapOperators,
        clone: Clone,
        warn: Callable[[str], None],
    ) -> None:
        self._population = list(population)
        self._arguments = arguments
        self._operators = operators
        self._clone = clone
        self._warn = warn

    def breed_as_stock(self) -> list[Individual]:
        arguments, parents = self._arguments, self._population
        if len(parents) == 1:
            # The crossover of varOr needs two parents.
            parents = parents * 2
        settings = arguments.lambda_, arguments.cxpb, arguments.mutpb
        return list(algorithms.varOr(parents, arguments.toolbox, *settings))

    def breed(self, population: Ranking, n: int) -> list[Individual]:
        """Cross or mutate the winners of tournaments. A crossed child may be mutated too.

        `varOr` draws its parents blindly, which leaves it far behind NSGA-II on problems that are
        slow to converge.
        """
        operators, cxpb, mutpb = self._operators, self._arguments.cxpb, self._arguments.mutpb
        winners = population.solutions.individuals[
            population.hold_tournaments(2 * n, operators.rng)
        ]
        children = []
        for parent, mate in zip(winners[:n], winners[n:], strict=True):
            if random.random() * (cxpb + mutpb) < cxpb:
                (child,) = operators.cross([parent], [mate])
                if random.random() < mutpb:
                    child = operators.mutate_in_place(child)
            else:
                (child,) = operators.mutate([parent])
            children.append(child)
        return children

    def repair(self, children: list[Individual]) -> list[Individual]:
        """Apply `toolbox.repair`, if there is one. Each child also loses its parent's fitness."""
        toolbox = self._arguments.toolbox
        if hasattr(toolbox, "repair"):
            children = [
                repair_child(one, toolbox.repair, self._clone, self._warn) for one in children
            ]
        for child in children:
            del child.fitness.values
        return children

    def find_new(self, children: list[Individual], admitted: list[Individual]) -> Flags:
        if not self._arguments.options.avoid_repeats:
            return np.ones(len(children), dtype=np.bool_)
        return find_unequal(children, self._population + admitted)

    def change_repeats(self, repeats: list[Individual], batch_size: int) -> list[Individual]:
        if not self._operators.can_mutate:
            return []
        return list(map(self._operators.mutate_in_place, repeats))
