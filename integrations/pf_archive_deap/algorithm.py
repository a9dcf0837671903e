"""A (mu + lambda) loop with survival from the whole history and intensification."""

import copy
from typing import Any

from deap import tools

from pf_archive import Archive, Archiver, Report
from pf_archive._host import (
    SHARE,
    Standing,
    candidates,
    checks,
    fitted,
    remember,
    resolve_for_history,
    survive,
)
from pf_archive_deap.bounds import Vectors
from pf_archive_deap.breeding import DeapHost, Operator, Variation
from pf_archive_deap.individuals import evaluated, read, suited, violation
from pf_archive_deap.repeats import Seen
from pf_archive_deap.selection import mark
from pf_archive_deap.state import KCenterState, resolve_state
from pf_archive_deap.tournament import by_tournament
from pf_archive_deap.variation import new_children, tracking


def eaKCenter(
    population: list[Any],
    toolbox: Any,
    mu: int,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    ngen: int,
    stats: Any = None,
    halloffame: Any = None,
    verbose: bool = __debug__,
    *,
    archiver: Archiver | None = None,
    intensify: bool = True,
    share: float = SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    capacity: int | None = None,
    state: KCenterState | None = None,
) -> tuple[list[Any], Any]:
    """`eaMuPlusLambda`, choosing each population from every non-dominated individual seen so far.

    It changes `population` in place and returns it with a logbook, whose columns `archive`,
    `isolated`, `children` and `survived` give the size of the memory and what intensification did.
    Ordinary offspring are made as by `varOr`, except that parents win a crowded tournament, a
    crossed child is also mutated with probability `mutpb`, and a repeat is mutated again.

    `toolbox.select` is not used. It trusts old evaluations, so on a noisy or dynamic problem use
    `eaMuPlusLambda` with `selKCenter` instead.

    Args:
        archiver: Chooses the population and finds isolated points. The default covers as
            ``KCenterArchiver(normalize="robust")`` does, and avoids long steps across holes too.
        intensify: Breed around isolated points and extremes; `share`, `operator` and `vectors` are
            as in `varIntensify`.
        capacity: The most individuals to remember; by default no limit.
        state: A `KCenterState` that holds the run's memory. With one from an earlier call, the
            run goes on for `ngen` more generations.
    """
    mu, ngen = checks.count("mu", mu, 1), checks.count("ngen", ngen)
    lambda_ = checks.count("lambda_", lambda_)
    variation = Variation(toolbox, cxpb, mutpb, share, operator, vectors).checked()
    variation = variation._replace(share=share if checks.flag("intensify", intensify) else 0)
    archiver = suited(resolve_for_history(archiver), population)
    if not population:
        raise ValueError("the population is empty")
    state = resolve_state(state)
    memory = Archive(mu, archiver=archiver, capacity=capacity)
    if state.memory is not None:
        memory = fitted(copy.copy(state.memory), mu, archiver, memory.capacity)
    logbook = tools.Logbook()
    logbook.header = ["gen", "nevals", "archive", "isolated", "children", "survived"]
    logbook.header += stats.fields if stats else []

    def record(nevals: int, report: Report | None) -> None:
        logbook.record(
            gen=state.generation,
            nevals=nevals,
            archive=len(memory),
            isolated=report.isolated if report else 0,
            children=sum(report.children.values()) if report else 0,
            survived=report.survived if report else 0,
            **(stats.compile(population) if stats is not None else {}),
        )
        if verbose:
            print(logbook.stream)

    nevals = _evaluate(population, toolbox, halloffame)
    remember(memory, population, *read(population), toolbox.clone)
    if state.memory is None:
        record(nevals, None)
    state.memory = memory
    standing = state._standing(DeapHost((), variation).members(population), archiver)
    for _ in range(ngen):
        host, seen = DeapHost(population, variation), Seen(population)
        # A loop around `varIntensify` leaves its last offspring to the next call.
        intensifier = state._intensifier.reviewed(standing.members, host, archiver)
        intensifier, children = new_children(intensifier, standing, host, seen, lambda_, variation)
        ordinary = by_tournament(standing, host, variation, seen, lambda_, len(children))
        intensifier = tracking(intensifier, children, ordinary)
        nevals = _evaluate(children + ordinary, toolbox, halloffame)

        alive = population + children + ordinary
        entrants = candidates(memory, alive, *read(alive), toolbox.clone)
        values, violations = read(entrants)
        rows, _, crowding, isolated = survive(values, mu, archiver, violations)
        survivors = [entrants[row] for row in rows.tolist()]
        standing = Standing(host.members(survivors), crowding, isolated)
        mark(survivors, crowding, isolated)
        state._intensifier = intensifier.reviewed(standing.members, host, archiver)
        population[:], state._marks = survivors, (standing.members.values, crowding, isolated)
        state.generation += 1
        record(nevals, state._intensifier.reports[-1])
    return population, logbook


def _evaluate(individuals: list[Any], toolbox: Any, halloffame: Any) -> int:
    """Evaluate those that need it, offer all to the hall of fame, and return how many needed it."""
    fresh = [individual for individual in individuals if not evaluated(individual)]
    for individual, values in zip(fresh, toolbox.map(toolbox.evaluate, fresh), strict=True):
        # By DEAP's convention a violator has no values, which its fitness refuses to be given.
        if not (violation(individual) and (values is None or not len(values))):
            individual.fitness.values = values
    if halloffame is not None:
        halloffame.update(individuals)
    return len(fresh)
