"""Intensification: `varOr`, with some of the offspring bred around isolated points and extremes."""

import copy
import warnings
from collections.abc import Sequence
from typing import cast

from deap import base

from pf_archive import Archiver
from pf_archive._run.fitting import find_eligible
from pf_archive._run.run import Run
from pf_archive._search.credit import MOST_SHARE
from pf_archive._search.host import Host
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.regressor import Screen, check_screened_width
from pf_archive._space.logarithms import LogVariables
from pf_archive._space.rulebook import Rules
from pf_archive._space.tables import tabulate
from pf_archive.archiver import resolve
from pf_archive_deap.arguments import Arguments, Operator, Vectors, check_arguments
from pf_archive_deap.breeding import DeapMating, DeapOperators
from pf_archive_deap.cloning import choose_clone
from pf_archive_deap.dominance import has_own_dominance
from pf_archive_deap.individuals import (
    Individual,
    SomeIndividual,
    adapt_archiver,
    is_evaluated,
    read_solutions,
)
from pf_archive_deap.known_operators import KnownOperators
from pf_archive_deap.reader import DeapReader
from pf_archive_deap.records import DeapTranslator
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
    share: float = MOST_SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    eliminate_duplicates: bool = True,
    state: KCenterState | None = None,
    screen: Screen = False,
    log_variables: LogVariables = None,
    rules: Rules = None,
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
        rules: A list of `Step`, `OnlyIf`, `Sum` and `Require`, from `pf_archive.rules`. Every child
            keeps them, whichever operator has made it. So that a first population does too, pass
            it before it is evaluated: the call then returns it within the rules, and no offspring.
    """
    given = {"share": share, "operator": operator, "screen": screen, "log_variables": log_variables}
    arguments = check_arguments(
        toolbox,
        lambda_,
        cxpb,
        mutpb,
        vectors,
        avoid_repeats=eliminate_duplicates,
        rules=rules,
        **given,
    )
    if arguments.options.screen is not None:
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

    host = build_host(population, arguments, archiver, run)
    if host.options.rules and population and not any(map(is_evaluated, population)):
        return cast(list[SomeIndividual], run.make_breeder(host).obey(list(population), []))
    solutions = read_solutions(population)
    # The user's loop evaluates and selects by itself, so this call has to find the last results.
    run.follow(solutions, host)
    parents, varied = Ranking.compute(solutions, archiver), arguments.lambda_
    if not host.options.is_stock:
        varied = int(host.operators.rng.binomial(varied, cxpb + mutpb))
    offspring = run.ask(varied, parents, host)
    offspring += choose_unchanged(arguments.lambda_ - varied, parents, run, host)
    state._run = run
    return cast(list[SomeIndividual], offspring)


def build_host(
    population: Sequence[Individual], arguments: Arguments, archiver: Archiver, run: Run[Individual]
) -> Host[Individual]:
    """Read the toolbox as it is now, since its operators may be registered again during a run."""
    known, clone = KnownOperators(arguments), choose_clone(arguments.toolbox)
    reader = DeapReader(list(population), arguments, known, clone)
    operators = DeapOperators(arguments, known, clone)
    mating = DeapMating(population, arguments, operators, clone, run.warn)
    translate = lambda: DeapTranslator(population, arguments.toolbox, reader.space)  # noqa: E731
    return Host(reader, operators, mating, arguments.options, archiver, translate)


def choose_unchanged(
    n: int, parents: Ranking, run: Run[Individual], host: Host[Individual]
) -> list[Individual]:
    """As in `varOr`, some offspring are parents, which cost no evaluation."""
    if not n:
        return []
    is_eligible = find_eligible(run, parents.solutions.individuals.tolist(), host.reader)
    parents = parents.keep(is_eligible) if is_eligible.any() else parents
    return list(parents.solutions.individuals[parents.hold_tournaments(n, host.operators.rng)])


def require_table(population: Sequence[Individual]) -> None:
    """Refuse individuals that no model can be fitted to, before any evaluation is spent on them."""
    if population:
        check_screened_width(tabulate(population).shape[1])
