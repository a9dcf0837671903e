"""Intensification: `varOr`, with some of the offspring bred around isolated points and extremes."""

import copy
import warnings
from collections.abc import Sequence
from typing import cast

import numpy as np
from deap import base

from pf_archive import Archiver
from pf_archive._run.fitting import find_eligible
from pf_archive._run.run import Run
from pf_archive._search.host import DEFAULT_SHARE, Host
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.regressor import Screen, check_screened_width
from pf_archive._space.logarithms import LogVariables, check_log_variables
from pf_archive._space.tables import tabulate
from pf_archive._stored.runs import complete_migration
from pf_archive.archiver import resolve
from pf_archive_deap.arguments import Arguments, Operator, Vectors
from pf_archive_deap.dominance import has_own_dominance
from pf_archive_deap.host import build_host
from pf_archive_deap.individuals import Individual, SomeIndividual, adapt_archiver, read_solutions
from pf_archive_deap.state import KCenterState, resolve_state

_OWN_DOMINANCE = (
    "this fitness has a `dominates` of its own: your selection follows it, but varIntensify picks "
    "parents by their objective values, so it may breed from individuals that you put last"
)
_NO_STATE = "without state=, screen learns from the population alone; pass one KCenterState()"


def varIntensify(
    population: list[SomeIndividual],
    toolbox: base.Toolbox,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    *,
    archiver: Archiver | None = None,
    share: float = DEFAULT_SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    eliminate_duplicates: bool = True,
    state: KCenterState | None = None,
    screen: Screen = False,
    log_variables: LogVariables = None,
) -> list[SomeIndividual]:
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
        log_variables: The positions of the real or integer genes that act through their logarithm,
            as a learning rate does. Moves and models then work on that, and individuals still hold
            plain values. Draw these genes of the first population on a log scale too.
    """
    arguments = Arguments(
        toolbox,
        lambda_,
        cxpb,
        mutpb,
        share,
        operator,
        vectors,
        eliminate_duplicates,
        screen,
        log_variables=check_log_variables(log_variables),
    )
    if arguments.screen is not None:
        if state is None:
            warnings.warn(_NO_STATE, stacklevel=2)
        require_table(population)
    archiver = adapt_archiver(resolve(archiver), population)
    state = resolve_state(state)
    if arguments.lambda_ and not population:
        raise ValueError("the population is empty")
    # The call works on a copy of the run, so that one which fails leaves the state as it was.
    run = copy.copy(state._run)
    if share and has_own_dominance(population):
        run.warn(_OWN_DOMINANCE)

    host = build_host(population, arguments, archiver, run.warn, always_gate=False)
    solutions = read_solutions(population)
    complete_migration(run, [], host)
    # The user's loop evaluates and selects by itself, so this call has to find the last results.
    run.catch_up(solutions, host)
    offspring = ask_for_offspring(run, Ranking.compute(solutions, archiver), arguments, host)
    state._run = run
    return cast(list[SomeIndividual], offspring)


def ask_for_offspring(
    run: Run[Individual], population: Ranking, arguments: Arguments, host: Host[Individual]
) -> list[Individual]:
    """Return `lambda_` offspring. As in `varOr`, some are parents, which cost no evaluation."""
    if host.options.is_stock:
        return run.ask(arguments.lambda_, population, host)
    rng = host.operators.rng
    varied = int(rng.binomial(arguments.lambda_, arguments.cxpb + arguments.mutpb))
    children = run.ask(varied, population, host)
    is_eligible = find_eligible(run, population.solutions.individuals.tolist(), host.reader)
    if np.count_nonzero(is_eligible):
        population = population.keep(is_eligible)
    unchanged = population.hold_tournaments(arguments.lambda_ - varied, rng)
    return [*children, *population.solutions.individuals[unchanged]]


def require_table(population: Sequence[Individual]) -> None:
    """Refuse individuals that no model can be fitted to, before any evaluation is spent on them."""
    if population:
        check_screened_width(tabulate(population).shape[1])
