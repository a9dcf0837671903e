"""Run contenders over problems and seeds on a process pool, and score them."""

import argparse
import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.problems.catalogue import FAMILIES, Array
from benchmarks.problems.combinatorial import PROBLEMS
from benchmarks.quality.scores import Scores, geometric_mean, reference
from benchmarks.report import spread, table, target
from benchmarks.runs.pymoo_runs import cut_with_pcd

Job = tuple[str, str, int, int, int]
"""The contender, the problem, the generations, the seed and the size of the population."""
Runner = Callable[[str, str, int, int, int], Array]
_INDICATORS = {
    "gap": ("Largest gap, over the least that 100 points achieve", 2),
    "igd": ("IGD x 1000", 2),
    "hypervolume": ("Hypervolume", 5),
}


def options(description: str | None) -> argparse.Namespace:
    return make_parser(description).parse_args()


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=11, help="how many seeds")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    parser.add_argument(
        "--peer-cache", type=Path, help="folder that keeps the peers' seeded runs between calls"
    )
    return parser


def cached_run(runner: Runner, cache: Path | None, job: Job) -> Array:
    ours = any(word in job[0] for word in ("KCenter", "intensify", "SumRadii"))
    if cache is None or ours:
        return runner(*job)
    path = cache / ("_".join(map(str, job)) + ".npy")
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, runner(*job))
    return np.load(path)


def takes(name: str, problem: str) -> bool:
    """Differential evolution needs real variables, and C-TAEA is there for constraints."""
    if name == "C-TAEA":
        return problem in FAMILIES["constrained"]
    return not (name.startswith("GDE3") and problem.split("_")[0] in PROBLEMS)


def mean_and_worst(claim: str, problems: Sequence[str], ratios: Array, limit: float) -> None:
    mean = geometric_mean(ratios)
    target(f"{claim}, at most {limit:.2f}", f"{mean:.3f}", mean <= limit)
    worst = f"{ratios.max():.3f} ({problems[ratios.argmax()]})"
    target(f"{claim}, none above 1.25", worst, ratios.max() <= 1.25)


def results(
    runner: Runner,
    names: Sequence[str],
    generations: dict[str, int],
    args: argparse.Namespace,
    size: int = 100,
) -> dict[tuple[str, str], list[Array]]:
    """For each contender and problem, one a seed."""
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    run = partial(cached_run, runner, args.peer_cache)
    with ProcessPoolExecutor(args.jobs) as pool:
        pending = {
            (name, problem): [pool.submit(run, (name, problem, length, s, size)) for s in seeds]
            for name, (problem, length) in itertools.product(names, generations.items())
            if takes(name, problem)
        }
    return {key: [run.result() for run in runs] for key, runs in pending.items()}


class Study:
    """The scores of some contenders on some problems."""

    def __init__(
        self,
        runner: Runner,
        names: Sequence[str],
        generations: dict[str, int],
        args: argparse.Namespace,
        size: int = 100,
    ) -> None:
        self.names, self.problems = names, list(generations)
        self.scores: dict[tuple[str, str], Scores] = {}
        for (name, problem), fronts in results(runner, names, generations, args, size).items():
            if name == "pcd, all seen":
                fronts = [cut_with_pcd(front) for front in fronts]
            self.scores[name, problem] = reference(problem).score(fronts)

    def means(self, name: str, indicator: str) -> Array:
        """The geometric mean of the seeds for each problem; NaN where the contender cannot run."""
        found = (self.scores.get((name, problem)) for problem in self.problems)
        return np.array([geometric_mean(getattr(s, indicator)) if s else np.nan for s in found])

    def medians(self, name: str, indicator: str) -> Array:
        """One for each problem."""
        return np.array(
            [np.median(getattr(self.scores[name, p], indicator)) for p in self.problems]
        )

    def show(self, indicators: Sequence[str] = ("gap", "igd", "hypervolume")) -> None:
        for indicator in indicators:
            title, digits = _INDICATORS[indicator]
            rows = [
                [p, *(spread(getattr(self.scores[n, p], indicator), digits) for n in self.names)]
                for p in self.problems
            ]
            table(title, ["", *self.names], rows)
        print()
