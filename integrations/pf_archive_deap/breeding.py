"""Lends a DEAP run's individuals and toolbox to intensification."""

import copy
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._host import (
    INTEGER,
    REAL,
    Digests,
    Flags,
    Floats,
    Gate,
    Host,
    Screen,
    Standing,
    check_options,
    checked_screen,
    checks,
    digests,
)
from pf_archive_deap import operators
from pf_archive_deap.individuals import cloner, evaluated, members, violation
from pf_archive_deap.operators import Vectors, check_vectors
from pf_archive_deap.repair import individual_in, repaired
from pf_archive_deap.repeats import design, unequal

_WHOLE = int | np.integer | np.bool_

Operator = Callable[[Any, Any], Any]


@dataclass
class Variation:
    """The arguments that `varIntensify` and `eaKCenter` share."""

    toolbox: Any
    lambda_: int
    cxpb: float
    mutpb: float
    share: float
    operator: Operator | None
    vectors: Vectors
    eliminate_duplicates: bool
    screen: Screen

    def __post_init__(self) -> None:
        self.lambda_ = checks.count("lambda_", self.lambda_)
        chances = checks.number("cxpb", self.cxpb), checks.number("mutpb", self.mutpb)
        if not (min(chances) >= 0 and sum(chances) <= 1):
            raise ValueError(
                "cxpb and mutpb must be probabilities that sum to at most 1, "
                f"not {self.cxpb} and {self.mutpb}"
            )
        check_options(self.share, self.operator)
        check_vectors(self.vectors)
        checks.flag("eliminate_duplicates", self.eliminate_duplicates)
        self.screen = checked_screen(self.screen)


class DeapHost(Host):
    """Reads the toolbox anew each generation, since its operators may be registered again."""

    members = staticmethod(members)
    evaluated = staticmethod(evaluated)

    def __init__(
        self, population: Sequence[Any], variation: Variation, warn: Callable[[str], None]
    ) -> None:
        self.population, self.variation, self.warn = population, variation, warn
        self.toolbox, self.operator = variation.toolbox, variation.operator
        self._clone = cloner(self.toolbox)
        self.crosses, self.mutates = variation.cxpb > 0, variation.mutpb > 0
        self.custom, vectors = self.operator is not None, variation.vectors
        # An operator of probability zero need not exist.
        self._mate = getattr(self.toolbox, "mate", None) if self.crosses else None
        self._mutate = getattr(self.toolbox, "mutate", None) if self.mutates else None
        self._used = [self._mate] * self.crosses + [self._mutate] * self.mutates
        self._whole, self.distinct = operators.whole(self._used), variation.eliminate_duplicates
        self.roams = self._whole or operators.roam(self._used)
        self.blends, self.screen = operators.blends(self._mate), variation.screen
        if vectors is not None:
            self.vectors = bool(vectors) if isinstance(vectors, bool | np.bool_) else True

    @cached_property
    def rng(self) -> np.random.Generator:  # type: ignore[override]
        return np.random.default_rng(random.getrandbits(64))

    def clone(self, individual: Any) -> Any:
        return self._clone(individual)

    def kept(self, individual: Any) -> Any:
        twin = self.clone(individual)
        if hasattr(fitness := individual.fitness, "constraint_violation"):
            twin.fitness.constraint_violation = copy.copy(fitness.constraint_violation)
        return twin

    def constraints(self, individuals: Sequence[Any]) -> Floats:
        return np.array([[violation(individual)] for individual in individuals])

    def genes(self, individuals: Sequence[Any]) -> Sequence[Any]:
        return individuals

    def digests(self, individuals: Sequence[Any]) -> Digests:
        # DEAP's own operators change only genes, so attributes are what evaluation has left.
        known = self.roams and not self.custom
        designs = individuals if known else list(map(design, individuals))
        return digests(designs, type(individuals[0].fitness) if individuals else ())

    def variables(self, individuals: Sequence[Any], count: int) -> tuple[Any, ...]:
        low, high = operators.bounds(self._used, self.variation.vectors, count)
        whole: Any = self._whole
        if self.vectors and not self.roams:
            whole = [all(isinstance(one[i], _WHOLE) for one in individuals) for i in range(count)]
        mutated = self.vectors or operators.mutated(self._mutate, count)
        return low, high, mutated, np.where(whole, INTEGER, REAL)

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]:
        children = [self.clone(parent) for parent in parents]
        for child, genes in zip(children, X.tolist(), strict=True):
            for place, gene in enumerate(genes):
                # A gene that stays keeps its type, which the table of all genes has lost.
                if (old := child[place]) != gene:
                    child[place] = (
                        type(old)(gene) if isinstance(old, _WHOLE) and not gene % 1 else gene
                    )
        # Crossing one with itself changes nothing, but applies the decorators of `mate`.
        return children if self.roams or not self.crosses else self.cross(children, children)

    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        pairs = zip(parents, mates, strict=True)
        return [self.toolbox.mate(self.clone(a), self.clone(b))[0] for a, b in pairs]

    def mutate(self, parents: Sequence[Any]) -> list[Any]:
        return [self.toolbox.mutate(self.clone(parent))[0] for parent in parents]

    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        assert self.operator is not None
        pairs = zip(parents, mates, strict=True)
        results = [self.operator(self.clone(a), self.clone(b)) for a, b in pairs]
        for result in results:
            if individual_in(result) is None:
                raise TypeError(f"operator must return an individual, not {type(result).__name__}")
        return list(map(individual_in, results))

    def fill(self, standing: Standing, gate: Gate) -> None:
        """The ordinary offspring: of tournament winners, and mutated again while they are repeats.

        `varOr` draws its parents blindly and spends evaluations on repeats, which leaves it far
        behind NSGA-II on problems that are slow to converge.
        """
        n, cxpb, mutpb = gate.missing, self.variation.cxpb, self.variation.mutpb
        winners, children = standing.members.individuals[standing.winners(2 * n, self.rng)], []
        for parent, mate in zip(winners[:n], winners[n:], strict=True):
            crossed = random.random() * (cxpb + mutpb) < cxpb
            (child,) = self.cross([parent], [mate]) if crossed else self.mutate([parent])
            again = crossed and random.random() < mutpb
            children.append(self.toolbox.mutate(child)[0] if again else child)
        repeats = gate.insist(children, self._mutated_again)
        gate.settle(repeats, tested=False)

    def _mutated_again(self, repeats: list[Any]) -> list[Any]:
        return [self.toolbox.mutate(repeat)[0] for repeat in repeats if self.mutates]

    def repaired(self, children: list[Any]) -> list[Any]:
        if hasattr(self.toolbox, "repair"):
            children = [repaired(child, self.toolbox.repair, self.warn) for child in children]
        for child in children:
            del child.fitness.values
        return children

    def unseen(self, children: list[Any], admitted: list[Any]) -> Flags:
        if not self.distinct:
            return np.ones(len(children), dtype=np.bool_)
        return unequal(children, [*self.population, *admitted])
