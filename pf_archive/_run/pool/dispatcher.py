"""The loop that keeps every worker busy.

No worker waits for a generation. Each result goes to the journal and through survival at once, and
the next design is bred from the population as it then is. A generation is only a count of
results, after which the framework reports and asks its termination. So budgets, callbacks and logs
mean what they do in a run with batches.
"""

import contextlib
import math
import time
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any, Generic, NamedTuple, Protocol

from pf_archive._run.pool.pool import Pool
from pf_archive._run.pool.progress import ProgressBar
from pf_archive._run.worker.shipment import Function
from pf_archive._run.worker.tasks import Failure
from pf_archive._trials.journal.journal import Journal, Ticket
from pf_archive._trials.journal.lines import write_outcome
from pf_archive._trials.journal.records import Outcome, Translator
from pf_archive._trials.reader import Individual

_ALARMING = 30
"""So many failures in a row point to an outage, and not to the designs."""
_TOLERATED_WAIT = 0.01
"""The workers may spend this share of their time waiting for a design to be bred."""


class Search(Protocol[Individual]):
    """A framework's run, as the dispatcher drives it."""

    @property
    def translator(self) -> Translator[Individual]: ...

    @property
    def journal(self) -> Journal[Individual] | None: ...

    @property
    def generation_size(self) -> int: ...

    @property
    def is_over(self) -> bool:
        """Whether no more designs should be asked for, although the budget would allow it."""

    def ask(self, n: int, generation: int) -> list[Individual]:
        """Return up to n children. With none, the search has run out of designs."""

    def make_function(self) -> Function: ...

    def make_argument(self, individual: Individual) -> object:
        """Return what a worker's function is called with."""

    def accept(self, individual: Individual, result: Any) -> None:
        """Write on the individual what that function has returned."""

    def tell(self, results: list[Individual], *, ends_generation: bool) -> None: ...

    def keep(self, results: list[Individual]) -> None:
        """After an exception, remember these results, and stop waiting for any other."""


class Plan(NamedTuple):
    """Where a run stands, and how far it may go."""

    evaluated: list[Any]
    """The members of the first population that the user or the journal has given results."""
    unevaluated: list[Any]
    generation: int
    """The generation to which they belong. A new run begins with generation 0."""
    asked: int
    """How many designs that generation has asked for."""
    last_generation: float
    spent: int
    """How many evaluations count against the `budget` already."""
    budget: float
    population_size: int
    result_count: int
    """How many results the run has, paid for or not."""

    @property
    def is_new(self) -> bool:
        """Whether the run has no result yet.

        A checkpoint of generation 0 holds its results itself, so both lists can be empty. Such a
        run is not new.
        """
        return bool(self.unevaluated) and not self.evaluated and self.generation == 0

    def count_room(self, generation_size: int) -> int:
        """Return how many more designs the present generation may ask for."""
        is_open = 0 < self.generation <= self.last_generation
        return max(generation_size - self.asked, 0) if is_open else 0


def keep_workers_busy(
    search: Search[Individual], pool: Pool[Individual], plan: Plan, progress: bool | None
) -> None:
    """Run the search to its end. After an exception, all that has finished is kept."""
    size = search.generation_size
    later = plan.count_room(size) + max(plan.last_generation - plan.generation, 0) * size
    committed = plan.spent + len(plan.unevaluated)
    total = max(min(committed + later, plan.budget), committed)
    with contextlib.closing(ProgressBar(plan.spent, total, progress)) as bar:
        dispatcher = _Dispatcher(search, pool, plan, bar)
        try:
            dispatcher.run()
        except BaseException as error:
            dispatcher.rescue(error)
            raise
        pool.close()


