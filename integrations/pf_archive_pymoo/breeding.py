"""Lends a pymoo run's individuals and operators to intensification."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.mutation.gauss import GM, GaussianMutation
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.mutation.pm import PM, PolynomialMutation

from pf_archive._host import Box, Floats, Host, vector_table
from pf_archive_pymoo.individuals import clone, evaluated, independent, population, read

Operator = Callable[[Any, Individual, Individual, np.random.Generator], Any]

_ROAMING = (PM, PolynomialMutation, GM, GaussianMutation)


def _is_plain(operator: Any) -> bool:
    """Whether it is one of pymoo's own, and guards nothing by a repair or a type."""
    return (
        type(operator).__module__.startswith("pymoo.")
        and getattr(operator, "vtype", None) in (None, float)
        and getattr(operator, "repair", None) is None
    )


def _roams(mating: Any) -> bool:
    """Whether this mating can put a child anywhere between the bounds."""
    mutation = getattr(mating, "mutation", None)
    if type(mating).__name__ == "VariantDE" and type(mating).__module__.startswith("pymoo."):
        return type(mutation) in (NoMutation, *_ROAMING) and _is_plain(mutation)
    return (
        type(mating) is Mating
        and type(mutation) in _ROAMING
        and _is_plain(mutation)
        and _is_plain(mating.crossover)
    )


class PymooHost(Host):
    """Reads the mating's operators anew each generation, since a callback may replace them."""

    def __init__(
        self,
        problem: Any,
        pop: Population,
        mating: Any,
        operator: Operator | None,
        vectors: bool | None,
        kwargs: dict[str, Any],
    ) -> None:
        self.problem, self.pop, self.mating = problem, pop, mating
        self.operator, self.kwargs, self.custom = operator, kwargs, operator is not None
        self._mixed = isinstance(mating, MixedVariableMating)
        # A subclass's own `_do` may be what makes children valid, so they all go through it.
        self._whole = self._mixed or type(mating)._do is not Mating._do
        if isinstance(mating, Mating | MixedVariableMating):
            steerable = not self._whole or "parents" in inspect.signature(mating._do).parameters
            self.crosses = steerable and not isinstance(mating.crossover, NoCrossover)
            self.mutates = steerable and not isinstance(mating.mutation, NoMutation)
        if not self.custom and (vectors or (vectors is None and _roams(mating))):
            self._X = vector_table([individual.X for individual in pop.tolist()])
            if self._X is None and vectors:
                raise ValueError("vectors=True needs each X to be one row of finite numbers")
            if vectors or (self._X is not None and self._X.dtype.kind == "f"):
                self.box = self._box()

    def _box(self) -> Box:
        assert self._X is not None
        sides = ((self.problem.xl, -np.inf), (self.problem.xu, np.inf))
        width = np.zeros(self._X.shape[1])
        return Box(*(width + (open_ if bound is None else bound) for bound, open_ in sides))

    def off_bounds(self, offspring: Population) -> None:
        """Take the mating's own children off any bound that our closing in led them onto."""
        if self.box is not None and self._X is not None and self.box.approached(self._X):
            for row, x in self.box.off_bounds(self.vectors(offspring.tolist()), self._X):
                offspring[row].X = x

    def read(self, individuals: Sequence[Any]) -> tuple[Floats, Floats | None]:
        return read(self.problem, individuals)

    def evaluated(self, individual: Any) -> bool:
        return evaluated(individual)

    def clone(self, individual: Any) -> Any:
        return clone(individual)

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self.kwargs["random_state"])

    def vectors(self, individuals: Sequence[Any]) -> NDArray[Any]:
        return np.array([individual.X for individual in individuals])

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]:
        config = Individual.default_config()
        children = [Individual(config, X=x.copy()) for x in X]
        for name in ("crossover", "mutation"):
            repair = getattr(getattr(self.mating, name, None), "repair", None)
            if repair is not None and children:
                repair.do(self.problem, population(children))
        return children

    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        mating, n = self.mating, len(parents)
        if self._mixed:
            couples = list(zip(parents, mates, strict=True))
            return list(mating._do(self.problem, couples, n, parents=True, **self.kwargs))
        size = mating.crossover.n_parents
        pairs = zip(parents, mates, strict=True)
        table = population([pair[i % 2] for pair in pairs for i in range(size)]).reshape(-1, size)
        if self._whole:
            return list(mating._do(self.problem, self.pop, n, parents=table, **self.kwargs)[:n])
        crossed = mating.crossover(self.problem, table, **self.kwargs)[:n]
        if _is_plain(mating.mutation):
            return list(crossed)
        return list(mating.mutation(self.problem, crossed, **self.kwargs))

    def mutate(self, parents: Sequence[Any]) -> list[Any]:
        if self._whole:
            # Crossing a parent with itself leaves only the mutation.
            return self.cross(parents, parents)
        copies = population([Individual(X=independent(parent.X)) for parent in parents])
        return list(self.mating.mutation(self.problem, copies, **self.kwargs))

    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        assert self.operator is not None
        rng, children = self.generator(), []
        for parent, mate in zip(parents, mates, strict=True):
            x = self.operator(self.problem, clone(parent), clone(mate), rng)
            children.append(Individual(X=_within_bounds(self.problem, x, parent.X)))
        return children


def _within_bounds(problem: Any, x: Any, like: Any) -> Any:
    """A user's child, checked against a parent's shape and clipped to the problem's bounds."""
    if not isinstance(like, np.ndarray):
        return x
    x = np.array(x)
    if x.shape != like.shape:
        raise ValueError(
            f"operator must return one child's X, of shape {like.shape}, not {x.shape}"
        )
    if x.dtype.kind in "iuf" and problem.has_bounds():
        return np.clip(x, problem.xl, problem.xu).astype(x.dtype)
    return x
