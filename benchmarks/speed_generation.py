"""What a generation costs against stock's, early in a run and once the memory is large."""

import gc
import random
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from deap import algorithms, tools

from benchmarks import deap_runs
from benchmarks.problems import make_problem
from benchmarks.pymoo_runs import make_algorithm
from benchmarks.report import table, target
from benchmarks.timing import duration
from pf_archive_deap import KCenterState, eaKCenter

TURN = 10
"""Generations that a run makes before its rival's turn."""
Run = Iterator[int]
"""Each step makes one turn, and gives the size of the memory."""


def in_pymoo(algorithm: object, problem: object) -> Run:
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=1)
    while True:
        for _ in range(TURN):
            algorithm.next()
        yield 0 if algorithm.archive is None else len(algorithm.archive.memory)


def in_deap(ours: bool) -> Run:
    random.seed(1)
    toolbox, state = deap_runs.make_toolbox("bnh"), KCenterState()
    toolbox.register("select", tools.selNSGA2, nd="log")
    population = [toolbox.new() for _ in range(100)]
    loop = partial(eaKCenter, state=state) if ours else algorithms.eaMuPlusLambda
    while True:
        loop(population, toolbox, 100, 100, deap_runs.CXPB, deap_runs.MUTPB, TURN, verbose=False)
        yield len(state.memory) if ours else 0


def two_objectives() -> tuple[Run, ...]:
    names = ("NSGA-II", "KCenterNSGA2")
    return tuple(in_pymoo(make_algorithm(name), make_problem("bnh")) for name in names)


# The generations at which a hundred are timed, with the most that each may cost.
CASES: dict[str, tuple[Callable[[], tuple[Run, ...]], dict[int, float]]] = {
    "KCenterNSGA2, BNH": (two_objectives, {100: 1.2, 2000: 1.5}),
    "eaKCenter, BNH": (lambda: (in_deap(False), in_deap(True)), {100: 1.2, 2000: 1.5}),
}


def main() -> None:
    rows, verdicts = [], []
    for case, (make, limits) in CASES.items():
        for run in make():
            for _ in range(10):
                next(run)  # This loads the kernels.
        gc.collect()
        runs, seconds = make(), []
        for turn in range(1, max(limits) // TURN + 1):
            for run in runs:
                start, held = time.perf_counter(), next(run)
                seconds.append((time.perf_counter() - start) / TURN)
            if (limit := limits.get(turn * TURN)) is not None:
                stock, ours = np.reshape(seconds, (-1, 2))[-100 // TURN :].mean(axis=0)
                ratio = f"{ours / stock:.2f}x"
                rows.append([case, f"{turn * TURN:,}", f"{held:,}", duration(stock), ratio])
                claim = f"{case}, at most {limit}x at generation {turn * TURN:,}"
                verdicts.append((claim, ratio, ours <= limit * stock))
    table("The last hundred generations", ["", "generation", "memory", "stock", "ours"], rows)
    print()
    for verdict in verdicts:
        target(*verdict)


if __name__ == "__main__":
    main()
