"""Lends a DEAP run's individuals and toolbox to intensification."""

import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pf_archive._host import Floats, Host, Members, check_options, checks, vector_table
from pf_archive_deap.bounds import Vectors, box_of, check_vectors, roam
from pf_archive_deap.individuals import evaluated, read

Operator = Callable[[Any, Any], Any]


class Variation(NamedTuple):
    """The arguments that `varIntensify` and `eaKCenter` share."""

    toolbox: Any
    cxpb: float
    mutpb: float
    share: float
    operator: Operator | None
    vectors: Vectors

    def checked(self) -> "Variation":
        chances = checks.number("cxpb", self.cxpb), checks.number("mutpb", self.mutpb)
        if not (min(chances) >= 0 and sum(chances) <= 1):
            raise ValueError(
                "cxpb and mutpb must be probabilities that sum to at most 1, "
                f"not {self.cxpb} and {self.mutpb}"
            )
        check_options(self.share, self.operator)
        check_vectors(self.vectors)
        return self

    def chances_after(self, children: int, n: int) -> tuple[float, float]:
        """`cxpb` and `mutpb` for the rest of n offspring, so that as many as ever are copies.

        Unchanged copies cost no evaluation, so children must not take their places.
        """
        varied = self.cxpb + self.mutpb
        if not 0 < children < n or varied >= 1:
            return self.cxpb, self.mutpb
        scale = max(0.0, n * varied - children) / ((n - children) * varied)
        return self.cxpb * scale, self.mutpb * scale


class DeapHost(Host):
    """Reads the toolbox anew each generation, since its operators may be registered again."""

    def __init__(self, population: Sequence[Any], variation: Variation) -> None:
        self.toolbox, cxpb, mutpb, share, self.operator, vectors = variation
        self.crosses, self.mutates = cxpb > 0, mutpb > 0
        self.custom = self.operator is not None
        if self.custom or not (share and len(population)):
            return
        names = ["mate"] * self.crosses + ["mutate"] * self.mutates
        operators = [getattr(self.toolbox, name, None) for name in names]
        self._standard = roam(operators)
        forced = vectors is not None and not (isinstance(vectors, bool | np.bool_) and not vectors)
        if forced or (vectors is None and self._standard):
            self._X = vector_table(population)
            if self._X is None and forced:
                raise ValueError("vectors= needs individuals of equally many finite numbers")
            if self._X is not None and (forced or self._X.dtype.kind == "f"):
                self.box = box_of(operators, vectors, self._X.shape[1])

    def members(self, individuals: Sequence[Any]) -> Members:
        return Members.of(individuals, *self.read(individuals))

    def off_bounds(self, offspring: Sequence[Any]) -> None:
        """Take the toolbox's own children off any bound that our closing in led them onto."""
        if self.box is not None and self._X is not None and self.box.approached(self._X):
            fresh = [child for child in offspring if not evaluated(child)]
            if self._standard and fresh:
                for row, x in self.box.off_bounds(self.vectors(fresh), self._X):
                    _write(fresh[row], x.tolist())

    def read(self, individuals: Sequence[Any]) -> tuple[Floats, Floats | None]:
        return read(individuals, np.nan)

    def evaluated(self, individual: Any) -> bool:
        return evaluated(individual)

    def clone(self, individual: Any) -> Any:
        return self.toolbox.clone(individual)

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(random.getrandbits(64))

    def vectors(self, individuals: Sequence[Any]) -> NDArray[Any]:
        return np.array(individuals)

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]:
        pairs = zip(parents, X.tolist(), strict=True)
        children = [_write(self.clone(parent), genes) for parent, genes in pairs]
        if self._standard or not self.crosses:
            return children
        # Crossing one with itself changes nothing, but applies the decorators of `mate`.
        return self.cross(children, children)

    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        pairs = zip(parents, mates, strict=True)
        return [self.toolbox.mate(self.clone(a), self.clone(b))[0] for a, b in pairs]

    def mutate(self, parents: Sequence[Any]) -> list[Any]:
        return [self.toolbox.mutate(self.clone(parent))[0] for parent in parents]

    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        assert self.operator is not None
        pairs = zip(parents, mates, strict=True)
        return [_one(self.operator(self.clone(a), self.clone(b)), "operator") for a, b in pairs]

    def repaired(self, child: Any) -> Any:
        result = self.toolbox.repair(child) if hasattr(self.toolbox, "repair") else None
        return child if result is None else _one(result, "toolbox.repair")


def _write(individual: Any, genes: list[Any]) -> Any:
    for place, gene in enumerate(genes):
        individual[place] = gene
    return individual


def _one(result: Any, source: str) -> Any:
    if not hasattr(result, "fitness") and isinstance(result, tuple | list) and result:
        result = result[0]
    if not hasattr(result, "fitness"):
        raise TypeError(f"{source} must return an individual, not {type(result).__name__}")
    return result
