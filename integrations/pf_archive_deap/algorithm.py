"""A (mu + lambda) loop with survival from the whole history and intensification."""

from concurrent.futures import Executor
from typing import cast

from deap import base, tools

from pf_archive import Archiver, _checks
from pf_archive._run.driver import drive
from pf_archive._run.pool.pool import check_staff
from pf_archive._run.pool.workers import Workers
from pf_archive._run.progress import check_tolerance
from pf_archive._search.credit import MOST_SHARE
from pf_archive._search.screening.regressor import Screen
from pf_archive._space.logarithms import LogVariables
from pf_archive._space.rulebook import Rules
from pf_archive._trials.journal.journal import JournalOption
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive_deap.arguments import Operator, Vectors, check_arguments
from pf_archive_deap.dominance import refuse_own_dominance
from pf_archive_deap.evaluation import Work, make_batches
from pf_archive_deap.individuals import Individual, SomeIndividual, adapt_archiver
from pf_archive_deap.log import Log
from pf_archive_deap.loop import Loop
from pf_archive_deap.state import KCenterState, resolve_state


def eaKCenter(
    population: list[SomeIndividual],
    toolbox: base.Toolbox,
    mu: int,
    lambda_: int,
    cxpb: float,
    mutpb: float,
    ngen: int,
    stats: tools.Statistics | None = None,
    halloffame: tools.HallOfFame | None = None,
    verbose: bool = __debug__,
    *,
    archiver: Archiver | None = None,
    intensify: bool = True,
    share: float = MOST_SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    eliminate_duplicates: bool = True,
    capacity: int | None = None,
    state: KCenterState | None = None,
    screen: Screen = False,
    noise: bool = False,
    journal: JournalOption = None,
    workers: int | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
    tol: float | None = None,
    log_variables: LogVariables = None,
    rules: Rules = None,
) -> tuple[list[SomeIndividual], tools.Logbook]:
    """`eaMuPlusLambda`, choosing each population from every non-dominated individual seen so far.

    It changes `population` in place and returns it with a logbook, whose columns `archive`,
    `isolated`, `children` and `survived` give the size of the memory and what intensification did.
    Its columns `evaluations` and `progress` are as in `Report`.
    Ordinary offspring are made as by `varOr`, except that parents win a crowded tournament, a
    crossed child is also mutated with probability `mutpb`, and a repeat is changed again.

    `toolbox.select` is not used. It trusts old evaluations. So on a noisy problem pass
    ``noise=True``, and on one that changes over time use `eaMuPlusLambda` with `selKCenter`.

    Args:
        population: The first individuals. Those without a valid fitness are evaluated.
        toolbox: It needs ``evaluate``, ``mate`` and ``mutate``.
        mu: The size of each later population.
        lambda_: How many offspring a generation has.
        cxpb, mutpb: The probabilities of crossover and of mutation. Their sum is 1 at most.
        ngen: The number of generations.
        stats, halloffame, verbose: As in `eaMuPlusLambda`.
        archiver: Chooses the population and finds isolated points. The default covers as
            `KCenterArchiver()` does, and avoids long steps across holes too.
            A `KCenterArchiver` with options changes those options of the default.
        intensify: Breed around isolated points and extremes; `share`, `operator` and `vectors` are
            as in `varIntensify`.
        eliminate_duplicates: Evaluate no design twice while a new one can be found.
        capacity: The most individuals to remember; by default no limit.
        state: A `KCenterState` that holds the run's memory. With one from an earlier call, the
            run goes on for `ngen` more generations.
        screen: As in `varIntensify`. The logbook then has a column `accuracy`.
        noise: For problems that give another result each time: measure some designs again, and
            work on estimates of the expected values. The population's `fitness.values` are then
            estimates, with the standard errors `fitness.errors` and the count `fitness.samples`.
            The hall of fame is filled anew from each population, and the logbook has the columns
            `repeats` and `noise`.
        journal: The path of a file that gets each result as soon as it is there. If the file holds
            an earlier run, this one goes on from it, and those generations count against `ngen`.
            True keeps the results in memory alone, for `state.evaluations`.
        workers: How many designs are evaluated at once, in place of `toolbox.map`. A worker that
            finishes gets its next design at once. An evaluation that raises, passes the `timeout`
            or kills its worker is a failed one: `state.evaluations` has it, with values of NaN and
            the reason in `fitness.failure`. In an outage, the run stops with the error.
        timeout: The most seconds that one evaluation on a worker may take.
        executor: Any `concurrent.futures.Executor`. Without one, `workers` starts local processes.
        tol: Stop before `ngen` generations once `progress` is below this, such as 0.01. A run has
            not converged while nothing is feasible, nor before it has `10 * mu` evaluations. The
            rule cannot see a better front that no child has touched.
        log_variables: As in `varIntensify`.
        rules: As in `varIntensify`. The unevaluated of the first individuals are made to keep them.
    """
    mu, ngen = _checks.count("mu", mu, 1), _checks.count("ngen", ngen)
    tol = None if tol is None else check_tolerance(tol)
    if not _checks.flag("intensify", intensify):
        if share not in (0, MOST_SHARE):
            raise ValueError(f"intensify=False leaves the moves no share, so drop share={share}")
        share = 0
    staff = None
    if workers is not None or executor is not None:
        staff = check_staff(workers, executor, timeout)
        # Workers keep their failures among the results, as a journal in memory does.
        journal = True if journal is None or journal is False else journal
    elif timeout is not None:
        raise TypeError("only a worker can be ended, so timeout needs workers=1 or more")
    given = {"share": share, "operator": operator, "screen": screen, "log_variables": log_variables}
    more = {"noise": noise, "journal": journal, "avoid_repeats": eliminate_duplicates}
    arguments = check_arguments(
        toolbox, lambda_, cxpb, mutpb, vectors, rules=rules, **given, **more
    )
    # Even without moves, the offspring are not left to `varOr`.
    options = arguments.options._replace(share=arguments.options.share or None)
    arguments = arguments._replace(options=options)
    archiver = adapt_archiver(resolve_for_history(archiver), population)
    if not population:
        raise ValueError("the population is empty")
    refuse_own_dominance(population, "eaKCenter")

    state = resolve_state(state)
    run = state._begin_call(ngen)
    run.keep_history(mu, archiver, capacity)
    log, individuals = Log(arguments, stats, verbose), cast(list[Individual], population)
    loop = Loop(
        individuals, state, arguments, mu, archiver, halloffame, log, tol, staff is not None
    )
    if staff is None:
        drive(run, loop, make_batches(toolbox))
    else:
        drive(run, loop, Workers(staff, Work(toolbox), options.noise))
    run.close(has_finished=True)
    return population, log.logbook
