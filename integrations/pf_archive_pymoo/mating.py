"""Intensification: a wrapper around an algorithm's mating."""

import copy
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair

from pf_archive import Archiver
from pf_archive._host import resolve
from pf_archive.intensification.engine import Intensifier, Order, Report, check_options
from pf_archive_pymoo.breeding import Operator, breed, operators_for
from pf_archive_pymoo.hosts import check_problem, refuse
from pf_archive_pymoo.individuals import population, reader

Algorithm = TypeVar("Algorithm")

_UNSUPPORTED = {
    "GDE3": "it pairs each offspring with the parent at the same position",
    "MOEAD": "it picks the parents of each subproblem itself",
    "CTAEA": "it mates across two archives",
}


def intensify(
    algorithm: Algorithm,
    *,
    archiver: Archiver | None = None,
    share: float = 0.2,
    operator: Operator | None = None,
) -> Algorithm:
    """Make some of a genetic algorithm's offspring children of its isolated points.

    The algorithm is changed in place and returned. The children replace ordinary offspring, and
    pass through the algorithm's repair and duplicate elimination.

    Args:
        algorithm: A pymoo genetic algorithm.
        archiver: Finds the isolated points; by default the survival's, or `KCenterArchiver()`.
        share: The most of each generation's offspring that may be replaced.
        operator: ``operator(problem, parent, neighbor, random_state)`` returns one child's `X`.
            It replaces the built-in operators.
    """
    host: Any = algorithm
    if isinstance(host, type):
        raise TypeError(
            f"intensify takes an algorithm instance: write intensify({host.__name__}())"
        )
    refuse(host, _UNSUPPORTED, "{name} cannot be intensified: {reason}")
    mating = getattr(host, "mating", None)
    if not isinstance(mating, InfillCriterion):
        raise TypeError(
            f"{type(host).__name__} cannot be intensified: it is not a genetic algorithm with a "
            "mating to wrap"
        )
    check_options(share, operator)
    if archiver is None:
        archiver = getattr(getattr(host, "survival", None), "archiver", None)
    if isinstance(mating, IntensifiedMating):
        mating = mating.inner
    host.mating = IntensifiedMating(host, mating, resolve(archiver), float(share), operator)
    return algorithm


def intensification_reports(algorithm: Any) -> list[Report]:
    """One report for each finished generation of a run; pass ``result.algorithm``."""
    mating = getattr(algorithm, "mating", None)
    if not isinstance(mating, IntensifiedMating):
        raise TypeError(
            f"this {type(algorithm).__name__} is not intensified; pass the result.algorithm of a "
            "run of KCenterNSGA2() or intensify(...)"
        )
    intensifier = copy.copy(mating.intensifier)
    # A generation is reviewed when the next begins, so the latest is still open.
    _review(intensifier, algorithm.problem, algorithm.pop)
    return list(intensifier.reports)


def _review(intensifier: Intensifier, problem: Any, pop: Sequence[Individual]) -> None:
    if all(child.F is not None and len(child.F) for child in intensifier.pending):
        intensifier.review(pop, reader(problem))


class IntensifiedMating(InfillCriterion):
    """Makes the children that an `Intensifier` orders, and leaves the rest to `inner`."""

    def __init__(
        self,
        algorithm: Any,
        inner: Any,
        archiver: Archiver,
        share: float,
        operator: Operator | None,
    ) -> None:
        # A mating passed to the algorithm ready-made may lack the algorithm's own settings.
        repair, duplicates = inner.repair, inner.eliminate_duplicates
        if isinstance(repair, NoRepair):
            repair = getattr(algorithm, "repair", None)
        if isinstance(duplicates, NoDuplicateElimination):
            duplicates = getattr(algorithm, "eliminate_duplicates", None)
        super().__init__(repair, duplicates, inner.n_max_iterations)
        self.inner, self.archiver, self.share, self.operator = inner, archiver, share, operator
        self.intensifier = Intensifier()

    def __getattr__(self, name: str) -> Any:
        # Some algorithms reach into their mating for an operator.
        if name in ("selection", "crossover", "mutation"):
            return getattr(self.inner, name)
        raise AttributeError(name)

    def do(
        self,
        problem: Any,
        pop: Population,
        n_offsprings: int,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> Population:
        check_problem(problem)
        kwargs["random_state"] = np.random.default_rng(random_state)
        parents = pop.tolist()
        _review(self.intensifier, problem, parents)
        operators = operators_for(self.inner, self.operator, problem, parents)
        orders = self.intensifier.plan(
            parents, reader(problem), n_offsprings, operators, self.archiver, self.share
        )
        made: list[tuple[Individual, Order]] = []
        for name in operators:
            if own := [order for order in orders if order.operator == name]:
                bred = breed(self.inner, self.operator, problem, parents, name, own, kwargs)
                made += zip(bred, own, strict=False)

        children = population([child for child, _ in made])
        behind: dict[Individual, Order] = {}
        if made:
            children = self.repair(problem, children, **kwargs)
            behind = {child: order for child, (_, order) in zip(children, made, strict=True)}
            children = self.eliminate_duplicates.do(children, pop)
        for child in children:
            child.set("intensified", behind[child].operator)
        self.intensifier.track(children.tolist(), [behind[child] for child in children])
        offspring = children
        for _ in range(self.n_max_iterations):
            missing = n_offsprings - len(offspring)
            more = self._ordinary(problem, pop, missing, n_offsprings, kwargs) if missing else []
            if len(more) and len(offspring):
                unique = self.eliminate_duplicates.do(more, offspring, to_itself=False)
            else:
                unique = more
            offspring = population([*offspring, *unique])
            if len(unique) == len(more):
                break
        return offspring

    def _ordinary(
        self, problem: Any, pop: Population, wanted: int, usual: int, kwargs: dict[str, Any]
    ) -> Population:
        if wanted == usual or isinstance(self.inner, Mating | MixedVariableMating):
            return self.inner.do(problem, pop, wanted, **kwargs)
        # Differential evolution can only make one child for every parent.
        offspring = self.inner.do(problem, pop, usual, **kwargs)
        return offspring[kwargs["random_state"].permutation(len(offspring))[:wanted]]
