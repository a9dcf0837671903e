"""The IGD beside that of a git revision, on paired seeds: quality.regression REVISION"""

import subprocess
from multiprocessing.pool import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pymoo.optimize import minimize

from benchmarks.problems import expensive, noisy, suites
from benchmarks.problems.catalogue import DISCRETE, FAMILIES, Array
from benchmarks.problems.operators import operators
from benchmarks.problems.suites import Suite
from benchmarks.quality.evaluated import igd
from benchmarks.quality.scores import reference
from benchmarks.quality.study import make_parser
from benchmarks.report import print_row, table, target
from benchmarks.revision import ROOT, start_workers
from benchmarks.runs import deap_runs, logged, noisy_runs, pymoo_runs

NOISE = 3
"""A change counts once it is more than so many standard errors."""
LEAST_CHANGE = 0.02
"""A smaller one does not count, however sure it is."""


class Setting(NamedTuple):
    contender: str
    population: int
    evaluations: int
    batch: int | None = None
    """By default it is as large as the population."""
    scores_population: bool = False
    """Whether the IGD is that of the last population. Otherwise all evaluations are scored."""


REAL, INTEGER = expensive.FAMILIES["real"], DISCRETE["integer"]
MIXED, WIDE = DISCRETE["mixed"], expensive.FAMILIES["three objectives"]
RISKY = tuple(name for names in expensive.RISKS.values() for name in names)
SCREENED = "KCenterNSGA2, screened"
STANDARD_RUN = Setting("KCenterNSGA2", 100, 10_000, scores_population=True)
LONG = Suite(
    ("zdt3", "zdt4", "wfg4", "mw2", "mw5", "dascmop1_4", "welded_beam", "knapsack"),
    ("dtlz7", "wfg9", "mw6", "mw10", "ctp2", "kursawe", "UF2"),
)
NOISY = "KCenterNSGA2, noisy"
CASES = {case.problem: case for cases in noisy.GROUPS.values() for case in cases}
NOISY_OBJECTIVES = Suite(("zdt1_10", "RE21", "welded_beam", "queue"), ("zdt3_10", "RE23"))
NOISY_CONSTRAINTS = Suite(("tnk", "osy"), ("bnh",))
MOST_MARGIN_COST = 1.15
"""A safer margin on noisy constraints may cost this much, in the mean of those problems."""
COMPARISONS = {
    **{name: (STANDARD_RUN, suite) for name, suite in suites.SUITES.items()},
    "COCO and combinatorial": (
        STANDARD_RUN,
        Suite(("bbob1", "bbob20", "bbob41", *FAMILIES["combinatorial"])),
    ),
    "long runs": (Setting("KCenterNSGA2", 40, 30_000, scores_population=True), LONG),
    "other variables": (Setting("KCenterNSGA2", 40, 2000), Suite(INTEGER + MIXED + WIDE)),
    "intensify": (Setting("intensify(NSGA-II)", 40, 2000), Suite(REAL)),
    "DEAP": (Setting("eaKCenter", 40, 2000), Suite((*REAL, *INTEGER, "knapsack", "tour"))),
    "batches of 2": (Setting("KCenterNSGA2", 20, 600, 2), Suite(REAL)),
    "screened": (Setting(SCREENED, 20, 300), Suite(REAL + INTEGER + MIXED + WIDE)),
    "screened, risky": (Setting(SCREENED, 20, 300), Suite(RISKY)),
    "screened, DEAP": (Setting("eaKCenter, screened", 20, 300), Suite(REAL)),
    "screened, batches of 4": (Setting(SCREENED, 20, 160, 4), Suite(REAL)),
    "noisy": (Setting(NOISY, 20, 600), NOISY_OBJECTIVES),
    "noisy constraints": (Setting(NOISY, 20, 600), NOISY_CONSTRAINTS),
    "noisy constraints, long": (Setting(NOISY, 40, 5000), NOISY_CONSTRAINTS),
}


