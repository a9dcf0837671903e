"""Intensification: `varOr`, with some of the offspring bred around isolated points."""

import array
import copy
import random
from collections.abc import Callable
from typing import Any

import numpy as np
from deap import algorithms

from pf_archive import Archiver
from pf_archive._host import checks, resolve
from pf_archive.intensification.engine import (
    CROSSOVER,
    CUSTOM,
    LINE,
    MUTATION,
    Intensifier,
    Order,
    check_options,
)
from pf_archive.intensification.vectors import interpolable, on_line
from pf_archive_deap.individuals import evaluated, genes, read
from pf_archive_deap.state import KCenterState, resolve_state

Operator = Callable[[Any, Any], Any]


def varIntensify(
    population: list[Any],
    toolbox: Any,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    *,
    archiver: Archiver | None = None,
    share: float = 0.2,
    operator: Operator | None = None,
    state: KCenterState | None = None,
) -> list[Any]:
    """`lambda_` offspring of an evaluated population: children of isolated points, then `varOr`'s.

    Each such child is a new individual, differs from every parent, and has `fitness.intensified`
    set to its operator's name. Built-in children pass through `toolbox.mate` or `toolbox.mutate`,
    so their decorators apply; all pass through `toolbox.repair`, if one is registered.

    Args:
        archiver: Finds the isolated points; by default `KCenterArchiver()`.
        share: The most of the offspring that may be replaced.
        operator: ``operator(parent, neighbor)`` gets two clones and returns a child, or a tuple
            that starts with one, as DEAP's crossovers do. It replaces the built-in operators.
        state: The run's `KCenterState`. With it, the effort follows what succeeds, and is reported.
    """
    lambda_ = checks.count("lambda_", lambda_)
    check_variation(cxpb, mutpb, share, operator)
    archiver, state = resolve(archiver), resolve_state(state)
    children, intensifier = isolated_children(
        population, toolbox, lambda_, cxpb, mutpb, archiver, share, operator, state
    )
    # varOr's crossover needs two parents.
    parents = population * 2 if len(population) == 1 else population
    offspring: list[Any] = algorithms.varOr(parents, toolbox, lambda_ - len(children), cxpb, mutpb)
    state._intensifier = intensifier
    return children + offspring


def isolated_children(
    population: list[Any],
    toolbox: Any,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    archiver: Archiver,
    share: float,
    operator: Operator | None,
    state: KCenterState,
) -> tuple[list[Any], Intensifier]:
    """The children that intensification makes, and the state's intensifier after making them."""
    intensifier = copy.copy(state._intensifier)
    review(intensifier, population)
    names = [CUSTOM] if operator is not None else _operators(population, cxpb, mutpb)
    orders = intensifier.plan(population, read, lambda_, names, archiver, share)
    children, fulfilled = [], []
    seen = set(map(genes, population)) if orders else set()
    for order in orders:
        child = _breed(population, order, toolbox, operator, mutpb)
        if (own := genes(child)) not in seen:
            seen.add(own)
            del child.fitness.values
            child.fitness.intensified = order.operator
            children.append(child)
            fulfilled.append(order)
    intensifier.track(children, fulfilled)
    return children, intensifier


def review(intensifier: Intensifier, population: list[Any]) -> None:
    if all(map(evaluated, intensifier.pending)):
        intensifier.review(population, read)


def check_variation(cxpb: float, mutpb: float, share: float, operator: Operator | None) -> None:
    chances = checks.number("cxpb", cxpb), checks.number("mutpb", mutpb)
    if not (min(chances) >= 0 and sum(chances) <= 1):
        raise ValueError(
            f"cxpb and mutpb must be probabilities that sum to at most 1, not {cxpb} and {mutpb}"
        )
    check_options(share, operator)


def _operators(population: list[Any], cxpb: float, mutpb: float) -> list[str]:
    if cxpb and population and _is_real(population[0]) and interpolable(population):
        return [LINE, CROSSOVER]
    return [name for name, chance in ((CROSSOVER, cxpb), (MUTATION, mutpb)) if chance]


def _is_real(individual: Any) -> bool:
    vector = isinstance(individual, list | array.array | np.ndarray)
    return vector and all(isinstance(gene, float | np.floating) for gene in individual)


def child_of(parent: Any, mate: Any | None, toolbox: Any, mutpb: float) -> Any:
    """A cross of the two, mutated with probability `mutpb`; without a mate, a mutant."""
    child = toolbox.clone(parent)
    if mate is not None:
        child = toolbox.mate(child, toolbox.clone(mate))[0]
    if mate is None or random.random() < mutpb:
        child = toolbox.mutate(child)[0]
    return child


def _breed(
    population: list[Any], order: Order, toolbox: Any, operator: Operator | None, mutpb: float
) -> Any:
    parent, mate = population[order.parent], population[order.mate]
    if operator is not None:
        child = _one(operator(toolbox.clone(parent), toolbox.clone(mate)), "operator")
    elif order.operator == LINE:
        child = toolbox.clone(parent)
        for place, gene in enumerate(on_line(parent, mate, order.step).tolist()):
            child[place] = gene
        # Crossing it with itself changes nothing, but applies the decorators of `mate`.
        child = toolbox.mate(child, toolbox.clone(child))[0]
    else:
        child = child_of(parent, mate if order.operator == CROSSOVER else None, toolbox, mutpb)
    if hasattr(toolbox, "repair"):
        repaired = toolbox.repair(child)
        child = child if repaired is None else _one(repaired, "toolbox.repair")
    return child


def _one(result: Any, source: str) -> Any:
    if not hasattr(result, "fitness") and isinstance(result, tuple | list) and result:
        result = result[0]
    if not hasattr(result, "fitness"):
        raise TypeError(f"{source} must return an individual, not {type(result).__name__}")
    return result
