"""Our fronts beside those of the frameworks' own algorithms, in each kind of run."""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.problems import combinatorial, expensive, suites
from benchmarks.problems.catalogue import DISCRETE, FAMILIES, STANDARD, Array
from benchmarks.problems.suites import Suite
from benchmarks.quality.evaluated import igd
from benchmarks.quality.scores import reference
from benchmarks.quality.study import cached_run, make_parser
from benchmarks.report import table, target
from benchmarks.runs import deap_runs, logged, pymoo_runs


class Contest(NamedTuple):
    ours: tuple[str, ...]
    """The last one is judged. The others are parts of it."""
    peers: tuple[str, ...]
    problems: Suite
    population: int
    evaluations: int
    limit: float
    """The most that our mean IGD may be of the best peer's."""
    scores_all: bool = False
    """Whether all evaluations are scored. Otherwise the last population is."""


OURS, SCREENED = "KCenterNSGA2", "KCenterNSGA2, screened"
PARTS = "KCenterSurvival", "KCenterNSGA2, intensify=False", OURS
OTHERS = Suite(
    (*FAMILIES["combinatorial"], "bbob1", "bbob20", "bbob41", "shifted_zdt1", "zdt1_200"),
)
PUBLIC = suites.join(*suites.SUITES.values(), OTHERS)
UNCONSTRAINED = suites.join(*(suites.SUITES[name] for name in ("ZDT and DTLZ", "WFG", "UF")))
SMALL = Suite(
    expensive.FAMILIES["real"], ("dtlz7", "wfg7", "wfg9", "UF2", "ctp2", "kursawe", "bnh", "srn")
)
WHOLE = Suite(DISCRETE["integer"] + DISCRETE["mixed"])
RISKY = Suite(sum(expensive.RISKS.values(), ()))
CONTESTS = {
    "pymoo": Contest(PARTS, ("NSGA-II", "pcd", "GDE3 0.5", "GDE3 0.9"), PUBLIC, 100, 10_000, 0.75),
    "spacing": Contest(PARTS, ("NSGA-II", "pcd"), Suite(STANDARD), 100, 25_000, 1),
    "deap": Contest(("selKCenter", "eaKCenter"), ("selNSGA2",), UNCONSTRAINED, 100, 10_000, 0.6),
    "discrete": Contest((OURS,), ("NSGA-II", "pcd"), WHOLE, 40, 2000, 0.65, scores_all=True),
    "screened": Contest((OURS, SCREENED), ("pcd", "TPE"), SMALL, 20, 200, 1, scores_all=True),
    "risks": Contest((SCREENED,), (OURS,), RISKY, 20, 600, 0.85, scores_all=True),
}


def can_run(name: str, problem: str) -> bool:
    """Differential evolution needs real variables."""
    return not (name.startswith("GDE3") and problem.split("_")[0] in combinatorial.PROBLEMS)


def score(scores_all: bool, name: str, problem: str, *settings: int) -> Array:
    """Return a run's IGD times 1000, and its gap if the population is scored."""
    if scores_all:
        return np.array([igd(problem, logged.run(name, problem, *settings)), np.nan])
    runs = deap_runs if name.startswith(("sel", "ea")) else pymoo_runs
    scores = reference(problem).score([runs.run(name, problem, *settings)])
    return np.array([scores.igd[0], scores.gap[0]])


def measure(
    title: str, problems: tuple[str, ...], args: argparse.Namespace, pool: Executor
) -> Array:
    """Return the geometric means of the seeds. The axes are the figure, contender and problem."""
    contest = CONTESTS[title]
    cache = args.peer_cache and args.peer_cache / title
    run = partial(cached_run, partial(score, contest.scores_all), cache)
    generations, size = contest.evaluations // contest.population, contest.population
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    means = np.full((2, len(contest.peers + contest.ours), len(problems)), np.nan)
    for row, name in enumerate(contest.peers + contest.ours):
        for column, problem in enumerate(problems):
            if can_run(name, problem):
                jobs = [(name, problem, generations, seed, size) for seed in seeds]
                means[:, row, column] = np.exp(np.log(list(pool.map(run, jobs))).mean(axis=0))
    return means


def report(title: str, contest: Contest, problems: tuple[str, ...], means: Array) -> None:
    names, (igds, gaps) = contest.peers + contest.ours, means
    best = np.nanmin(igds[: len(contest.peers)], axis=0)
    ratios = igds[-1] / best
    lines = zip(problems, *igds, ratios, strict=True)
    rows = [[problem, *(f"{value:.3g}" for value in values)] for problem, *values in lines]
    summaries = {f"IGD over {peer}'s": igds / igds[row] for row, peer in enumerate(contest.peers)}
    summaries["IGD over the best peer's"] = igds / best
    if not contest.scores_all:
        summaries["gap"] = gaps
    for label, values in summaries.items():
        rows.append([label, *(f"{one:.2f}" for one in np.exp(np.nanmean(np.log(values), 1))), ""])
    table(f"IGD x 1000: {title}", ["", *names, "over the best peer"], rows)
    print()
    mean = np.exp(np.log(ratios).mean())
    worst = f"{ratios.max():.2f} at worst ({problems[ratios.argmax()]})"
    measured = f"{mean:.2f}; {np.median(ratios):.2f} on the median problem, and {worst}"
    target(f"{title}, at most {contest.limit} of the best peer's", measured, mean <= contest.limit)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=CONTESTS, default=CONTESTS)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.jobs) as pool:
        for title in args.only:
            contest = CONTESTS[title]
            for part, problems in zip(("tuned on", "held out"), contest.problems, strict=True):
                if problems:
                    means = measure(title, problems, args, pool)
                    report(f"{title}, {part}", contest, problems, means)


if __name__ == "__main__":
    main()
