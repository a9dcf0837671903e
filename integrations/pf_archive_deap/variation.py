"""Intensification: `varOr`, with some of the offspring bred around isolated points and extremes."""

import math
from typing import Any

from deap import algorithms

from pf_archive import Archiver
from pf_archive._host import SHARE, Intensifier, Standing, checks, resolve
from pf_archive_deap.bounds import Vectors
from pf_archive_deap.breeding import DeapHost, Operator, Variation
from pf_archive_deap.individuals import evaluated, suited
from pf_archive_deap.repeats import Seen
from pf_archive_deap.state import KCenterState, resolve_state


def varIntensify(
    population: list[Any],
    toolbox: Any,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    *,
    archiver: Archiver | None = None,
    share: float = SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    state: KCenterState | None = None,
) -> list[Any]:
    """`lambda_` offspring of an evaluated population: intensification's children, then `varOr`'s.

    Each such child is a new individual, differs from every parent, and has `fitness.intensified`
    set to its move's name. The decorators of `toolbox.mate` and `toolbox.mutate` apply, and so does
    `toolbox.repair`, if one is registered.

    Args:
        archiver: Finds the isolated points; by default `KCenterArchiver()`.
        share: The most that may be replaced of the offspring that `varOr` would cross or mutate.
        operator: ``operator(parent, neighbor)`` gets two clones and returns a child, or a tuple
            that starts with one, as DEAP's crossovers do. It replaces the built-in moves.
        vectors: Whether individuals are real vectors that may lie anywhere within bounds: False,
            True, or the bounds ``(low, up)``. By default they are if the toolbox has DEAP's own
            bounded real operators; otherwise only its operators make children.
        state: The run's `KCenterState`. With it, the effort follows what succeeds, and is reported.
    """
    lambda_ = checks.count("lambda_", lambda_)
    variation = Variation(toolbox, cxpb, mutpb, share, operator, vectors).checked()
    archiver, state = suited(resolve(archiver), population), resolve_state(state)
    host = DeapHost(population, variation)
    members = host.members(population)
    intensifier = state._intensifier.reviewed(members, host, archiver)
    standing, seen = Standing.of(members, archiver), Seen(population)
    intensifier, children = new_children(intensifier, standing, host, seen, lambda_, variation)
    # varOr's crossover needs two parents.
    parents = population * 2 if len(population) == 1 else population
    chances = variation.chances_after(len(children), lambda_)
    ordinary: list[Any] = algorithms.varOr(parents, toolbox, lambda_ - len(children), *chances)
    host.off_bounds(ordinary)
    state._intensifier = tracking(intensifier, children, ordinary)
    return children + ordinary


def new_children(
    intensifier: Intensifier,
    standing: Standing,
    host: DeapHost,
    seen: Seen,
    n: int,
    variation: Variation,
) -> tuple[Intensifier, list[Any]]:
    """Intensification's children among n offspring: repaired, marked, and without repeats."""
    varied = n * (variation.cxpb + variation.mutpb)
    places = math.ceil(varied)
    share = variation.share * (varied / places) if places else 0
    intensifier, bred = intensifier.bred(standing, host, places, share)
    children = []
    for child, name in bred:
        child = host.repaired(child)
        if seen.admit(child):
            del child.fitness.values
            child.fitness.intensified = name
            children.append(child)
    return intensifier, children


def tracking(intensifier: Intensifier, children: list[Any], ordinary: list[Any]) -> Intensifier:
    """Note the offspring before they are evaluated. Unchanged copies say nothing of the mating."""
    ordinary = [child for child in ordinary if not evaluated(child)]
    names = [child.fitness.intensified for child in children] + [None] * len(ordinary)
    return intensifier.tracking(children + ordinary, names)
