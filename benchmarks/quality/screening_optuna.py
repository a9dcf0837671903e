"""Screening beside Optuna's TPE and, if torch is installed, its Gaussian process."""

import argparse
import importlib.util
import time

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.problems.expensive import FAMILIES
from benchmarks.quality.evaluated import OURS, POPULATION, curves, igd, show
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import options, results
from benchmarks.report import target
from benchmarks.runs import logged

BUDGETS = (100, 200)
SIX = ("zdt2_10", "dtlz2", "RE21", "welded_beam", "grid_bbob1", "reducer")


def scored_and_timed(name: str, problem: str, generations: int, seed: int, size: int) -> Array:
    # A first generation loads what either needs.
    logged.run(name, problem, 1 + (name == OURS), seed, size)
    start = time.process_time()
    log = logged.run(name, problem, generations, seed, size)
    seconds = time.process_time() - start
    return np.array([igd(problem, log), seconds])


def beside_the_gaussian_process(args: argparse.Namespace) -> None:
    args.seeds, generations = min(args.seeds, 3), dict.fromkeys(SIX, BUDGETS[0] // POPULATION)
    runs = results(scored_and_timed, ("GP", OURS), generations, args, POPULATION)
    theirs, ours = (
        np.exp(np.log([runs[name, problem] for problem in SIX]).mean(axis=1)).T
        for name in ("GP", OURS)
    )
    columns = {
        "GP": theirs[0],
        "screened": ours[0],
        "GP, seconds": theirs[1],
        "screened, seconds": ours[1],
    }
    show(f"IGD x 1000 at {BUDGETS[0]} evaluations", SIX, columns)
    quality, cost = map(geometric_mean, ours / theirs)
    target("IGD below the Gaussian process's", f"{quality:.3f}", quality < 1)
    target("in a fiftieth of its time", f"1/{1 / cost:.0f}", cost <= 1 / 50)


def main() -> None:
    args = options(__doc__)
    for family, problems in FAMILIES.items():
        ratios = curves(OURS, problems, BUDGETS, args) / curves("TPE", problems, BUDGETS, args)
        show(
            f"IGD over TPE's, {family}",
            problems,
            dict(zip(map(str, BUDGETS), ratios.T, strict=True)),
        )
        for budget, mean in zip(BUDGETS, map(geometric_mean, ratios.T), strict=True):
            target(f"{family}, IGD below TPE's at {budget} evaluations", f"{mean:.3f}", mean < 1)
    if importlib.util.find_spec("torch"):
        beside_the_gaussian_process(args)
    else:
        print("\nNot run: Optuna's Gaussian process needs `pip install torch`.")


if __name__ == "__main__":
    main()
