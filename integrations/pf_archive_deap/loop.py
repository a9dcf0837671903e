"""DEAP's side of a generation of `eaKCenter`, as the core's driver needs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from deap import tools

from pf_archive import Archiver
from pf_archive._run.loop import First, Limits
from pf_archive._search.host import Host
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.individuals import Individual, has_reason, read_solutions
from pf_archive_deap.log import Log
from pf_archive_deap.selection import write_marks
from pf_archive_deap.state import KCenterState
from pf_archive_deap.variation import build_host, choose_unchanged


@dataclass
class Loop:
    population: list[Individual]
    state: KCenterState
    arguments: Arguments
    size: int
    archiver: Archiver
    halloffame: tools.HallOfFame | None
    log: Log
    tol: float | None
    is_steady: bool

    _has_members: bool = False
    _is_first: bool = True
    """Whether the generation under way has begun before this call, or is the first population."""
    _nevals: int = 0
    _planning: Host[Individual] | None = None
    """The host whose random numbers have planned the next batch, and go on to breed it."""
    _unchanged_count: int = 0
    _unchanged: list[Individual] = field(default_factory=list)

    def build_host(self, sample: Sequence[Individual]) -> Host[Individual]:
        return build_host(sample or self.population, self.arguments, self.archiver, self.state._run)

    def sample(self) -> First:
        return First(list(self.population))

    def begin(self, first: list[Individual]) -> None:
        self.population[:] = first or self.population

    def jump(self, generation: int, seconds: float, has_finished: bool) -> None:
        self.state.generation = max(self.state.generation, generation)
        self._show_hall_of_fame(self.state._run.history.list_individuals())  # type: ignore[union-attr]

    def count_left(self, is_generation_open: bool) -> Limits:
        self._is_first = is_generation_open
        return Limits(generations=self.state._last_wanted - self.state.generation)

    def is_over(self) -> bool:
        if self.tol is not None and self.state._run.progress.is_below(self.tol, self.size):
            # The generations that are still under way must not take that back.
            self.tol = float("inf")
            return True
        return False

    def plan_generation(self) -> int:
        """As in `varOr`, some offspring are unchanged parents. Workers get the others' average."""
        _, count, cxpb, mutpb, _ = self.arguments
        if self.is_steady:
            return max(round(count * (cxpb + mutpb)), int(count * (cxpb + mutpb) > 0))
        self._planning = self.build_host(self.population)
        self._unchanged_count = count - int(
            self._planning.operators.rng.binomial(count, cxpb + mutpb)
        )
        return count - self._unchanged_count

    def breed(self, n: int) -> list[Individual]:
        run, host = self.state._run, self._planning or self.build_host(self.population)
        self._planning = None
        parents = run.rank(read_solutions(self.population), self.archiver)
        children = run.ask(n, parents, host)
        self._unchanged = choose_unchanged(self._unchanged_count, parents, run, host)
        return children

    def show(self, results: list[Individual], cost: int) -> None:
        self._nevals += len(results)
        self._show_hall_of_fame(results)

    def list_members(self) -> list[Individual]:
        return self.population if self._has_members else []

    def survive(self, members: list[Individual], news: list[Individual]) -> None:
        run = self.state._run
        is_start = not members and set(map(id, news)) == set(map(id, self.population))
        if not members:
            self._show_hall_of_fame(news)
        # As in DEAP's own loops, a first population stays as it is.
        if not is_start or run.selector.has_choice_due(run):
            alive, self._unchanged = members + news + self._unchanged, []
            survivors = run.select(alive, self.size, self.build_host(alive))
            write_marks(survivors.solutions.individuals, survivors.crowding, survivors.isolated)
            self.population[:] = survivors.solutions.individuals
        if self.halloffame is not None and self.arguments.options.noise:
            # It would otherwise keep the luckiest values of all time.
            self.halloffame.clear()
            self.halloffame.update(list(filter(_has_usable_values, self.population)))
        self._has_members = True

    def end_generation(self) -> None:
        run, state = self.state._run, self.state
        run.finish_generation(read_solutions(self.population), self.build_host(self.population))
        state.generation += not self._is_first
        report = None if self._is_first else run.reports.latest
        self._is_first, nevals, self._nevals = False, self._nevals, 0
        self.log.record(self.population, state, nevals, report)

    def _show_hall_of_fame(self, individuals: list[Individual]) -> None:
        if self.halloffame is not None and individuals and not self.arguments.options.noise:
            self.halloffame.update(list(filter(_has_usable_values, individuals)))


def _has_usable_values(individual: Individual) -> bool:
    """DEAP's own halls of fame would keep a failure, or a violator that has no values."""
    return bool(individual.fitness.valid) and not has_reason(individual)