class _Dispatcher(Generic[Individual]):
    def __init__(
        self, search: Search[Individual], pool: Pool[Individual], plan: Plan, bar: ProgressBar
    ) -> None:
        self._search, self._pool, self._plan, self._bar = search, pool, plan, bar
        self._queue: deque[Individual] = deque(plan.unevaluated)
        self._generation, self._room = plan.generation, plan.count_room(search.generation_size)
        self._budget_left = plan.budget - plan.spent - len(plan.unevaluated)
        self._next_number = plan.result_count
        self._began, self._seconds_breeding = time.monotonic(), 0.0

        self._untold: list[Individual] = list(plan.evaluated)
        self._until_generation_ends = len(plan.evaluated) + len(plan.unevaluated) + self._room
        self._is_generation_open = False
        self._is_suspect_running = False
        self._successes = self._failures = self._failures_in_a_row = 0
        self._first_failure: Failure | None = None
        self._failed_tickets: list[Ticket[Individual]] = []

    def run(self) -> None:
        while True:
            self._hand_out()
            if self._has_parents():
                self._tell()
            while self._pool.idle and not self._queue and self._ask(self._pool.idle):
                self._hand_out()
            if not self._pool.busy:
                break
            if not self._queue and self._should_breed_ahead():
                self._ask(1)
            self._collect()
        if self._is_generation_open:
            self._end_generation([])

    def rescue(self, cause: BaseException) -> None:
        """End the workers, and keep what they have finished. The `cause` is raised afterwards."""
        journal = self._search.journal
        for individual, result in self._pool.close():
            with contextlib.suppress(Exception):
                self._accept(individual, result)
                self._untold.append(individual)
        if journal is not None:
            with contextlib.suppress(Exception):
                journal.record(self._untold)
                journal.sort_as_written(self._untold)
            # Only an executor that breaks may have been broken by one of the designs.
            if not isinstance(cause, BrokenExecutor):
                journal.release()
        with contextlib.suppress(Exception):
            self._search.keep([] if self._has_only_failed() else self._untold)
        if journal is not None:
            journal.give_up()

    def _has_parents(self) -> bool:
        """Tell whether enough of the first population is there to breed from: half of it."""
        given, awaited = len(self._plan.evaluated), len(self._plan.unevaluated)
        has_any = self._successes > 0 or not self._plan.is_new
        return has_any and 2 * (given + self._successes + self._failures) >= given + awaited

    def _has_only_failed(self) -> bool:
        """Tell whether a whole first population has failed, and nothing has succeeded.

        A resumed run may have had bad luck, so it tries a population's worth of new designs too.
        """
        plan = self._plan
        enough = len(plan.unevaluated) + (0 if plan.is_new else plan.population_size)
        return not self._successes and self._failures >= enough

    def _should_breed_ahead(self) -> bool:
        """Tell whether a design should lie ready for the next worker that finishes.

        That design misses a result, so it is worth it only if breeding keeps the workers waiting.
        A single worker always waits, so that a seed repeats its run.
        """
        workers = self._pool.busy
        worker_seconds = workers * (time.monotonic() - self._began)
        return workers > 1 and self._seconds_breeding > _TOLERATED_WAIT * worker_seconds

    def _hand_out(self) -> None:
        """Give the designs in the queue to the idle workers."""
        pool, journal = self._pool, self._search.journal
        while pool.idle and self._queue:
            is_suspect = journal is not None and journal.has_suspect([self._queue[0]])
            if pool.busy and (is_suspect or self._is_suspect_running):
                return
            individual, self._is_suspect_running = self._queue.popleft(), is_suspect
            write_early = None
            if journal is not None:
                journal.note_started([individual])
                write_early = self._prepare_early_writing(journal, individual)
            argument = self._search.make_argument(individual)
            pool.submit(individual, argument, self._next_number, write_early)
            self._next_number += 1

    def _prepare_early_writing(
        self, journal: Journal[Individual], individual: Individual
    ) -> Callable[[object], None]:
        """Return a function with which another thread can put this design's result on disk.

        Breeding, compiling or a callback can hold this loop for seconds, and a crash may come then.
        The function works on a copy, since the run may be reading the individual itself.
        """
        translator = self._search.translator
        (twin,) = translator.build_individuals([translator.read_design(individual)])

        def write(result: object) -> None:
            # Whatever fails here fails again in `_take`, where it is dealt with.
            with contextlib.suppress(Exception):
                self._accept(twin, result)
                journal.record_early(individual, twin)

        return write

    def _ask(self, n: int) -> bool:
        """Add up to n children to the queue, and tell whether there are any."""
        if self._budget_left <= 0 or self._search.is_over or not self._has_parents():
            return False
        if not self._room:
            if self._generation >= self._plan.last_generation:
                return False
            self._generation, self._room = self._generation + 1, self._search.generation_size
        began = time.monotonic()
        children = self._search.ask(
            math.ceil(min(n, self._room, self._budget_left)), self._generation
        )
        self._seconds_breeding += time.monotonic() - began
        if not children:
            self._budget_left = 0
            return False
        if self._search.journal is not None:
            self._search.journal.note_asked(children, self._generation)
        self._room = max(self._room - len(children), 0)
        self._budget_left -= len(children)
        self._queue += children
        return True

    def _collect(self) -> None:
        """Wait for at least one evaluation to end, and take all that have."""
        while (ended := self._pool.take_ended()) is None:
            self._pool.wait()
        while ended is not None:
            self._take(*ended)
            ended = self._pool.take_ended()
        if self._search.journal is not None:
            self._search.journal.sort_as_written(self._untold)

    def _take(self, individual: Individual, result: object) -> None:
        search, journal = self._search, self._search.journal
        if not isinstance(result, Failure):
            try:
                self._accept(individual, result)
            except Exception as error:
                result = Failure.describe(error)
        if isinstance(result, Failure):
            outcome = Outcome.make_failure(search.translator.subject, result.reason)
            search.translator.set_outcome(individual, outcome)
        self._untold.append(individual)
        if journal is not None:
            journal.record_early(individual, individual)
        self._bar.count(has_failed=isinstance(result, Failure))
        if isinstance(result, Failure):
            self._report(individual, result)
        else:
            self._successes += 1
            self._failures_in_a_row = 0

    def _accept(self, individual: Individual, result: object) -> None:
        """Write a result on its individual. Raise if it is not made of numbers."""
        self._search.accept(individual, result)
        write_outcome(*self._search.translator.read_outcomes([individual]))

    def _report(self, individual: Individual, failure: Failure) -> None:
        """Warn of the first failure, and of an outage. Raise the first if nothing has succeeded."""
        journal = self._search.journal
        self._failures += 1
        self._failures_in_a_row += 1
        if journal is not None and not self._successes:
            self._failed_tickets += journal.find_tickets([individual])
        if self._first_failure is None:
            self._first_failure = failure
            self._warn("an evaluation has failed, and is kept with its reason", failure)
        elif self._successes and self._failures_in_a_row == _ALARMING:
            self._warn(f"the last {_ALARMING} evaluations have all failed", failure)
        if self._has_only_failed():
            if journal is not None:
                journal.void_results(self._failed_tickets)
            first = self._first_failure
            raise first.rebuild_error() from RuntimeError(
                f"the first {self._failures} evaluations have all failed, so the run stops.\n"
                f"{first.trace or first.reason}"
            )

    def _warn(self, claim: str, failure: Failure) -> None:
        with self._bar.make_room():
            warnings.warn(f"{claim}.\n{failure.trace or failure.reason}", stacklevel=2)

    def _tell(self) -> None:
        while self._untold:
            group = self._untold[: self._until_generation_ends]
            self._until_generation_ends -= len(group)
            if self._search.journal is not None:
                # Only this group counts as seen. If a callback stores a checkpoint now, the resumed
                # run must read the results that are still untold from the journal.
                self._search.journal.record(group)
            if self._until_generation_ends:
                self._search.tell(group, ends_generation=False)
                self._is_generation_open = True
            else:
                self._end_generation(group)
            del self._untold[: len(group)]

    def _end_generation(self, results: list[Individual]) -> None:
        with self._bar.make_room():
            self._search.tell(results, ends_generation=True)
        # A callback may have changed the problem.
        self._pool.set_function(self._search.make_function())
        self._until_generation_ends = self._search.generation_size
        self._is_generation_open = False
