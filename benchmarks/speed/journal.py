"""What a journal adds to an evaluation, and the time and memory of resuming from a long one."""

import os
import random
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

from deap import benchmarks
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

from benchmarks.report import table, target
from benchmarks.runs import deap_runs
from benchmarks.speed.timing import duration, race
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2

POPULATION, VARIABLES, TIMED = 100, 10, 2000
SHORT, LONG = 25_000, 100_000
MOST_ADDED, MOST_SECONDS, MOST_GROWTH = 1e-3, 20, 1.25
"""`MOST_GROWTH` is for an evaluation's share in the long journal over that in the short."""
OPTIONS = {"plain": {}, "screened": {"screen": True}, "noisy": {"noise": True}}


def make_problem() -> FunctionalProblem:
    """It evaluates in turn, so each result has a line and a sync of its own."""
    objectives = [lambda x: x[0], lambda x: benchmarks.zdt1(x)[1]]
    return FunctionalProblem(VARIABLES, objectives, xl=0, xu=1)


def run_pymoo(budget: int, **options: Any) -> None:
    minimize(make_problem(), KCenterNSGA2(POPULATION, **options), ("n_eval", budget), seed=1)


def run_deap(budget: int, **options: Any) -> None:
    random.seed(1)
    toolbox = deap_runs.make_toolbox(make_problem())
    toolbox.register("evaluate", benchmarks.zdt1)
    toolbox.register("map", map)
    population = [toolbox.new() for _ in range(POPULATION)]
    settings = POPULATION, POPULATION, deap_runs.CXPB, deap_runs.MUTPB, budget // POPULATION - 1
    eaKCenter(population, toolbox, *settings, verbose=False, **options)


def measure_added_time(run: Callable[..., None], path: Path) -> tuple[float, float]:
    """Return what a journal adds to an evaluation beyond the sync, and the time of a bare sync."""

    def run_with_journal() -> None:
        path.unlink(missing_ok=True)
        run(TIMED, journal=path)

    def sync_lines() -> None:
        with path.open("wb", buffering=0) as file:
            for _ in range(TIMED):
                file.write(b" " * 400)
                os.fsync(file.fileno())

    times = race({"with": run_with_journal, "without": lambda: run(TIMED), "sync": sync_lines}, 5)
    path.unlink()
    return (times["with"] - times["without"] - times["sync"]) / TIMED, times["sync"] / TIMED


def measure_resuming(
    run: Callable[..., None], size: int, path: Path, **options: Any
) -> list[float]:
    """Return the seconds and the most bytes that it takes to go on for one generation."""
    content = path.read_bytes()
    began = time.perf_counter()
    run(size + POPULATION, journal=path, **options)
    seconds = time.perf_counter() - began
    path.write_bytes(content)
    tracemalloc.start()
    run(size + POPULATION, journal=path, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    path.write_bytes(content)
    return [seconds, peak]


def compare(framework: str, run: Callable[..., None], path: Path) -> None:
    added, sync = measure_added_time(run, path)
    claim = f"{framework}: at most 1 ms an evaluation beyond a sync of {duration(sync)}"
    target(claim, duration(added), added <= MOST_ADDED)

    costs: dict[str, list[float]] = {name: [] for name in OPTIONS}
    for options in OPTIONS.values():
        # This loads and compiles what each option needs.
        run(3 * POPULATION, **options)
    for size in (SHORT, LONG):
        run(size, journal=path)
        for name, options in OPTIONS.items():
            costs[name] += measure_resuming(run, size, path, **options)
    path.unlink()
    rows = [
        [name, duration(short), duration(long), f"{small / 1e6:.0f} MB", f"{large / 1e6:.0f} MB"]
        for name, (short, small, long, large) in costs.items()
    ]
    header = [f"{cost}, {size:,}" for cost in ("time", "memory") for size in (SHORT, LONG)]
    table(f"{framework}: resuming", ["", *header], rows)
    print()
    for name, (short, small, long, large) in costs.items():
        target(f"{name}: at most {MOST_SECONDS} s", duration(long), long <= MOST_SECONDS)
        for cost, growth in (("time", long / short), ("memory", large / small)):
            growth *= SHORT / LONG
            claim = f"{name}: {cost} is linear, within {MOST_GROWTH}"
            target(claim, f"{growth:.2f}x", growth <= MOST_GROWTH)


def main() -> None:
    # The usual folder for temporary files may lie in memory, where a sync does nothing.
    with tempfile.TemporaryDirectory(dir=".") as folder:
        for framework, run in (("pymoo", run_pymoo), ("DEAP", run_deap)):
            compare(framework, run, Path(folder, "run.jsonl"))


if __name__ == "__main__":
    main()
