"""What a generation costs beside a git revision: speed.regression REVISION"""

import argparse
import os
import time

import numpy as np

from benchmarks.problems.expensive import make_problem
from benchmarks.report import table, target
from benchmarks.revision import start_workers
from benchmarks.runs import deap_runs, pymoo_runs
from benchmarks.speed.timing import duration

LIMIT = 1.1
CASES = (
    # The contender, the problem, the population and the generations.
    ("KCenterNSGA2", "zdt3", 100, 60),
    ("KCenterNSGA2", "welded_beam", 100, 60),
    ("KCenterNSGA2", "three_dtlz2", 100, 40),
    ("KCenterNSGA2", "zdt3", 20, 100),
    ("KCenterNSGA2", "bnh", 12, 100),
    ("KCenterNSGA2", "grid_zdt1", 40, 60),
    ("KCenterNSGA2", "mixed_wfg4", 40, 30),
    ("intensify(NSGA-II)", "zdt3", 100, 40),
    ("eaKCenter", "zdt3", 100, 60),
    ("eaKCenter", "bnh", 20, 100),
    ("eaKCenter", "tour", 100, 20),
    ("KCenterNSGA2, screened", "zdt2_10", 20, 15),
    ("KCenterNSGA2, screened", "reducer", 20, 8),
    ("eaKCenter, screened", "dtlz2", 20, 15),
)


def time_generation(name: str, problem: str, size: int, generations: int, seed: int) -> float:
    runs = deap_runs if name.startswith("ea") else pymoo_runs
    instance = make_problem(problem)
    start = time.perf_counter()
    runs.run(name, instance, generations, seed, size)
    return (time.perf_counter() - start) / generations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", nargs="?", default="HEAD")
    parser.add_argument("--seeds", type=int, default=15, help="how many runs each side makes")
    args = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        # The cores of a virtual machine differ in speed, so both sides get the same one.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # Otherwise a side without cached kernels would run them as Python for a while.
    os.environ["PF_ARCHIVE_EAGER"] = "1"
    rows, ratios = [], []
    with start_workers(args.revision, 1) as before, start_workers(None, 1) as now:
        for case in CASES:
            # The two take turns, so that a busy moment slows both. The first runs load the kernels.
            pairs = [
                [workers.apply(time_generation, (*case, seed)) for workers in (before, now)]
                for seed in range(args.seeds + 1)
            ]
            seconds = np.array(pairs[1:])
            ratios.append(float(np.median(seconds[:, 1] / seconds[:, 0])))
            times = map(duration, np.median(seconds, axis=0))
            rows.append([*map(str, case[:3]), *times, f"{ratios[-1]:.2f}x"])
    header = ["", "problem", "population", args.revision, "now", "ratio"]
    table("A generation, as the median of the seeds", header, rows)
    print()
    measured = f"{min(ratios):.2f}x to {max(ratios):.2f}x"
    target(f"at most {LIMIT}x of {args.revision}", measured, max(ratios) <= LIMIT)


if __name__ == "__main__":
    main()
