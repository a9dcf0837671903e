"""Lends a DEAP run's individuals and toolbox to intensification."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._host import Flags, Gate, Host, Standing, check_options, checks
from pf_archive_deap import operators
from pf_archive_deap.individuals import evaluated, members
from pf_archive_deap.operators import Vectors, check_vectors
from pf_archive_deap.repair import individual_in, repaired
from pf_archive_deap.repeats import Seen

_RETRIES = 5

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


class DeapHost(Host):
    """Reads the toolbox anew each generation, since its operators may be registered again."""

    members = staticmethod(members)
    evaluated = staticmethod(evaluated)

    def __init__(
        self, population: Sequence[Any], variation: Variation, warn: Callable[[str], None]
    ) -> None:
        self.population, self.variation, self.warn = population, variation, warn
        self.toolbox, self.operator = variation.toolbox, variation.operator
        self.crosses, self.mutates = variation.cxpb > 0, variation.mutpb > 0
        self.custom, vectors = self.operator is not None, variation.vectors
        # An operator of probability zero need not exist.
        self._mate = getattr(self.toolbox, "mate", None) if self.crosses else None
        self._mutate = getattr(self.toolbox, "mutate", None) if self.mutates else None
        self._used = [self._mate] * self.crosses + [self._mutate] * self.mutates
        self.roams, self.blends = operators.roam(self._used), operators.blends(self._mate)
        if vectors is not None:
            self.vectors = bool(vectors) if isinstance(vectors, bool | np.bool_) else True

    @cached_property
    def rng(self) -> np.random.Generator:  # type: ignore[override]
        return np.random.default_rng(random.getrandbits(64))

    def clone(self, individual: Any) -> Any:
        return self.toolbox.clone(individual)

    def genes(self, individuals: Sequence[Any]) -> Sequence[Any]:
        return individuals

    def variables(self, count: int) -> tuple[Any, Any, Any]:
        low, high = operators.bounds(self._used, self.variation.vectors, count)
        return low, high, self.vectors or operators.mutated(self._mutate, count)

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]:
        children = [self.clone(parent) for parent in parents]
        for child, genes in zip(children, X.tolist(), strict=True):
            for place, gene in enumerate(genes):
                # A gene that stays keeps its type, which the table of all genes has lost.
                if child[place] != gene:
                    child[place] = gene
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
        for _ in range(_RETRIES if mutpb else 0):
            children = [self.toolbox.mutate(repeat)[0] for repeat in gate.admit(children)]
        gate.admit(children, repeats=True)

    def repaired(self, children: list[Any]) -> list[Any]:
        if hasattr(self.toolbox, "repair"):
            children = [repaired(child, self.toolbox.repair, self.warn) for child in children]
        for child in children:
            del child.fitness.values
        return children

    def unseen(self, children: list[Any], admitted: list[Any]) -> Flags:
        return np.array([self._seen.admit(child) for child in children], dtype=np.bool_)

    @cached_property
    def _seen(self) -> Seen:
        return Seen(self.population)
