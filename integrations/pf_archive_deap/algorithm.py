"""A (mu + lambda) loop with survival from the whole history and intensification."""

import copy
from typing import Any

from deap import tools

from pf_archive import Archive, Archiver, Report
from pf_archive._host import SHARE, History, Screen, checks, coded, resolve_for_history
from pf_archive_deap import dominance
from pf_archive_deap.breeding import DeapHost, Operator, Variation
from pf_archive_deap.individuals import cloner, evaluated, members, suited, violation
from pf_archive_deap.operators import Vectors
from pf_archive_deap.selection import survivors
from pf_archive_deap.state import KCenterState, resolve_state
from pf_archive_deap.variation import vary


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
    eliminate_duplicates: bool = True,
    capacity: int | None = None,
    state: KCenterState | None = None,
    screen: Screen = False,
) -> tuple[list[Any], Any]:
    """`eaMuPlusLambda`, choosing each population from every non-dominated individual seen so far.

    It changes `population` in place and returns it with a logbook, whose columns `archive`,
    `isolated`, `children` and `survived` give the size of the memory and what intensification did.
    Ordinary offspring are made as by `varOr`, except that parents win a crowded tournament, a
    crossed child is also mutated with probability `mutpb`, and a repeat is changed again.

    `toolbox.select` is not used. It trusts old evaluations, so on a noisy or dynamic problem use
    `eaMuPlusLambda` with `selKCenter` instead.

    Args:
        archiver: Chooses the population and finds isolated points. The default covers as
            ``KCenterArchiver(normalize="robust")`` does, and avoids long steps across holes too.
            A `KCenterArchiver` with options changes those options of the default.
        intensify: Breed around isolated points and extremes; `share`, `operator` and `vectors` are
            as in `varIntensify`.
        eliminate_duplicates: Evaluate no design twice while a new one can be found.
        capacity: The most individuals to remember; by default no limit.
        state: A `KCenterState` that holds the run's memory. With one from an earlier call, the
            run goes on for `ngen` more generations.
        screen: As in `varIntensify`. The logbook then has a column `accuracy`.
    """
    mu, ngen = checks.count("mu", mu, 1), checks.count("ngen", ngen)
    variation = Variation(
        toolbox, lambda_, cxpb, mutpb, share, operator, vectors, eliminate_duplicates, screen
    )
    variation.share *= checks.flag("intensify", intensify)
    archiver = suited(resolve_for_history(archiver), population)
    if not population:
        raise ValueError("the population is empty")
    state = resolve_state(state)
    if screened := variation.screen is not None:
        coded(population)
    # Each step works on a copy of the run, so that one that fails leaves the state as it was.
    run, empty = copy.copy(state._run), Archive(mu, archiver=archiver, capacity=capacity)
    run.history = run.history or History(empty)
    run.history.fit(mu, archiver, empty.capacity)
    if own_fronts := dominance.has_own(population):
        run.warn(dominance.ignored_by("the memory of eaKCenter"))
    logbook = tools.Logbook()
    logbook.header = ["gen", "nevals", "archive", "isolated", "children", "survived"]
    logbook.header += ["accuracy"] * screened + (stats.fields if stats else [])

    def record(nevals: int, report: Report | None) -> None:
        logbook.record(
            gen=state.generation,
            nevals=nevals,
            archive=len(state.memory or ()),
            isolated=report.isolated if report else 0,
            children=sum(report.children.values()) if report else 0,
            survived=report.survived if report else 0,
            **({"accuracy": report and report.accuracy} if screened else {}),
            **(stats.compile(population) if stats is not None else {}),
        )
        if verbose:
            print(logbook.stream)

    def evaluate(individuals: list[Any]) -> int:
        try:
            return _evaluate(individuals, toolbox, halloffame)
        except BaseException:
            if screened and (done := list(filter(evaluated, individuals))):
                # They are paid for. From the history they return to compete.
                assert run.history is not None
                run.history.record(members(done), cloner(toolbox))
                run.review(members(list(filter(evaluated, population))), host, archiver)
                run.record(done, host)
                state._run = run
            raise

    host, resumed = DeapHost(population, variation, run.warn), state.memory is not None
    nevals = evaluate(population)
    living = members(population)
    run.history.record(living, cloner(toolbox))
    if screened:
        run.review(living, host, archiver)
        run.record(population, host)
    state._run = run
    if not resumed:
        record(nevals, None)
    for _ in range(ngen):
        run = copy.copy(run)
        assert run.history is not None
        offspring = vary(run, run.standing(living, archiver), variation, archiver)
        nevals = evaluate(offspring)
        alive = population + offspring
        entrants = run.history.entrants(members(alive), cloner(toolbox))
        # The history knows only objective values, so it cannot stand in for a user's own fronts.
        chosen, crowding, isolated = survivors(alive if own_fronts else entrants, mu, archiver)
        living = members(chosen)
        run.marks = living.values, crowding, isolated
        run.review(living, DeapHost(chosen, variation, run.warn), archiver)
        population[:], state._run, state.generation = chosen, run, state.generation + 1
        record(nevals, run.reports(1)[0])
    return population, logbook


def _evaluate(individuals: list[Any], toolbox: Any, halloffame: Any) -> int:
    """Evaluate those that need it, offer all to the hall of fame, and return how many needed it."""
    fresh = [individual for individual in individuals if not evaluated(individual)]
    for individual, values in zip(fresh, toolbox.map(toolbox.evaluate, fresh), strict=True):
        if values is not None and len(values):
            individual.fitness.values = values
        # By DEAP's convention a violator has no values, which its fitness refuses to be given.
        elif not violation(individual):
            raise ValueError(
                f"toolbox.evaluate returned {values!r} for an individual without a "
                "constraint_violation. If it sets one, toolbox.map lost it: a pool's workers get "
                "copies. Set it in a map of your own from what they return, or use a penalty"
            )
    if halloffame is not None:
        halloffame.update(individuals)
    return len(fresh)
