"""A new process, with an empty kernel cache and with a full one: first calls, and whole runs."""

import itertools
import os
import subprocess
import sys
import tempfile
import time

from benchmarks.report import table, target
from benchmarks.speed.timing import duration

FRONT = "x = [i / 300 for i in (*range(100), 150, *range(200, 300))]; F = [(a, 1 - a) for a in x]"
CALLS = {
    "cluster": "import pf_archive; pf_archive.cluster(F, 10)",
    "cluster, sum": "import pf_archive; pf_archive.cluster(F, 10, objective='sum')",
    "select": "import pf_archive; pf_archive.select(F, 100)",
    "KCenterSurvival": """
import numpy
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pf_archive_pymoo import KCenterSurvival
KCenterSurvival().do(Problem(n_obj=2), Population.new(F=numpy.array(F)), n_survive=100)""",
    "selKCenter": """
from deap import base, creator
from pf_archive_deap import selKCenter
creator.create("Fitness", base.Fitness, weights=(-1, -1))
creator.create("Individual", list, fitness=creator.Fitness)
individuals = [creator.Individual() for _ in F]
for individual, values in zip(individuals, F):
    individual.fitness.values = values
selKCenter(individuals, 100)""",
}
PYMOO = """
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from {} as Algorithm
minimize(get_problem("{}"), Algorithm(pop_size=100), ("n_gen", {}), seed=1)"""
STOCK, OURS = "pymoo.algorithms.moo.nsga2 import NSGA2", "pf_archive_pymoo import KCenterNSGA2"
PROBLEMS = ("zdt1", "zdt3", "welded_beam", "bnh", "dtlz2")
SHORT, LONG = 30, 250


def seconds(code: str, cache: str, *, eager: bool = False) -> float:
    """From the start of the process to its end."""
    start, command = time.perf_counter(), [sys.executable, "-c", f"{FRONT}\n{code}"]
    settings = {"NUMBA_CACHE_DIR": cache, "PF_ARCHIVE_EAGER": str(int(eager))}
    subprocess.run(command, env=os.environ | settings, check=True)
    return time.perf_counter() - start


def cold_and_warm(code: str, full: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as empty:
        return seconds(code, empty), seconds(code, full)


def first_calls(full: str) -> None:
    rows = []
    for name, code in CALLS.items():
        turns = [cold_and_warm(code, full) for _ in range(2)]
        rows.append([name, *map(duration, map(min, *turns))])
    table("Import plus first call", ["", "empty cache", "full cache"], rows)


def runs(full: str) -> None:
    rows, ratios = [], {}
    for generations, problem in itertools.product((SHORT, LONG), PROBLEMS):
        theirs, ours = (PYMOO.format(source, problem, generations) for source in (STOCK, OURS))
        turns = [(seconds(theirs, full), *cold_and_warm(ours, full)) for _ in range(2)]
        stock, cold, warm = map(min, *turns)
        ratios[generations, problem] = cold / stock
        shown = [f"{cold / stock:.1f}x", f"{warm / stock:.1f}x"]
        rows.append([problem, f"{generations}", duration(stock), *shown])
    table("KCenterNSGA2", ["", "generations", "NSGA-II", "empty cache", "full cache"], rows)
    print()
    for problem in PROBLEMS:
        ratio = ratios[SHORT, problem]
        claim = f"{SHORT} generations of {problem} with an empty cache, at most 5x stock"
        target(claim, f"{ratio:.1f}x", ratio <= 5)


def main() -> None:
    with tempfile.TemporaryDirectory() as full:
        for problem in PROBLEMS:
            seconds(PYMOO.format(OURS, problem, LONG), full, eager=True)
        for code in CALLS.values():
            seconds(code, full, eager=True)
        runs(full)
        first_calls(full)


if __name__ == "__main__":
    main()
