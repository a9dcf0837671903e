"""The processor time in which we reach the front that a peer has after 250 generations.

The functions are cheap, and every contender evaluates whole batches. A front is reached once our
population's IGD is as low as that of the peer's median run. Scoring is not timed.
"""

import argparse
import random
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pygmo
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.problems.suites import Suite
from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.report import print_row, table, target
from benchmarks.runs import deap_runs, pymoo_runs
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2

# pygmo's NSGA-II takes no constraints.
PROBLEMS = Suite(
    ("zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz2", "wfg4", "shifted_zdt1", "shifted_zdt3"),
    ("dtlz7", "kursawe", "wfg7", "shifted_zdt2"),
)
SIZE, GENERATIONS = 100, 250
MOST_GENERATIONS = 1000
"""A run of ours that has not arrived by then counts with the time that it has taken."""
LIMITS = {"pymoo": 0.13, "pygmo": 0.55}


class ForPygmo:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def get_bounds(self) -> tuple[Array, Array]:
        return self.problem.bounds()

    def get_nobj(self) -> int:
        return 2

    def fitness(self, x: Array) -> Array:
        return self.problem.evaluate(x)

    def batch_fitness(self, values: Array) -> Array:
        return self.problem.evaluate(values.reshape(-1, self.problem.n_var)).ravel()


def run_pygmo(problem: Problem, seed: int) -> Array:
    batches = pygmo.bfe(pygmo.member_bfe())
    nsga2 = pygmo.nsga2(gen=GENERATIONS - 1, seed=seed)
    nsga2.set_bfe(batches)
    population = pygmo.population(ForPygmo(problem), SIZE, b=batches, seed=seed)
    return pygmo.algorithm(nsga2).evolve(population).get_f()


def step_in_pymoo(problem: Problem, seed: int, scored: Callable[[Callable], bool]) -> None:
    algorithm = KCenterNSGA2(SIZE).setup(problem, termination=("n_gen", 10**9), seed=seed)
    for _ in range(MOST_GENERATIONS):
        algorithm.next()
        if scored(lambda: algorithm.opt.get("F")):
            return


def step_in_deap(problem: Problem, seed: int, scored: Callable[[Callable], bool]) -> None:
    random.seed(seed)
    toolbox, state = deap_runs.make_toolbox(problem), KCenterState()
    population = [toolbox.new() for _ in range(SIZE)]
    rates = deap_runs.CXPB, deap_runs.MUTPB
    for _ in range(MOST_GENERATIONS):
        eaKCenter(population, toolbox, SIZE, SIZE, *rates, 1, verbose=False, state=state)
        if scored(lambda: np.array([one.fitness.values for one in population])):
            return


PEERS = {
    "pymoo": (lambda p, seed: pymoo_runs.run("NSGA-II", p, GENERATIONS, seed), step_in_pymoo),
    "pygmo": (run_pygmo, step_in_pymoo),
    "DEAP": (lambda p, seed: deap_runs.run("selNSGA2", p, GENERATIONS, seed), step_in_deap),
}
"""Each has its own run, and ours that stands beside it."""


def time_ours(step: Callable, name: str, seed: int, goal: float) -> float:
    problem, scoring = make_problem(name), 0.0

    def scored(read_front: Callable[[], Array]) -> bool:
        nonlocal scoring
        began = time.process_time()
        igd = reference(name).score([read_front()]).igd[0]
        scoring += time.process_time() - began
        return igd <= goal

    began = time.process_time()
    step(problem, seed, scored)
    return time.process_time() - began - scoring


def time_peer(run: Callable, name: str, seed: int) -> tuple[float, float]:
    """Return its seconds, and its IGD."""
    problem, began = make_problem(name), time.process_time()
    front = run(problem, seed)
    return time.process_time() - began, reference(name).score([front]).igd[0]


def compare(name: str, seeds: range) -> Iterator[float]:
    """Yield our median time over that of each peer."""
    for run, step in PEERS.values():
        theirs, goal = np.median(list(map(partial(time_peer, run, name), seeds)), axis=0)
        yield float(np.median([time_ours(step, name, seed, goal) for seed in seeds]) / theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="how many seeds")
    seeds = range(1, 1 + parser.parse_args().seeds)
    # This loads the kernels.
    time_ours(step_in_pymoo, "zdt3", 0, goal=4.0)

    table("Our time over the peer's", ["", "", *PEERS], [])
    means = {}
    for part, names in (("tuned on", PROBLEMS.tuned), ("held out", PROBLEMS.held_out)):
        ratios = []
        for name in names:
            ratios.append(list(compare(name, seeds)))
            print_row([part, name, *(f"{ratio:.2f}" for ratio in ratios[-1])])
        means[part] = dict(zip(PEERS, map(geometric_mean, np.transpose(ratios)), strict=True))
        print_row([part, "mean", *(f"{mean:.3f}" for mean in means[part].values())])
    print()
    for part, own in means.items():
        for peer, limit in LIMITS.items():
            claim = f"{part}, at most {limit} of {peer}'s time"
            target(claim, f"{own[peer]:.3f}", own[peer] <= limit)


if __name__ == "__main__":
    main()
