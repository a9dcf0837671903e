"""`eaKCenter` with ``workers=``, in which no worker waits for a generation."""

import functools
import math
from itertools import filterfalse

from pf_archive._run.pool.dispatcher import Plan, keep_workers_busy
from pf_archive._run.pool.pool import Pool, Staff
from pf_archive._run.worker.individuals import Evaluated, evaluate_individual
from pf_archive._run.worker.shipment import Function
from pf_archive_deap.cloning import choose_clone
from pf_archive_deap.evaluation import set_values
from pf_archive_deap.individuals import Individual, is_evaluated
from pf_archive_deap.loop import Loop, Start
from pf_archive_deap.records import replace_genes


def run_on_workers(loop: Loop, ngen: int, staff: Staff) -> None:
    pool: Pool[Individual] = Pool(staff, _make_function(loop), loop.arguments.noise)
    start = loop.begin()
    search = _Search(loop, start)
    state = loop.state
    plan = Plan(
        evaluated=list(filter(is_evaluated, start.population)),
        unevaluated=list(filterfalse(is_evaluated, start.population)),
        generation=state.generation,
        asked=search.generation_size if start.backlog is None else start.backlog.generation_size,
        last_generation=state.generation + state._count_generations_to_run(ngen),
        spent=0 if start.backlog is None else start.backlog.paid,
        budget=math.inf,
        population_size=loop.mu,
        result_count=start.run.result_count,
    )
    keep_workers_busy(search, pool, plan, progress=None)


def _make_function(loop: Loop) -> Function:
    return functools.partial(evaluate_individual, loop.arguments.toolbox.evaluate)


class _Search:
    """Drives the loop's steps for the core's dispatcher."""

    def __init__(self, loop: Loop, start: Start) -> None:
        self._loop, self._start = loop, start
        self.translator = loop.make_translator(start.host)
        self.journal = loop.journal
        arguments = loop.arguments
        # A generation evaluates as many designs as one of varOr's does on average.
        self.generation_size = max(round(arguments.lambda_ * (arguments.cxpb + arguments.mutpb)), 1)
        self._waiting = {id(one): one for one in filterfalse(is_evaluated, start.population)}
        self._nevals = 0
        self._has_survivors = self._has_ended = False
        self._is_first_generation = True
        loop.state._run = start.run

    @property
    def is_over(self) -> bool:
        self._has_ended |= self._loop.has_converged
        return self._has_ended

    def ask(self, n: int, generation: int) -> list[Individual]:
        run, host = self._loop.prepare_step()
        children = run.ask(n, self._loop.rank(run, host), host)
        self._waiting.update((id(one), one) for one in children)
        self._loop.state._run = run
        return children

    def make_function(self) -> Function:
        return _make_function(self._loop)

    def make_argument(self, individual: Individual) -> object:
        """A thread gets a clone too, since one that has passed its timeout goes on running."""
        return choose_clone(self._loop.arguments.toolbox)(individual)

    def accept(self, individual: Individual, result: Evaluated) -> None:
        vars(individual.fitness).update(result.fitness_attributes)
        set_values(individual, result.values)
        if result.genes is not None:
            replace_genes(individual, result.genes)
        for name, value in result.attributes.items():
            setattr(individual, name, value)

    def tell(self, results: list[Individual], *, ends_generation: bool) -> None:
        loop, state = self._loop, self._loop.state
        run, host = loop.prepare_step()
        run.tell(results, host)
        loop.show_hall_of_fame(results)
        parents = loop.population if self._has_survivors else []
        survivors = loop.select(run, parents + results, host)
        is_start = self._is_first_generation and state.generation == 0
        if ends_generation and run.unreported and not is_start:
            run.finish_generation(survivors, host)
        elif ends_generation or not self._has_survivors:
            # A journal may have brought a run that has already converged.
            run.measure_progress()
        run.is_underway = self._has_survivors = True
        loop.population[:], state._run = survivors.individuals, run
        self._nevals += sum(self._waiting.pop(id(one), None) is not None for one in results)
        if not ends_generation:
            return
        if not self._is_first_generation:
            state.generation += 1
            loop.log.record(loop.population, state, self._nevals, run.reports.latest)
        elif self._start.is_logged:
            loop.log.record(loop.population, state, self._nevals, None)
        self._nevals, self._is_first_generation = 0, False

    def keep(self, results: list[Individual]) -> None:
        loop = self._loop
        run, host = loop.prepare_step()
        run.tell(results, host)
        run.pending = run.pending.remove(list(self._waiting.values()))
        loop.state._run = run
        if not self._has_survivors:
            loop.population[:] = self._start.population
            # The failures that have stopped a run are evaluated again by the next call.
            for individual in () if results else self._waiting.values():
                del individual.fitness.values
        loop.show_hall_of_fame(results)
