"""Makes the children that intensification orders, with a run's own operators where it can."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.mutation import Mutation
from pymoo.operators.mutation.nom import NoMutation

from pf_archive.intensification.engine import CROSSOVER, CUSTOM, EXTENSION, LINE, MUTATION, Order
from pf_archive.intensification.vectors import beyond, interpolable, on_line
from pf_archive_pymoo.individuals import clone, population

Operator = Callable[[Any, Individual, Individual, np.random.Generator], Any]


def operators_for(
    mating: Any, operator: Operator | None, problem: Any, parents: list[Individual]
) -> list[str]:
    """The operators that suit this run's variables and its mating."""
    if operator is not None:
        return [CUSTOM]
    if isinstance(mating, MixedVariableMating):
        return [MUTATION, CROSSOVER]
    mutation = getattr(mating, "mutation", None)
    own = [one for one in (mutation, getattr(mating, "crossover", None)) if one is not None]
    operators = []
    # An operator that repairs guards something that a straight line may break.
    guarded = any(getattr(one, "repair", None) is not None for one in own)
    if not guarded and interpolable([parent.X for parent in parents]):
        operators.append(LINE)
        # A user's operators may keep to a convex region, which only an extension can leave.
        if problem.has_bounds() and all(type(one).__module__.startswith("pymoo.") for one in own):
            operators.append(EXTENSION)
    if isinstance(mating, Mating):
        operators.append(CROSSOVER)
    # On real vectors, mutation alone pays less than crossover followed by it.
    mutates = isinstance(mutation, Mutation) and not isinstance(mutation, NoMutation)
    if mutates and not (LINE in operators and CROSSOVER in operators):
        operators.append(MUTATION)
    return operators


def breed(
    mating: Any,
    operator: Operator | None,
    problem: Any,
    parents: list[Individual],
    name: str,
    orders: list[Order],
    kwargs: dict[str, Any],
) -> list[Individual]:
    """One unevaluated child for each order."""
    pairs = [(parents[order.parent], parents[order.mate]) for order in orders]
    lines = [(a.X, b.X, order.step) for (a, b), order in zip(pairs, orders, strict=True)]
    if name == LINE:
        return _fresh([on_line(*line) for line in lines])
    if name == EXTENSION:
        return _fresh([beyond(*line, problem.xl, problem.xu) for line in lines])
    if operator is not None:
        rng = kwargs["random_state"]
        X = [operator(problem, clone(a), clone(b), rng) for a, b in pairs]
        return _fresh([_within_bounds(problem, x, parents[0].X) for x in X])
    if isinstance(mating, MixedVariableMating):
        # It always crosses; crossing a parent with itself leaves only the mutation.
        couples = [[a, a if name == MUTATION else b] for a, b in pairs]
        return list(mating._do(problem, couples, len(couples), parents=True, **kwargs))
    if name == MUTATION:
        copies = population(_fresh([copy.deepcopy(a.X) for a, _ in pairs]))
        return list(mating.mutation(problem, copies, **kwargs))
    size = mating.crossover.n_parents
    couples = population([pair[i % 2] for pair in pairs for i in range(size)]).reshape(-1, size)
    crossed = mating.crossover(problem, couples, **kwargs)[: len(pairs)]
    return list(mating.mutation(problem, crossed, **kwargs))


def _fresh(X: list[Any]) -> list[Individual]:
    return [Individual(X=x) for x in X]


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
