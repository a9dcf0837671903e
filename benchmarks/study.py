"""Run contenders over problems and seeds on a process pool, and score them."""

import argparse
import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.problems import Array, pooled_front
from benchmarks.pymoo_runs import cut_with_pcd
from benchmarks.report import spread, table
from benchmarks.scores import Reference, Scores, exact_reference

Runner = Callable[[str, str, int, int], Array]
Results = dict[tuple[str, str], list[Array]]
_INDICATORS = {
    "gap": ("Largest gap, over the least that 100 points achieve", 2),
    "igd": ("IGD x 1000", 2),
    "hypervolume": ("Hypervolume", 5),
}


def options(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=11, help="how many seeds")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    parser.add_argument(
        "--peer-cache", type=Path, help="folder that keeps the peers' seeded runs between calls"
    )
    return parser.parse_args()


def _run(runner: Runner, cache: Path | None, job: tuple[str, str, int, int]) -> Array:
    ours = any(word in job[0] for word in ("KCenter", "intensify", "SumRadii"))
    if cache is None or ours:
        return runner(*job)
    path = cache / ("_".join(map(str, job)) + ".npy")
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, runner(*job))
    return np.load(path)


def run_all(
    runner: Runner, names: Sequence[str], generations: dict[str, int], args: argparse.Namespace
) -> Results:
    """The final fronts of every seed, by contender and problem."""
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with ProcessPoolExecutor(args.jobs) as pool:
        pending = {
            (name, problem): [
                pool.submit(_run, runner, args.peer_cache, (name, problem, length, seed))
                for seed in seeds
            ]
            for name, (problem, length) in itertools.product(names, generations.items())
        }
        return {key: [run.result() for run in runs] for key, runs in pending.items()}


def score_all(results: Results) -> dict[tuple[str, str], Scores]:
    """Score against the true front where it has a closed form, else against all results pooled."""
    scores = {}
    for problem in dict.fromkeys(problem for _, problem in results):
        own = {key: fronts for key, fronts in results.items() if key[1] == problem}
        reference = exact_reference(problem) or Reference(
            pooled_front(itertools.chain.from_iterable(own.values()))
        )
        for key, fronts in own.items():
            if key[0] == "pcd, all seen":
                fronts = [cut_with_pcd(front) for front in fronts]
            scores[key] = reference.score(fronts)
    return scores


class Study:
    """The scores of some contenders on some problems."""

    def __init__(
        self,
        runner: Runner,
        names: Sequence[str],
        generations: dict[str, int],
        args: argparse.Namespace,
    ) -> None:
        self.names, self.problems = names, list(generations)
        self.scores = score_all(run_all(runner, names, generations, args))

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
