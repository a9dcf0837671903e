"""Import plus first call in a new process, with an empty compilation cache and with a full one."""

import os
import subprocess
import sys
import tempfile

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


def seconds(code: str, cache: str) -> float:
    timed = f"from time import perf_counter as now; start = now()\n{code}\nprint(now() - start)"
    command = [sys.executable, "-c", f"{FRONT}\n{timed}"]
    return float(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}))


def main() -> None:
    times = {}
    for name, code in CALLS.items():
        with tempfile.TemporaryDirectory() as cache:
            times[name] = seconds(code, cache), min(seconds(code, cache) for _ in range(3))
    rows = [[name, *map(duration, pair)] for name, pair in times.items()]
    table("Import plus first call", ["", "first ever", "afterwards"], rows)
    print()
    cold, warm = map(max, zip(*times.values(), strict=True))
    target("first ever call under 15 s", duration(cold), cold < 15)
    target("afterwards under 1.5 s", duration(warm), warm < 1.5)


if __name__ == "__main__":
    main()
