"""What a generation costs against stock's, early in a run and once the memory is large."""

import argparse
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from deap import algorithms, tools

from benchmarks.problems import catalogue, many
from benchmarks.report import table, target
from benchmarks.runs import deap_runs
from benchmarks.runs.pymoo_runs import make_algorithm
from benchmarks.speed.timing import duration
from pf_archive_deap import KCenterState, eaKCenter

TIMED = 100
TURN = 10
"""Generations that a run makes before its rival's turn."""
Run = Iterator[int]
"""Each step makes one turn, and gives the size of the memory."""


def in_pymoo(name: str, size: int, ours: bool, make: Callable = catalogue.make_problem) -> Run:
    algorithm = make_algorithm("KCenterNSGA2" if ours else "NSGA-II", size)
    algorithm.setup(make(name), termination=("n_gen", 10**9), seed=1)
    while True:
        for _ in range(TURN):
            algorithm.next()
        yield len(algorithm.archive.memory) if ours else 0


def in_deap(name: str, size: int, ours: bool) -> Run:
    random.seed(1)
    toolbox, state = deap_runs.make_toolbox(name), KCenterState()
    toolbox.register("select", tools.selNSGA2, nd="log")
    population = [toolbox.new() for _ in range(size)]
    loop = partial(eaKCenter, state=state) if ours else algorithms.eaMuPlusLambda
    while True:
        loop(population, toolbox, size, size, deap_runs.CXPB, deap_runs.MUTPB, TURN, verbose=False)
        yield len(state.memory) if ours else 0


class Case(NamedTuple):
    run: Callable[[str, int, bool], Run]
    problems: tuple[str, ...]
    sizes: tuple[int, ...]
    generations: tuple[int, ...]
    limit: float | None


TWO, THREE = ("bnh", "welded_beam", "zdt3"), ("dtlz2", "dtlz7")
in_pymoo_wide = partial(in_pymoo, make=many.make_problem)
CASES = {
    "pymoo": Case(in_pymoo, TWO, (100,), (100, 2000), 1.1),
    "small": Case(in_pymoo, TWO, (12, 20), (100,), 1.5),
    "three": Case(in_pymoo_wide, THREE, (100,), (100, 500), 1.4),
    "deap": Case(in_deap, TWO, (100,), (100, 2000), 1.8),
    "small-deap": Case(in_deap, TWO, (20,), (100,), None),
}


def timed(start: Callable[[bool], Run], generations: tuple[int, ...]) -> list[tuple]:
    """At each generation the memory, and the mean seconds of stock's and our last TIMED."""
    stock, ours, done, found = start(False), start(True), 0, []
    for generation in generations:
        # Stock has no memory, so it needs to run only while it is timed.
        for _ in range((generation - TIMED - done) // TURN):
            next(ours)
        seconds, done = [0.0, 0.0], generation
        for _ in range(TIMED // TURN):
            for which, run in enumerate((stock, ours)):
                begun, held = time.perf_counter(), next(run)
                seconds[which] += (time.perf_counter() - begun) / TIMED
        found.append((held, *seconds))
    return found


def measure(name: str, case: Case) -> None:
    rows, ratios = [], {generation: [] for generation in case.generations}
    for problem in case.problems:
        for size in case.sizes:
            # The first of these also loads the kernels.
            repeats = [timed(partial(case.run, problem, size), case.generations) for _ in range(3)]
            for generation, *results in zip(case.generations, *repeats, strict=True):
                held, stock, ours = map(min, zip(*results, strict=True))
                ratios[generation].append(ours / stock)
                where = [problem, f"{size}", f"{generation:,}", f"{held:,}"]
                rows.append([*where, duration(stock), duration(ours), f"{ours / stock:.2f}x"])
    header = ["", "population", "generation", "memory", "stock", "ours", "ratio"]
    table(f"{name}: a generation, as the mean of the last {TIMED}", header, rows)
    print()
    for generation, found in ratios.items() if case.limit else ():
        claim = f"{name}, at most {case.limit}x stock at generation {generation:,}"
        target(claim, f"{min(found):.2f}x to {max(found):.2f}x", max(found) <= case.limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    for name in parser.parse_args().only:
        measure(name, CASES[name])


if __name__ == "__main__":
    main()
