"""Intensification: `varOr`, with some of the offspring bred around isolated points and extremes."""

import copy
import warnings
from functools import partial
from typing import Any

from deap import algorithms

from pf_archive import Archiver
from pf_archive._host import MATING, SHARE, Brood, Run, Screen, Standing, coded, resolve
from pf_archive_deap import dominance
from pf_archive_deap.breeding import DeapHost, Operator, Variation
from pf_archive_deap.individuals import evaluated, members, suited
from pf_archive_deap.operators import Vectors
from pf_archive_deap.state import KCenterState, resolve_state

_FORGETFUL = "without state=, screen learns from the population alone; pass one KCenterState()"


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
    eliminate_duplicates: bool = True,
    state: KCenterState | None = None,
    screen: Screen = False,
) -> list[Any]:
    """`lambda_` offspring of an evaluated population: intensification's, then ordinary ones.

    Each of the former is a new individual, and has `fitness.intensified` set to its move's name.
    The latter are made as in `eaKCenter`, and as many are unchanged copies as with `varOr`. The
    decorators of `toolbox.mate` and `toolbox.mutate` apply, and so does `toolbox.repair`, if one is
    registered.

    Args:
        archiver: Finds the isolated points; by default `KCenterArchiver()`.
        share: The most that may be replaced of the offspring that `varOr` would cross or mutate.
            With 0, this is `varOr`.
        operator: ``operator(parent, neighbor)`` gets two clones and returns a child, or a tuple
            that starts with one, as DEAP's crossovers do. It replaces the built-in moves.
        vectors: Whether individuals are numbers that may lie anywhere within bounds: False, True,
            or the bounds ``(low, up)``. By default they are if the toolbox has DEAP's own bounded
            operators for reals, integers or bits; otherwise only its operators make children.
        eliminate_duplicates: Change a child that repeats a parent, another child, or a design that
            `state` has seen evaluated, while a new one can be found.
        state: The run's `KCenterState`. With it, the effort follows what succeeds, and is reported.
        screen: For expensive problems: breed many more children, and return those that a model
            predicts to fill the front best. True uses the built-in model; or give a regressor with
            `fit` and `predict`, which is copied. It learns from `state`, and `share` then applies
            to the children bred.
    """
    variation = Variation(
        toolbox, lambda_, cxpb, mutpb, share, operator, vectors, eliminate_duplicates, screen
    )
    if screened := variation.screen is not None:
        if state is None:
            warnings.warn(_FORGETFUL, stacklevel=2)
        if population:
            coded(population)
    archiver, state = suited(resolve(archiver), population), resolve_state(state)
    # A copy, so that a call that fails leaves the state as it was.
    run, standing = copy.copy(state._run), Standing.of(members(population), archiver)
    if share and dominance.has_own(population):
        run.warn(dominance.ignored_by("intensification"))
    offspring = vary(run, standing, variation, archiver, stock=not (share or screened))
    state._run = run
    return offspring


def vary(
    run: Run, standing: Standing, variation: Variation, archiver: Archiver, *, stock: bool = False
) -> list[Any]:
    """A generation's offspring, for `varIntensify` and `eaKCenter` alike."""
    parents, lambda_ = standing.members.individuals.tolist(), variation.lambda_
    cxpb, mutpb, share = variation.cxpb, variation.mutpb, variation.share
    if lambda_ and not parents:
        raise ValueError("the population is empty")
    host = DeapHost(parents, variation, run.warn)
    run.review(standing.members, host, archiver)
    if stock:
        # Its crossover needs two parents.
        couples = parents * 2 if len(parents) == 1 else parents
        offspring: list[Any] = algorithms.varOr(couples, host.toolbox, lambda_, cxpb, mutpb)
        fresh = [child for child in offspring if not evaluated(child)]
        run.expect(Brood(fresh, [MATING] * len(fresh), standing.lonely))
        return offspring
    # As in varOr, the others are unchanged copies, which cost no evaluation.
    varied = int(host.rng.binomial(lambda_, cxpb + mutpb))
    brood = run.offspring(standing, host, varied, share, partial(host.fill, standing), archiver)
    for child, name in zip(brood.offspring, brood.names, strict=True):
        if name != MATING:
            child.fitness.intensified = name
    copies = standing.winners(lambda_ - varied, host.rng)
    return [*brood.offspring, *(parents[row] for row in copies.tolist())]
