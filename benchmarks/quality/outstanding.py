"""Eight results always outstanding and told one by one, against batches of eight."""

from concurrent.futures import Executor, ProcessPoolExecutor

import numpy as np

from benchmarks.quality.evaluated import igd
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from benchmarks.runs import logged, outstanding_runs

PROBLEMS = {
    "tuned on": ("zdt1", "zdt2_10", "dtlz2", "RE21", "welded_beam", "grid_zdt1"),
    "held out": ("shifted_zdt3_10", "wfg4", "UF1", "bbob1", "truss2d", "osy", "tnk", "clutch"),
}
BUDGETS = {True: 300, False: 1000}
"""These are the evaluations of a screened run, and of an unscreened one."""
LIMIT = 1.15


def score(framework: str, problem: str, seed: int, screen: bool) -> list[float]:
    """Return the IGD in batches and one by one, and the repeats and losses of the latter."""
    settings = framework, problem, BUDGETS[screen], seed, screen
    batched, _ = outstanding_runs.run(*settings, one_by_one=False)
    single, lost = outstanding_runs.run(*settings, one_by_one=True)
    repeats = round(logged.repeats(single) * len(single))
    return [igd(problem, batched), igd(problem, single), repeats, lost]


def compare(framework: str, screen: bool, group: str, seeds: range, pool: Executor) -> None:
    jobs = [[pool.submit(score, framework, p, s, screen) for s in seeds] for p in PROBLEMS[group]]
    # Its axes are the problem, the seed, and the four figures of `score`.
    scores = np.array([[job.result() for job in runs] for runs in jobs])
    batched, single = np.exp(np.log(scores[:, :, :2]).mean(axis=1)).T
    ratios = single / batched
    title = f"{framework}, {'screened' if screen else 'unscreened'}, problems {group}"
    lines = zip(PROBLEMS[group], batched, single, ratios, strict=True)
    rows = [[problem, *(f"{value:.3g}" for value in values)] for problem, *values in lines]
    table(f"IGD x 1000: {title}", ["", "batches", "one by one", "ratio"], rows)
    repeats, lost = scores[:, :, 2:].sum(axis=(0, 1))
    print(f"\nThe mean ratio is {geometric_mean(ratios):.3f}.")
    target(f"{title}: no repeat, none lost", f"{repeats:.0f} and {lost:.0f}", repeats == lost == 0)
    if screen:
        mean = geometric_mean(ratios)
        target(f"{title}: IGD at most {LIMIT} of the batches'", f"{mean:.3f}", mean <= LIMIT)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--frameworks", nargs="+", default=["pymoo", "DEAP"])
    parser.add_argument("--groups", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    parser.add_argument("--only", choices=["screened", "unscreened"])
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    screens = [True, False] if args.only is None else [args.only == "screened"]
    with ProcessPoolExecutor(args.jobs) as pool:
        for screen in screens:
            for framework in args.frameworks:
                for group in args.groups:
                    compare(framework, screen, group, seeds, pool)


if __name__ == "__main__":
    main()
