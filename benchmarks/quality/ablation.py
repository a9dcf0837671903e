"""What each move earns: how much higher KCenterNSGA2's IGD is in the runs that lack it.

Runs come in pairs with one seed. One lacks a random half of the moves and the other the rest, and a
regression on their ratios tells the effects apart. So every run informs on every move.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest import mock

import numpy as np

from benchmarks.problems.catalogue import DISCRETE, Array
from benchmarks.quality.scores import reference
from benchmarks.quality.study import options
from benchmarks.report import table, target
from benchmarks.runs import logged, pymoo_runs
from pf_archive.intensification import moves

STEPS, OPERATORS = list(moves.ON_VECTORS), [*moves.BY_CROSSOVER, *moves.BY_MUTATION]
# The moves, the problems, and how many pairs each gets for one of `--seeds`.
FAMILIES = {
    "linked": (STEPS, ("UF1", "UF7", "wfg1", "wfg8", "bbob41"), 7),
    "constrained": (STEPS, ("welded_beam", "osy", "mw1", "mw3", "mw11", "ctp8"), 9),
    "awkward": (STEPS, ("shifted_zdt1", "shifted_zdt3", "zdt1_200", "zdt4", "dtlz1"), 6),
    "integer": (STEPS, DISCRETE["integer"], 8),
    "mixed": (STEPS, DISCRETE["mixed"], 7),
    "gap": (STEPS, ("zdt3",), 8),
    "early gap": (STEPS, ("dtlz2", "tnk"), 12),
    "tour": (OPERATORS, ("tour",), 5),
}
GAPS = {"gap": 250, "early gap": 30}
"""The families that are scored by the largest gap, not the IGD, and after how many generations."""


def score_without(family: str, problem: str, seed: int, lacking: list[str]) -> float:
    with ExitStack() as stack:
        for offered in (moves.ON_VECTORS, moves.BY_CROSSOVER, moves.BY_MUTATION):
            stack.enter_context(mock.patch.dict(offered))
            for name in lacking:
                offered.pop(name, None)
        if family in DISCRETE:
            F = logged.front(logged.run("KCenterNSGA2", problem, 50, seed, 40))
        else:
            F = pymoo_runs.run("KCenterNSGA2", problem, GAPS.get(family, 100), seed)
    scores = reference(problem).score([F])
    return float((scores.gap if family in GAPS else scores.igd)[0])


def effects(family: str, seeds: range, jobs: int | None) -> tuple[Array, float]:
    """The logarithm of each move's ratio, and the largest standard error."""
    names, problems, _ = FAMILIES[family]
    cases = [(problem, seed) for seed in seeds for problem in problems]
    lacking = np.random.default_rng(seeds.start).random((len(cases), len(names))) < 0.5
    runs = [
        (family, *case, np.compress(half, names).tolist())
        for case, row in zip(cases, lacking, strict=True)
        for half in (row, ~row)
    ]
    with ProcessPoolExecutor(jobs) as pool:
        logs = np.log(list(pool.map(score_without, *zip(*runs, strict=True))))
    design, ratios = 2.0 * lacking - 1, logs[::2] - logs[1::2]
    fit = np.linalg.lstsq(design, ratios, rcond=None)[0]
    noise = ((ratios - design @ fit) ** 2).sum() / (len(cases) - len(names))
    return fit, float(np.sqrt(noise * np.linalg.inv(design.T @ design).diagonal().max()))


def main() -> None:
    args = options(__doc__)
    for family, (names, _, pairs) in FAMILIES.items():
        seeds = range(args.first_seed, args.first_seed + pairs * args.seeds)
        fit, error = effects(family, seeds, args.jobs)
        table(f"Without a move, over with it: {family}", names, [[f"{r:.2f}" for r in np.exp(fit)]])
        target(f"{family}, standard error at most 0.04", f"{error:.3f}", error <= 0.04)


if __name__ == "__main__":
    main()
