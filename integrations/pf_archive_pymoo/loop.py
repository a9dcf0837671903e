"""A pymoo algorithm's side of a generation, as the core's driver and its resuming need it."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.termination import TerminateIfAll, Termination

from pf_archive._run.loop import First, Limits
from pf_archive._search.host import Host
from pf_archive_pymoo.algorithms import swapped
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.individuals import get_failure, list_individuals, make_population
from pf_archive_pymoo.records import call_problem_callback
from pf_archive_pymoo.start import sample_first


class PymooLoop:
    def __init__(self, algorithm: Algorithm, connection: Connection) -> None:
        self._algorithm, self._connection = algorithm, connection
        self._offspring: list[Individual] = []

    @property
    def size(self) -> int:
        return int(self._algorithm.pop_size)

    def build_host(self, sample: Sequence[Individual]) -> Host[Individual]:
        return self._connection.build_host_for(self._algorithm, sample)

    def sample(self) -> First | None:
        if self._algorithm.is_initialized or self._connection.run.table.open:
            return None
        self._algorithm._initialize()
        return sample_first(self._algorithm, self._connection)

    def begin(self, first: list[Individual]) -> None:
        self._stamp(first)

    def jump(self, generation: int, seconds: float, has_finished: bool) -> None:
        algorithm = self._algorithm
        algorithm.n_iter = max(algorithm.n_iter or 0, generation + 1)
        algorithm.start_time = time.time() - seconds
        if has_finished:
            algorithm.termination.terminate()

    def count_left(self, is_generation_open: bool) -> Limits:
        algorithm, most = self._algorithm, _find_maxima(self._algorithm.termination)
        generations = most.generations - algorithm.n_iter + (not is_generation_open)
        return Limits(most.evaluations - algorithm.evaluator.n_eval, generations)

    def is_over(self) -> bool:
        termination = self._algorithm.termination
        if termination.has_terminated():
            # The generations that are still under way must not take that back.
            termination.terminate()
        is_late = time.time() - self._algorithm.start_time >= _find_maxima(termination).seconds
        return bool(termination.force_termination or is_late)

    def plan_generation(self) -> int:
        return int(self._algorithm.n_offsprings)

    def breed(self, n: int) -> list[Individual]:
        with swapped(self._algorithm, n_offsprings=n):
            return self._stamp(list_individuals(self._algorithm._infill()))

    def show(self, results: list[Individual], cost: int) -> None:
        evaluator = self._algorithm.evaluator
        getattr(evaluator, "wrapped", evaluator).n_eval += cost
        call_problem_callback(
            self._algorithm.problem, [one for one in results if not get_failure(one)]
        )
        if results and evaluator.callback:
            evaluator.callback(make_population(results))
        self._offspring += results

    def list_members(self) -> list[Individual]:
        return list_individuals(self._algorithm.pop) if self._algorithm.is_initialized else []

    def survive(self, members: list[Individual], news: list[Individual]) -> None:
        """Do as `advance`, up to where that ends the generation."""
        algorithm, infills = self._algorithm, make_population(self._stamp(news))
        algorithm.off, algorithm.pop = infills, make_population(members or news)
        if members:
            algorithm._advance(infills=infills)
        else:
            algorithm._initialize_advance(infills=infills)
        algorithm.is_initialized = True
        algorithm._set_optimum()
        if algorithm.archive is not None and news:
            algorithm.archive = algorithm.archive.add(infills)

    def end_generation(self) -> None:
        if self._offspring:
            self._algorithm.off, self._offspring = make_population(self._offspring), []
        self._algorithm._post_advance()

    def _stamp(self, individuals: list[Individual]) -> list[Individual]:
        """pymoo notes on each individual the generation that has asked for it."""
        generation = self._algorithm.n_iter
        for individual in individuals:
            individual.data = {"n_gen": generation, "n_iter": generation} | individual.data
        return individuals


class _Maxima(NamedTuple):
    evaluations: float = math.inf
    generations: float = math.inf
    seconds: float = math.inf


def _find_maxima(termination: Termination) -> _Maxima:
    """Look for the attributes of pymoo's own terminations, also in those that combine others."""
    if isinstance(termination, TerminateIfAll):
        return _Maxima()
    values = (getattr(termination, name, None) for name in ("n_max_evals", "n_max_gen", "max_time"))
    own = _Maxima(*(math.inf if value is None else value for value in values))
    parts = [*getattr(termination, "criteria", ()), *getattr(termination, "terminations", ())]
    return _Maxima(*map(min, zip(own, *map(_find_maxima, parts), strict=True)))
