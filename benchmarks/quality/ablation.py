"""What each move earns: how much higher KCenterNSGA2's IGD is in the runs that lack it.

Each run lacks a random third of the moves, and a regression tells their effects apart. So every
run informs on every move, where leaving out one at a time would need ten times the runs.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from unittest import mock

import numpy as np

from benchmarks.problems.catalogue import FAMILIES
from benchmarks.quality.scores import reference
from benchmarks.quality.study import options
from benchmarks.report import table
from benchmarks.runs import pymoo_runs
from pf_archive.intensification import moves

REAL = ("welded_beam", "osy", "mw1", "mw3", "mw11", "UF7", "wfg1", "wfg8", "bbob20", "bbob41")
RUNS_PER_SEED = 4


def igd_without(problem: str, seed: int, lacking: list[str]) -> float:
    with ExitStack() as stack:
        for offered in (moves.ON_VECTORS, moves.BY_CROSSOVER, moves.BY_MUTATION):
            stack.enter_context(mock.patch.dict(offered))
            for name in lacking:
                offered.pop(name, None)
        F = pymoo_runs.run("KCenterNSGA2", problem, 100, seed)
    return reference(problem).score([F]).igd[0]


def main() -> None:
    args = options(__doc__)
    rng, seeds = np.random.default_rng(args.first_seed), range(RUNS_PER_SEED * args.seeds)
    for problems, offered in (
        (REAL, moves.ON_VECTORS),
        (FAMILIES["combinatorial"], moves.BY_CROSSOVER | moves.BY_MUTATION),
    ):
        names, effects, variances = np.array(list(offered)), [], []
        for problem in problems:
            lacking = rng.random((len(seeds), len(names))) < 1 / 3
            with ProcessPoolExecutor(args.jobs) as pool:
                jobs = [names[row].tolist() for row in lacking]
                igd = list(pool.map(partial(igd_without, problem), seeds, jobs))
            design = np.column_stack([lacking, np.ones(len(seeds))])
            fit, residual, *_ = np.linalg.lstsq(design, np.log(igd), rcond=None)
            noise = residual.sum() / (len(seeds) - design.shape[1])
            effects.append(fit[:-1])
            variances.append(noise * np.linalg.inv(design.T @ design).diagonal()[:-1])
        errors = np.sqrt(np.sum(variances, axis=0)) / len(problems)
        rows = [
            [
                name,
                *(f"{ratio:.2f}" for ratio in np.exp(own)),
                f"{np.exp(own.mean()):.2f} ±{error:.2f}",
            ]
            for name, own, error in zip(names, np.transpose(effects), errors, strict=True)
        ]
        table("IGD without a move, over IGD with it", ["without", *problems, "mean"], rows)


if __name__ == "__main__":
    main()
