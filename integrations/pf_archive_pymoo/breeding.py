"""Lends a pymoo run's individuals and operators to intensification."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import DefaultDuplicateElimination, NoDuplicateElimination, default_attr
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair
from pymoo.core.variable import Binary, Choice
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.util.misc import cdist

from pf_archive import Archiver
from pf_archive._host import (
    REAL,
    Digests,
    Flags,
    Floats,
    Gate,
    Host,
    Screen,
    Solutions,
    Standing,
    digests,
)
from pf_archive_pymoo import default_mating, operators
from pf_archive_pymoo.individuals import (
    clone,
    constraints,
    evaluated,
    members,
    population,
    unevaluated,
)
from pf_archive_pymoo.variables import KINDS, MixedVariables

_TEST = "eliminate_duplicates"

Operator = Callable[[Any, Individual, Individual, np.random.Generator], Any]


class Options(NamedTuple):
    """The arguments of `intensify`."""

    archiver: Archiver | None
    share: float | None
    """With 0 the offspring are stock's. With None they are, but pass the gate."""
    operator: Operator | None
    vectors: bool | None = None
    screen: Screen = None


class PymooHost(Host):
    """Reads the mating's operators anew each generation, since a callback may replace them."""

    evaluated = staticmethod(evaluated)
    clone = kept = staticmethod(clone)
    constraints = staticmethod(constraints)

    def __init__(
        self, problem: Any, pop: Population, mating: Any, options: Options, kwargs: dict[str, Any]
    ) -> None:
        self.problem, self.pop, self.mating, self.kwargs = problem, pop, mating, dict(kwargs)
        self.algorithm = kwargs.get("algorithm")
        self.tries = self.kwargs.pop("n_max_iterations", None)
        self.rng = self.kwargs["random_state"] = np.random.default_rng(kwargs.get("random_state"))
        self.operator, self.custom = options.operator, options.operator is not None
        self.vectors, self.screen = options.vectors, options.screen
        self.mixed = isinstance(mating, MixedVariableMating)
        self.named = MixedVariables.of(problem, pop)
        if self.named:
            self.roams = operators.mixes(mating, set(self.named.kinds))
            self.choices = np.array([kind is Choice for kind in self.named.kinds])
        else:
            self.kind = operators.kind(mating, self._setting("repair"))
            self.roams = self.kind is not None
        self.blends = operators.blends(mating)
        tests = self._setting(_TEST), getattr(self.algorithm, _TEST, None)
        self.distinct = NoDuplicateElimination not in map(type, tests)
        self.own_loop = type(mating).do is not InfillCriterion.do
        steerable = type(mating) is Mating or self._takes_parents()
        self.crosses = steerable and not isinstance(mating.crossover, NoCrossover)
        self.mutates = steerable and operators.mutates(mating.mutation)

    def _takes_parents(self) -> bool:
        known = not self.own_loop if self.mixed else isinstance(self.mating, Mating)
        return known and "parents" in inspect.signature(self.mating._do).parameters

    def members(self, individuals: Sequence[Any]) -> Solutions:
        return members(individuals, self.problem.has_constraints())

    def genes(self, individuals: Sequence[Any]) -> Sequence[Any]:
        genes = [individual._X for individual in individuals]
        return list(map(self.named.row, genes)) if self.named else genes

    def digests(self, individuals: Sequence[Any]) -> Digests:
        return digests(self.genes(individuals))

    def variables(self, individuals: Sequence[Any], count: int) -> tuple[Any, ...]:
        mutation: Any = getattr(self.mating, "mutation", None)
        if self.named:
            kinds = self.named.kinds
            mutated = self.vectors or [operators.mutates(mutation[kind]) for kind in kinds]
            return *self.named.bounds(), mutated, [KINDS[kind] for kind in kinds]
        low, high = (0, 1) if self.kind is Binary else (self.problem.xl, self.problem.xu)
        bounds = -np.inf if low is None else low, np.inf if high is None else high
        return *bounds, operators.mutates(mutation), KINDS.get(self.kind, REAL)

    def from_vectors(self, X: NDArray[Any], parents: Sequence[Any]) -> list[Any]:
        if self.named:
            pairs = zip(parents, X.tolist(), strict=True)
            return unevaluated(self.named.changed(one.X, row) for one, row in pairs)
        children = unevaluated(x.copy() for x in X)
        for name in ("crossover", "mutation"):
            repair = getattr(getattr(self.mating, name, None), "repair", None)
            if repair is not None and children:
                repair.do(self.problem, population(children))
        return children

    def cross(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        """Through the whole mating, since any step of it may be what makes a child valid."""
        n, crossover = len(parents), self.mating.crossover
        size, litter = (2, 2) if self.mixed else (crossover.n_parents, crossover.n_offsprings)
        couples = list(zip(parents, mates, strict=True))[: -(-n // litter)]
        # Copies, since an operator may hand on a parent, or its genes, to be changed in place.
        table = population([clone(pair[i % 2]) for pair in couples for i in range(size)])
        table = table.reshape(-1, size)
        pop, chosen = (table, True) if self.mixed else (self.pop, table)
        made = self._mated(pop, n, parents=chosen)
        return [Individual(X=one.X) if evaluated(one) else one for one in made[:n]]

    def mutate(self, parents: Sequence[Any]) -> list[Any]:
        # Crossing a parent with itself leaves only the mutation.
        return self.cross(parents, parents)

    def operate(self, parents: Sequence[Any], mates: Sequence[Any]) -> list[Any]:
        assert self.operator is not None
        children = []
        for parent, mate in zip(parents, mates, strict=True):
            x = self.operator(self.problem, clone(parent), clone(mate), self.rng)
            children.append(Individual(X=_within_bounds(self.problem, x, parent.X)))
        return children

    def fill(self, n: int, judged: Standing | None, gate: Gate) -> None:
        """The mating's own offspring, in the one loop of retries that stock has.

        Once a try finds nothing new, only the mating's own test for repeats holds, as in stock.
        `judged` is the population as the mating's own tournament would read it, if that is known.
        """
        tested = type(self.mating.eliminate_duplicates) is not NoDuplicateElimination
        tries = iter(range(self.tries or self.mating.n_max_iterations))

        def again(repeats: list[Any]) -> list[Any]:
            # A call costs the same for one child as for a generation.
            able = self.mutates and next(tries, None)
            return self.mutate(repeats * max(1, gate.n // len(repeats))) if able else []

        repeats: list[Any] = []
        while (missing := gate.missing) and next(tries, None) is not None:
            # A few to spare save a retry. Differential evolution makes one for every parent.
            paired = isinstance(self.mating, Mating | MixedVariableMating)
            wanted = missing + max(missing // 4, 4) if paired else n
            more = self._bred(judged, wanted, gate)
            repeats = gate.insist(more[self.rng.permutation(len(more))].tolist(), again)
            if self.own_loop and len(more) < wanted:
                break
            if gate.missing == missing:
                gate.settle(repeats, tested=tested)
                repeats = []
        gate.settle(repeats, tested=tested)

    def _bred(self, judged: Standing | None, n: int, gate: Gate) -> Any:
        doubles = gate.domain is not None and gate.domain.dtype == np.float64
        if not (judged and doubles and default_mating.applies(self.mating, self.algorithm)):
            return self._mated(self.pop, n)
        parents = np.array(self.genes(self.pop[judged.winners(n + n % 2, self.rng)].tolist()))
        couples = parents.reshape(2, len(parents) // 2, -1)
        X = default_mating.children(self.mating, self.problem, couples, self.rng)
        return population(unevaluated(x.copy() for x in X))

    def _mated(self, pop: Population, n: int, **parents: Any) -> Any:
        breed = self.mating.do if self.own_loop else self.mating._do
        return breed(self.problem, pop, n, **self.kwargs | parents)

    def repaired(self, children: list[Any]) -> list[Any]:
        repair = self._setting("repair")
        if type(repair) is NoRepair:
            return children
        return list(repair(self.problem, population(children), **self.kwargs))

    def unseen(self, children: list[Any], admitted: list[Any]) -> Flags:
        duplicates = self._setting(_TEST)
        if type(duplicates) is DefaultDuplicateElimination and duplicates.func is default_attr:
            # The same test, without pymoo's slow reading of X for each pair of populations.
            X = np.array(self.genes([*self.pop.tolist(), *admitted, *children]), dtype=np.float64)
            return _apart(X, len(X) - len(children), duplicates.epsilon)
        new = set(map(id, duplicates.do(population(children), self.pop, population(admitted))))
        return np.array([id(child) in new for child in children], dtype=np.bool_)

    def _setting(self, name: str) -> Any:
        """The mating's; one that was passed ready-made may lack the algorithm's."""
        setting = getattr(self.mating, name)
        if type(setting) in (NoRepair, NoDuplicateElimination):
            return getattr(self.algorithm, name, None) or setting
        return setting


def _apart(X: Floats, known: int, epsilon: float) -> Flags:
    """Which rows from `known` on lie more than `epsilon` from every earlier row."""
    # Only those need be measured whose shadow on a line falls beside another's.
    line = np.sqrt(np.arange(1, X.shape[1] + 1))
    with np.errstate(all="ignore"):
        shadows, reach = X @ line, (1e-12 * np.abs(X[known:]) + epsilon) @ line
        ordered, own = np.sort(shadows), shadows[known:]
        new = ordered.searchsorted(own + reach, "right") - ordered.searchsorted(own - reach) == 1
    if len(rows := known + (~new).nonzero()[0]):
        close = (cdist(X[rows], X) <= epsilon) & (np.arange(len(X)) < rows[:, None])
        new[rows - known] = ~close.any(axis=1)
    return np.asarray(new)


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
