"""Run contenders over problems and seeds on a process pool."""

import argparse
import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.problems import Array

Runner = Callable[[str, str, int, int], Array]
Results = dict[tuple[str, str], list[Array]]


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
    ours = "KCenter" in job[0] or "intensify" in job[0]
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
