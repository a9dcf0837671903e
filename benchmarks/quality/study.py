"""What the commands share: their options, and a cache of the peers' runs."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.problems.catalogue import Array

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
