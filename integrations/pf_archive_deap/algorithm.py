"""A (mu + lambda) loop with survival from the whole history and intensification."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import filterfalse
from typing import cast

from deap import base, tools

from pf_archive import Archive, Archiver, Report
from pf_archive._host import (
    DEFAULT_SHARE,
    History,
    Host,
    Marks,
    Ranking,
    Run,
    Screen,
    checks,
    complete_migration,
    keep_eligible,
    resolve_for_history,
)
from pf_archive_deap.arguments import Arguments, Operator, Vectors
from pf_archive_deap.dominance import explain_ignored_dominance, has_own_dominance
from pf_archive_deap.host import build_host
from pf_archive_deap.individuals import (
    Individual,
    SomeIndividual,
    adapt_archiver,
    is_evaluated,
    read_solutions,
    read_violation,
)
from pf_archive_deap.selection import select_and_mark
from pf_archive_deap.state import KCenterState, resolve_state
from pf_archive_deap.variation import ask_for_offspring, require_table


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
    share: float = DEFAULT_SHARE,
    operator: Operator | None = None,
    vectors: Vectors = None,
    eliminate_duplicates: bool = True,
    capacity: int | None = None,
    state: KCenterState | None = None,
    screen: Screen = False,
    noise: bool = False,
) -> tuple[list[SomeIndividual], tools.Logbook]:
    """`eaMuPlusLambda`, choosing each population from every non-dominated individual seen so far.

    It changes `population` in place and returns it with a logbook, whose columns `archive`,
    `isolated`, `children` and `survived` give the size of the memory and what intensification did.
    Ordinary offspring are made as by `varOr`, except that parents win a crowded tournament, a
    crossed child is also mutated with probability `mutpb`, and a repeat is changed again.

    `toolbox.select` is not used. It trusts old evaluations. So on a noisy problem pass
    ``noise=True``, and on one that changes over time use `eaMuPlusLambda` with `selKCenter`.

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
        noise: For problems that give another result each time: measure some designs again, and
            work on estimates of the expected values. The population's `fitness.values` are then
            estimates, with the standard errors `fitness.errors` and the count `fitness.samples`.
            The hall of fame is filled anew from each population, and the logbook has the columns
            `repeats` and `noise`.
    """
    mu, ngen = checks.count("mu", mu, 1), checks.count("ngen", ngen)
    arguments = Arguments(
        toolbox, lambda_, cxpb, mutpb, share, operator, vectors, eliminate_duplicates, screen, noise
    )
    if not checks.flag("intensify", intensify):
        arguments.share = 0
    archiver = adapt_archiver(resolve_for_history(archiver), population)
    if not population:
        raise ValueError("the population is empty")
    state = resolve_state(state)
    is_screened = arguments.screen is not None
    if is_screened:
        require_table(population)
    if arguments.noise and has_own_dominance(population):
        raise TypeError(
            "noise=True compares estimates of the objective values, so it cannot follow a fitness "
            "with a dominates of its own; remove that method, or use selKCenter"
        )

    logbook = tools.Logbook()
    logbook.header = ["gen", "nevals", "archive", "isolated", "children", "survived"]
    if is_screened:
        logbook.header.append("accuracy")
    if arguments.noise:
        logbook.header += ["repeats", "noise"]
    if stats is not None:
        logbook.header += stats.fields

    def log(nevals: int, report: Report | None) -> None:
        columns = {} if stats is None else stats.compile(population)
        if is_screened:
            columns = {"accuracy": None if report is None else report.accuracy, **columns}
        if arguments.noise:
            columns = {**_describe_noise(report), **columns}
        logbook.record(
            gen=state.generation,
            nevals=nevals,
            archive=len(state.memory or ()),
            isolated=0 if report is None else report.isolated,
            children=0 if report is None else sum(report.children.values()),
            survived=0 if report is None else report.survived,
            **columns,
        )
        if verbose:
            print(logbook.stream)

    is_resumed = state.memory is not None and state._run.is_underway
    loop = _Loop(cast(list[Individual], population), state, arguments, mu, archiver, halloffame)
    nevals = loop.start(capacity)
    if not is_resumed:
        log(nevals, None)
    for _ in range(ngen):
        nevals = loop.run_generation()
        log(nevals, state._run.reports.latest)
    return population, logbook


def _describe_noise(report: Report | None) -> dict[str, object]:
    if report is None or report.noise is None:
        return {"repeats": 0, "noise": None}
    # A logbook prints all digits of the numbers in a tuple.
    rounded = tuple(float(f"{deviation:.3g}") for deviation in report.noise)
    return {"repeats": report.repeats, "noise": rounded}


class _Loop:
    """The steps of `eaKCenter`. Each returns how many evaluations it has made.

    A step works on a copy of the run, and changes `state` and `population` only at its end.
    """

    def __init__(
        self,
        population: list[Individual],
        state: KCenterState,
        arguments: Arguments,
        mu: int,
        archiver: Archiver,
        halloffame: tools.HallOfFame | None,
    ) -> None:
        self._population = population
        self._state = state
        self._arguments = arguments
        self._mu = mu
        self._archiver = archiver
        self._halloffame = halloffame

    def start(self, capacity: int | None) -> int:
        """Evaluate those of the first population that need it."""
        run, host = self._prepare_step()
        complete_migration(run, [], host)
        # Building an archive checks the capacity.
        empty = Archive(self._mu, archiver=self._archiver, capacity=capacity)
        if run.history is None:
            run.history = History(empty)
        run.history.adopt_settings(empty.k, empty.archiver, empty.capacity)
        if has_own_dominance(self._population):
            run.warn(explain_ignored_dominance("the memory of eaKCenter"))

        population = run.start(self._population, self._mu, host)
        unevaluated = list(filterfalse(is_evaluated, population))
        with self._keep_results_on_error(run, unevaluated, population, host):
            self._evaluate(unevaluated, population)
            run.tell(unevaluated, host)
            if host.options.noise and (run.unreported or not run.is_underway):
                # The population has to hold estimates, even if no generation follows.
                population = run.select_entrants(read_solutions(population), host.reader)
                self._refill_hall_of_fame(population)
            # An earlier call that was cut short may have left results without a report.
            run.catch_up(read_solutions(population), host)
            run.is_underway = True
            self._population[:], self._state._run = population, run
        return len(unevaluated)

    def run_generation(self) -> int:
        run, host = self._prepare_step()
        assert run.history is not None
        archiver = host.options.archiver
        parents = read_solutions(self._population)
        # The last survival's marks still hold, unless the user has changed the population.
        ranking = None if run.marks is None else run.marks.apply(parents)
        if ranking is None:
            ranking = Ranking.compute(parents, archiver)

        offspring = ask_for_offspring(run, ranking, self._arguments, host)
        children = list(filterfalse(is_evaluated, offspring))
        with self._keep_results_on_error(run, children, self._population, host):
            self._evaluate(children, offspring)
            run.tell(children, host)

            alive = (
                keep_eligible(run, self._population + offspring, host.reader) or self._population
            )
            entrants = run.select_entrants(read_solutions(alive), host.reader)
            if has_own_dominance(alive):
                # The history knows only objective values, so it cannot follow the user's fronts.
                entrants = alive
            # This is `survival.survive`, with the marks written on the fitnesses.
            chosen = select_and_mark(entrants, self._mu, archiver)
            survivors = read_solutions([entrants[row] for row in chosen.rows.tolist()])
            run.marks = Marks(survivors.values, chosen.crowding, chosen.isolated)

            if host.options.noise:
                self._refill_hall_of_fame(survivors.individuals.tolist())

            run.finish_generation(survivors, host)
            self._population[:], self._state._run = survivors.individuals, run
            self._state.generation += 1
        return len(children)

    def _prepare_step(self) -> tuple[Run[Individual], Host[Individual]]:
        run = copy.copy(self._state._run)
        return run, build_host(
            self._population, self._arguments, self._archiver, run.warn, always_gate=True
        )

    def _evaluate(self, unevaluated: list[Individual], everyone: list[Individual]) -> None:
        """Evaluate some individuals, and show the hall of fame `everyone`, as DEAP's loops do."""
        toolbox = self._arguments.toolbox
        results = toolbox.map(toolbox.evaluate, unevaluated)
        for individual, values in zip(unevaluated, results, strict=True):
            if values is not None and len(values):
                individual.fitness.values = values
            # By DEAP's convention a violator has no values, which its fitness refuses to be given.
            elif not read_violation(individual):
                raise ValueError(
                    f"toolbox.evaluate returned {values!r} for an individual without a "
                    "constraint_violation. If it sets one, toolbox.map lost it: a pool's workers "
                    "get copies. Set it in a map of your own from what they return, or use a "
                    "penalty"
                )
        if self._halloffame is not None and not self._arguments.noise:
            self._halloffame.update(everyone)

    def _refill_hall_of_fame(self, population: list[Individual]) -> None:
        """In a noisy run it would otherwise keep the luckiest values of all time."""
        if self._halloffame is not None:
            self._halloffame.clear()
            self._halloffame.update(population)

    @contextmanager
    def _keep_results_on_error(
        self,
        run: Run[Individual],
        batch: list[Individual],
        population: list[Individual],
        host: Host[Individual],
    ) -> Iterator[None]:
        """After an exception or Ctrl-C, the state has whatever of the batch was evaluated.

        Those results return from the history to compete in the next generation. The user is left
        with `population`.
        """
        try:
            yield
        except BaseException:
            if evaluated := list(filter(is_evaluated, batch)):
                run.give_up(batch, host)
                self._population[:], self._state._run = population, run
                if self._halloffame is not None and not self._arguments.noise:
                    # It may be what raised, and the first exception is the one to be seen.
                    with suppress(Exception):
                        self._halloffame.update(evaluated)
            raise
