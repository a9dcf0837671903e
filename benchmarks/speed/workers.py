"""Eight workers whose evaluations sleep 0.2 to 2 s: how busy they are, and how soon a front is."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.quality.evaluated import igd
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from benchmarks.runs import worker_runs
from benchmarks.runs.worker_runs import AT_ONCE, BATCHES, TPE, WORKERS

PROBLEMS = {
    "pymoo": ("zdt3_10", "dtlz2", "wfg4", "welded_beam", "truss2d", "osy"),
    "DEAP": ("zdt3_10", "dtlz2", "wfg4"),
}
BUDGETS = {BATCHES: 304, AT_ONCE: 400, TPE: 400}
"""The others go on for longer than the batches, in case they need more evaluations."""
SHARES = np.linspace(0.01, 1, 100)
"""The IGD is taken at these shares of the batched run's time."""
LEAST_BUSY, MOST_TIME = 0.85, 0.65


def trace_igd(problem: str, log: Array, moments: Array) -> Array:
    """Return the IGD of all that has been evaluated by each moment."""
    # A log for `igd` has one column after the violation.
    return np.array([igd(problem, log[log[:, -1] <= moment, :-1]) for moment in moments])


def find_share(log_ratios: Array) -> float:
    """Return the first share at which the mean of some runs has matched the batches' front."""
    is_reached = log_ratios.reshape(-1, len(SHARES)).mean(axis=0) <= 0
    return float(SHARES[is_reached.argmax()]) if is_reached.any() else np.inf


def compare(framework: str, ways: Sequence[str], seeds: range, pool: Executor) -> None:
    problems = PROBLEMS[framework]
    jobs = {
        (way, problem, seed): pool.submit(
            worker_runs.run, framework, way, problem, BUDGETS[way], seed
        )
        for problem in problems
        for seed in seeds
        for way in ways
    }
    runs = {key: job.result() for key, job in jobs.items()}
    busy = np.empty((len(ways), len(problems), len(seeds)))
    log_ratios = np.empty((*busy.shape, len(SHARES)))
    for (way, problem, seed), (log, seconds) in runs.items():
        place = ways.index(way), problems.index(problem), seeds.index(seed)
        busy[place] = (log[:, -1] - log[:, -2]).sum() / (WORKERS * seconds)
        batched, batched_seconds = runs[BATCHES, problem, seed]
        goal = igd(problem, batched[:, :-1])
        log_ratios[place] = np.log(trace_igd(problem, log, SHARES * batched_seconds) / goal)

    def describe(chosen: int | slice) -> list[str]:
        cells = [f"{one[chosen].mean():.0%}" for one in busy]
        cells += [f"{find_share(one[chosen]):.2f}" for one in log_ratios]
        middle = np.searchsorted(SHARES, MOST_TIME)
        return cells + [f"{np.exp(one[chosen][..., middle].mean()):.2f}" for one in log_ratios]

    figures = "busy", "time to the batches' front", f"IGD at {MOST_TIME} of their time over theirs"
    rows = [[problem, *describe(place)] for place, problem in enumerate(problems)]
    header = ["", *(f"{figure}: {way}" for figure in figures for way in ways)]
    table(f"{framework}, screened", header, [*rows, ["all", *describe(slice(None))]])
    print()
    ours = ways.index(AT_ONCE)
    share, mean_busy = find_share(log_ratios[ours]), busy[ours].mean()
    target(f"workers at least {LEAST_BUSY:.0%} busy", f"{mean_busy:.1%}", mean_busy >= LEAST_BUSY)
    target(f"the batches' front in {MOST_TIME} of their time", f"{share:.2f}", share <= MOST_TIME)


def main() -> None:
    parser = make_parser(__doc__)
    # A run mostly sleeps, so two can share a core.
    parser.set_defaults(seeds=3, jobs=2 * (os.cpu_count() or 1))
    parser.add_argument("--frameworks", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with ProcessPoolExecutor(args.jobs) as pool:
        for framework in args.frameworks:
            ways = [BATCHES, AT_ONCE, TPE] if framework == "pymoo" else [BATCHES, AT_ONCE]
            compare(framework, ways, seeds, pool)


if __name__ == "__main__":
    main()
