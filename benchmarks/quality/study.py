"""Run contenders over problems and seeds on a process pool."""

import argparse
import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.problems.combinatorial import PROBLEMS

Job = tuple[str, str, int, int, int]
"""The contender, the problem, the generations, the seed and the size of the population."""
Runner = Callable[[str, str, int, int, int], Array]


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=5, help="how many seeds")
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
    """Differential evolution needs real variables."""
    return not (name.startswith("GDE3") and problem.split("_")[0] in PROBLEMS)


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