def measure_igd(setting: tuple, problem: str, seed: int) -> float:
    contender, size, evaluations, batch, scores_population = setting
    if contender == NOISY:
        run = noisy_runs.Setting(evaluations, size, screen=evaluations <= 600)
        return noisy_runs.run_and_score(noisy_runs.OURS, CASES[problem], run, seed).igd
    if scores_population:
        front = pymoo_runs.run(contender, problem, evaluations // size, seed, size)
        return float(reference(problem).score([front]).igd[0])
    instance, rows = logged.make_logged_problem(problem)
    if contender.startswith("ea"):
        deap_runs.run(contender, instance, evaluations // size, seed, size)
    else:
        options = operators(instance) | {"n_offsprings": batch}
        algorithm = pymoo_runs.make_algorithm(contender, size, **options)
        minimize(instance, algorithm, ("n_eval", evaluations), seed=seed)
    return igd(problem, np.vstack(rows))


def measure_seeds(
    setting: Setting, problem: str, seeds: range, workers: Pool, cache: Path | None
) -> Array:
    """Return one IGD a seed. With a `cache`, they are measured only once."""
    name = "_".join(map(str, (*setting, problem, seeds.start, seeds.stop)))
    if cache is not None and (cache / f"{name}.npy").exists():
        return np.load(cache / f"{name}.npy")
    jobs = [(tuple(setting), problem, seed) for seed in seeds]
    # One run goes first, since it may have to build the problem's reference front.
    scores = np.array(
        [workers.apply(measure_igd, jobs[0]), *workers.starmap(measure_igd, jobs[1:])]
    )
    if cache is not None:
        cache.mkdir(parents=True, exist_ok=True)
        np.save(cache / f"{name}.npy", scores)
    return scores


def summarize(problems: tuple[str, ...], logs: Array) -> tuple[list[str], bool]:
    """Return the cells of a row, and whether anything is worse.

    `logs` are the logarithms of the ratios, with one row a problem and one column a seed.
    """
    means, errors = logs.mean(axis=1), logs.std(axis=1, ddof=1) / np.sqrt(logs.shape[1])
    error = np.linalg.norm(errors) / len(errors)
    has_changed = np.abs(means) > np.maximum(NOISE * errors, LEAST_CHANGE)
    changed = [f"{problems[row]} {np.exp(means[row]):.2f}" for row in np.flatnonzero(has_changed)]
    is_worse = means.mean() > max(NOISE * error, LEAST_CHANGE) or (means[has_changed] > 0).any()
    ratio = f"{np.exp(means.mean()):.3f} ±{error:.3f}"
    return [str(len(means)), f"{np.mean(logs == 0):.0%}", ratio, ", ".join(changed)], bool(is_worse)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("revision", nargs="?", default="HEAD")
    parser.add_argument("--only", nargs="+", choices=COMPARISONS, default=COMPARISONS)
    parser.add_argument("--tuning", action="store_true", help="leave out the held-out problems")
    parser.set_defaults(seeds=11)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    commit = subprocess.check_output(["git", "rev-parse", args.revision], cwd=ROOT, text=True)
    cache = args.peer_cache and args.peer_cache / commit.strip()

    header = ["", "problems", "equal runs", "ratio", "changed beyond noise"]
    table(f"IGD over that of {args.revision}", header, [])
    worse, margin_logs = [], []
    with start_workers(args.revision, args.jobs) as before, start_workers(None, args.jobs) as now:
        for name in args.only:
            setting, suite = COMPARISONS[name]
            parts = {name: suite.tuned, f"{name}, held out": () if args.tuning else suite.held_out}
            for label, problems in parts.items():
                if not problems:
                    continue
                old = [measure_seeds(setting, one, seeds, before, cache) for one in problems]
                new = [measure_seeds(setting, one, seeds, now, None) for one in problems]
                logs = np.log(np.divide(new, old))
                cells, is_worse = summarize(problems, logs)
                print_row([label, *cells])
                if suite is NOISY_CONSTRAINTS:
                    margin_logs += logs.mean(axis=1).tolist()
                elif is_worse:
                    worse.append(label)
    print()
    target("nothing is worse beyond noise", "; ".join(worse) or "nothing is", not worse)
    if margin_logs:
        cost = np.exp(np.mean(margin_logs))
        claim = f"noisy constraints cost at most {MOST_MARGIN_COST}"
        target(claim, f"{cost:.2f}", cost <= MOST_MARGIN_COST)


if __name__ == "__main__":
    main()
