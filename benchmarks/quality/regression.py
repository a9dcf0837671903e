"""The IGD beside that of a git revision, on paired seeds: quality.regression REVISION"""

from multiprocessing.pool import Pool
from typing import NamedTuple

import numpy as np
from pymoo.optimize import minimize

from benchmarks.problems import expensive
from benchmarks.problems.catalogue import DISCRETE, REAL_WORLD, STANDARD, Array
from benchmarks.problems.operators import operators
from benchmarks.quality.evaluated import igd
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from benchmarks.revision import start_workers
from benchmarks.runs import deap_runs, logged, pymoo_runs

NOISE = 3
"""A change counts once it is more than so many standard errors."""


class Suite(NamedTuple):
    contender: str
    problems: tuple[str, ...]
    population: int
    evaluations: int
    batch: int | None = None
    """By default it is as large as the population."""


REAL, INTEGER = expensive.FAMILIES["real"], DISCRETE["integer"]
MIXED, WIDE = DISCRETE["mixed"], expensive.FAMILIES["three objectives"]
RISKY = tuple(name for names in expensive.RISKS.values() for name in names)
SCREENED = "KCenterNSGA2, screened"
SUITES = {
    "pymoo": Suite("KCenterNSGA2", STANDARD + REAL_WORLD, 100, 5000),
    "pymoo, other variables": Suite("KCenterNSGA2", INTEGER + MIXED + WIDE, 40, 2000),
    "intensify": Suite("intensify(NSGA-II)", REAL, 40, 2000),
    "DEAP": Suite("eaKCenter", (*REAL, *INTEGER, "knapsack", "tour"), 40, 2000),
    "pymoo, batches of 2": Suite("KCenterNSGA2", REAL, 20, 600, 2),
    "screened": Suite(SCREENED, REAL + INTEGER + MIXED + WIDE, 20, 300),
    "screened, risky": Suite(SCREENED, RISKY, 20, 300),
    "screened, DEAP": Suite("eaKCenter, screened", REAL, 20, 300),
    "screened, batches of 4": Suite(SCREENED, REAL, 20, 160, 4),
}


def run_and_log(suite: tuple, problem: str, seed: int) -> Array:
    contender, _, size, evaluations, batch = suite
    instance, rows = logged.make_logged_problem(problem)
    if contender.startswith("ea"):
        deap_runs.run(contender, instance, evaluations // size, seed, size)
    else:
        options = operators(instance) | {"n_offsprings": batch}
        algorithm = pymoo_runs.make_algorithm(contender, size, **options)
        minimize(instance, algorithm, ("n_eval", evaluations), seed=seed)
    return np.vstack(rows)


def measure_log_ratios(suite: Suite, seeds: range, before: Pool, now: Pool) -> Array:
    """Return one row a problem and one column a seed. The IGD is that of all that was evaluated."""
    rows = []
    for problem in suite.problems:
        jobs = [(tuple(suite), problem, seed) for seed in seeds]
        sides = [workers.starmap_async(run_and_log, jobs) for workers in (before, now)]
        old, new = ([igd(problem, log) for log in side.get()] for side in sides)
        rows.append(np.log(np.divide(new, old)))
    return np.array(rows)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("revision", nargs="?", default="HEAD")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=SUITES)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    rows, worse = [], []
    with start_workers(args.revision, args.jobs) as before, start_workers(None, args.jobs) as now:
        for name in args.only:
            logs = measure_log_ratios(SUITES[name], seeds, before, now)
            means, errors = logs.mean(axis=1), logs.std(axis=1, ddof=1) / np.sqrt(len(seeds))
            error = np.linalg.norm(errors) / len(errors)
            changed = [
                f"{problem} {np.exp(mean):.2f}"
                for problem, mean, own_error in zip(
                    SUITES[name].problems, means, errors, strict=True
                )
                if abs(mean) > NOISE * own_error
            ]
            if means.mean() > NOISE * error or (means > NOISE * errors).any():
                worse.append(name)
            ratio = f"{np.exp(means.mean()):.3f} ±{error:.3f}"
            rows.append(
                [name, str(len(means)), f"{np.mean(logs == 0):.0%}", ratio, ", ".join(changed)]
            )
    header = ["", "problems", "equal runs", "ratio", "changed beyond noise"]
    table(f"IGD over that of {args.revision}", header, rows)
    print()
    target("nothing is worse beyond noise", "; ".join(worse) or "nothing is", not worse)


if __name__ == "__main__":
    main()
