"""KCenterSampler at 100 and 300 trials, beside Optuna's samplers and KCenterNSGA2."""

import argparse
from concurrent.futures import ProcessPoolExecutor

import moocore
import numpy as np
from optuna import samplers

from benchmarks.problems.catalogue import Array
from benchmarks.problems.studies import PARTS, make_task
from benchmarks.quality.scores import Reference, geometric_mean
from benchmarks.quality.study import make_parser
from benchmarks.report import print_row, table, target
from benchmarks.runs.task_runs import POPULATION, run_optuna, run_pymoo
from pf_archive_optuna import KCenterSampler

OURS, PYMOO, TPE, NSGA2, GP = "KCenterSampler", "KCenterNSGA2", "TPE", "NSGA-II", "GP"
SAMPLERS = {
    OURS: KCenterSampler,
    TPE: samplers.TPESampler,
    NSGA2: lambda seed: samplers.NSGAIISampler(population_size=POPULATION, seed=seed),
    GP: samplers.GPSampler,
}
BUDGETS = 100, 300
MOST_MEAN, MOST_SINGLE, MOST_OVER_PYMOO = 0.30, 1.25, 1.15


def run(way: str, name: str, seed: int, args: argparse.Namespace) -> Array:
    """Neither sampler knows its budget, so the shorter study is the start of the longer."""
    path = args.peer_cache and way != OURS and args.peer_cache / f"{way} {name} {seed}.npy"
    if path and path.exists():
        return np.load(path)
    task, budget = make_task(name), BUDGETS[0] if way == GP else BUDGETS[-1]
    if way == PYMOO:
        rows = run_pymoo(task, budget, seed)
    else:
        rows = run_optuna(task, budget, SAMPLERS[way](seed=seed))
    if path:
        np.save(path, rows)
    return rows


def find_front(rows: Array) -> Array:
    rows = rows[~np.isnan(rows[:, 0])]
    return moocore.filter_dominated(rows[rows[:, 0].argsort()]) if len(rows) else rows


def measure(name: str, args: argparse.Namespace, pool: ProcessPoolExecutor) -> Array:
    """Return a row for each budget: our missed hypervolume in percent, and then the ratios.

    Where the true front is not known, that of all runs together stands in for it.
    """
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    counts = {GP: args.gp_seeds}
    jobs = {
        way: [pool.submit(run, way, name, seed, args) for seed in seeds[: counts.get(way)]]
        for way in (*SAMPLERS, PYMOO)
    }
    runs = {way: [job.result() for job in own] for way, own in jobs.items()}
    best = make_task(name).front
    if best is None:
        best = np.concatenate([rows for own in runs.values() for rows in own])
    reference, figures = Reference(find_front(best)), []
    for budget in BUDGETS:
        missed, igd = {GP: np.nan}, {}
        for way, own in runs.items():
            if own and (way != GP or budget == BUDGETS[0]):
                scores = reference.score(find_front(rows[:budget]) for rows in own)
                missed[way], igd[way] = geometric_mean(scores.missed), geometric_mean(scores.igd)
        ratios = [missed[OURS] / missed[way] for way in (TPE, NSGA2, GP)]
        figures.append([missed[OURS], *ratios, igd[OURS] / igd[PYMOO]])
    return np.array(figures)


def judge(part: str, figures: dict[str, Array]) -> None:
    for place, budget in enumerate(BUDGETS):
        where, names = f"{part}, {budget} trials", list(figures)
        _, tpe, nsga2, gp, pymoo = np.transpose([own[place] for own in figures.values()])
        mean, level = geometric_mean(tpe), geometric_mean(pymoo)
        others = f"NSGA-II's: {geometric_mean(nsga2):.2f}, GP's: {geometric_mean(gp):.2f}"
        claim = f"{where}, at most {MOST_MEAN} of TPE's missed hypervolume"
        target(claim, f"{mean:.2f} (of {others})", mean <= MOST_MEAN)
        worst = f"{tpe.max():.2f} ({names[tpe.argmax()]})"
        target(f"{where}, nowhere above {MOST_SINGLE} of it", worst, tpe.max() <= MOST_SINGLE)
        claim = f"{where}, at most {MOST_OVER_PYMOO} of {PYMOO}'s IGD"
        target(claim, f"{level:.2f}", level <= MOST_OVER_PYMOO)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--gp-seeds",
        type=int,
        default=0,
        help="Optuna's GPSampler is slow, and needs torch",
    )
    args = parser.parse_args()
    columns = ["missed %", "over TPE", "over NSGA-II", "over GP", f"IGD over {PYMOO}'s"]
    table("Each cell has the figure at 100 trials, and that at 300", ["", "", "", *columns], [])
    figures: dict[str, dict[str, Array]] = {part: {} for part in args.parts}
    with ProcessPoolExecutor(args.jobs) as pool:
        for part in args.parts:
            for kind, names in PARTS[part].items():
                for name in names:
                    figures[part][name] = own = measure(name, args, pool)
                    cells = [" / ".join(f"{x:.2f}" for x in one[~np.isnan(one)]) for one in own.T]
                    print_row([part, kind, name, *cells])
    print()
    for part, own in figures.items():
        judge(part, own)


if __name__ == "__main__":
    main()
