"""One seeded run on eight workers, whose results come back in batches or one by one."""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array
from benchmarks.problems.operators import operators
from benchmarks.runs import deap_runs, logged
from pf_archive_deap import KCenterState, selKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, evaluations

WORKERS, POPULATION = 8, 20


class Loop(NamedTuple):
    """A run whose first population is evaluated."""

    ask: Callable[[int], list[Any]]
    evaluate_and_tell: Callable[[list[Any]], None]
    count_kept: Callable[[], int]
    """How many evaluations a screened run holds."""


def start_pymoo(problem: Problem, screen: bool, seed: int) -> Loop:
    algorithm = KCenterNSGA2(POPULATION, screen=screen, **operators(problem))
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=seed).next()

    def ask(n: int) -> list[Any]:
        algorithm.n_offsprings = n
        return list(algorithm.ask())

    def evaluate_and_tell(children: list[Any]) -> None:
        algorithm.tell(infills=algorithm.evaluator.eval(problem, Population.create(*children)))

    return Loop(ask, evaluate_and_tell, lambda: len(evaluations(algorithm)))


def start_deap(problem: Problem, screen: bool, seed: int) -> Loop:
    random.seed(seed)
    toolbox, state = deap_runs.make_toolbox(problem), KCenterState()
    population = [toolbox.new() for _ in range(POPULATION)]
    deap_runs.evaluate(population, toolbox)

    def ask(n: int) -> list[Any]:
        chances = deap_runs.CXPB, deap_runs.MUTPB
        return varIntensify(population, toolbox, n, *chances, state=state, screen=screen)

    def evaluate_and_tell(children: list[Any]) -> None:
        deap_runs.evaluate(children, toolbox)
        population[:] = selKCenter(population + children, POPULATION)

    return Loop(ask, evaluate_and_tell, lambda: len(state.evaluations))


def run(
    framework: str, problem: str, budget: int, seed: int, screen: bool, one_by_one: bool
) -> tuple[Array, int]:
    """Return the log of all evaluations, and how many of them a screened run has lost.

    One by one, any of the eight outstanding results is the next to come, with equal chance.
    """
    instance, rows = logged.make_logged_problem(problem)
    loop = (start_pymoo if framework == "pymoo" else start_deap)(instance, screen, seed)
    order = np.random.default_rng(seed)
    outstanding: list[Any] = []
    left = budget - POPULATION
    while left or outstanding:
        if count := min(WORKERS - len(outstanding), left):
            outstanding += loop.ask(count)
            left -= count
        if one_by_one:
            loop.evaluate_and_tell([outstanding.pop(order.integers(len(outstanding)))])
        else:
            loop.evaluate_and_tell(outstanding)
            outstanding = []
    log = np.vstack(rows)
    return log, len(log) - loop.count_kept() if screen else 0
