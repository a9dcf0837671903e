"""What a generation costs against stock's, early in a run and once the memory is large."""

import random
import time
from collections.abc import Iterator
from functools import partial

from deap import algorithms, tools

from benchmarks.problems.catalogue import make_problem
from benchmarks.report import table, target
from benchmarks.runs import deap_runs
from benchmarks.runs.pymoo_runs import make_algorithm
from benchmarks.speed.timing import duration
from pf_archive_deap import KCenterState, eaKCenter

LIMITS, TIMED = {100: 1.2, 2000: 1.5}, 100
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


def in_deap(nd: str | None) -> Run:
    """eaMuPlusLambda with this sort in selNSGA2; with None, eaKCenter."""
    ours = nd is None
    random.seed(1)
    toolbox, state = deap_runs.make_toolbox("bnh"), KCenterState()
    toolbox.register("select", tools.selNSGA2, nd=nd)
    population = [toolbox.new() for _ in range(100)]
    loop = partial(eaKCenter, state=state) if ours else algorithms.eaMuPlusLambda
    while True:
        loop(population, toolbox, 100, 100, deap_runs.CXPB, deap_runs.MUTPB, TURN, verbose=False)
        yield len(state.memory) if ours else 0


def against_pymoo() -> dict[str, Run]:
    names = ("NSGA-II", "KCenterNSGA2")
    return {name: in_pymoo(make_algorithm(name), make_problem("bnh")) for name in names}


def against_deap() -> dict[str, Run]:
    sorts = {"selNSGA2": "standard", 'selNSGA2, nd="log"': "log", "eaKCenter": None}
    return {name: in_deap(nd) for name, nd in sorts.items()}


def main() -> None:
    rows, verdicts = [], []
    for make in (against_pymoo, against_deap):
        *_, run = make().values()
        for _ in range(15):
            next(run)  # This loads the kernels.
        runs, done = make(), 0
        *peers, ours = runs
        for generation, limit in LIMITS.items():
            # Stock has no memory, so it needs to run only while it is timed.
            for _ in range((generation - TIMED - done) // TURN):
                next(runs[ours])
            seconds, done = dict.fromkeys(runs, 0.0), generation
            for _ in range(TIMED // TURN):
                for name, run in runs.items():
                    start, held = time.perf_counter(), next(run)
                    seconds[name] += (time.perf_counter() - start) / TIMED
            for peer in peers:
                ratio = seconds[ours] / seconds[peer]
                row = [ours, f"{generation:,}", f"{held:,}", peer, duration(seconds[peer])]
                rows.append([*row, f"{ratio:.2f}x"])
                claim = f"{ours} at most {limit}x {peer} at generation {generation:,}"
                verdicts.append((claim, f"{ratio:.2f}x", ratio <= limit))
    header = ["", "generation", "memory", "against", "its time", "ours"]
    table(f"A generation on BNH, over the last {TIMED}", header, rows)
    print()
    for verdict in verdicts:
        target(*verdict)


if __name__ == "__main__":
    main()
