"""What each move earns: how much higher KCenterNSGA2's IGD is in the runs that lack it.

Runs come in pairs with one seed. One lacks a random half of the moves and the other the rest, and a
regression on their ratios tells the effects apart. So every run informs on every move. Each problem
is fitted alone, and the noisiest gets `--seeds` more pairs until its family's mean is sharp enough.
"""

from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from unittest import mock

import numpy as np

from benchmarks.problems.catalogue import DISCRETE
from benchmarks.quality.scores import reference
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from benchmarks.runs import logged, pymoo_runs
from pf_archive._search import moves

STEPS, OPERATORS = list(moves.BY_STEPS), [*moves.BY_CROSSOVER, *moves.BY_MUTATION]
# Without the stepping stones, some runs on MW find nothing feasible. That would drown the rest.
FEASIBLE = [name for name in STEPS if name != moves.INFEASIBLE]
FAMILIES = {
    "linked": (STEPS, ("UF1", "UF7", "wfg1", "wfg8", "bbob41")),
    "constrained": (FEASIBLE, ("welded_beam", "osy", "mw1", "mw3", "mw11", "ctp8")),
    "awkward": (STEPS, ("shifted_zdt1", "shifted_zdt3", "zdt1_200", "zdt4", "dtlz1")),
    "integer": (STEPS, DISCRETE["integer"]),
    "mixed": (STEPS, DISCRETE["mixed"]),
    "gap": (STEPS, ("zdt3",)),
    "early gap": (STEPS, ("dtlz2", "tnk")),
    "tour": (OPERATORS, ("tour",)),
}
ERROR, LEAST_PAIRS, MOST_PAIRS = 0.04, 36, 2000
GAPS = {"gap": 250, "early gap": 30}
"""The families that are scored by the largest gap, not the IGD, and after how many generations."""
WIDEST = 2.0
"""A finished front's gap counts as this at most. A lost piece of ZDT3 would drown the rest."""


def score_without(family: str, problem: str, seed: int, lacking: list[str]) -> float:
    with ExitStack() as stack:
        for offered in (moves.BY_STEPS, moves.BY_CROSSOVER, moves.BY_MUTATION):
            stack.enter_context(mock.patch.dict(offered))
            for name in lacking:
                offered.pop(name, None)
        if family in DISCRETE:
            F = logged.front(logged.run("KCenterNSGA2", problem, 50, seed, 40))
        else:
            F = pymoo_runs.run("KCenterNSGA2", problem, GAPS.get(family, 100), seed)
    scores = reference(problem).score([F])
    gap = min(scores.gap[0], WIDEST) if family == "gap" else scores.gap[0]
    return float(gap if family in GAPS else scores.igd[0])


class Pairs:
    """One problem's runs, and the logarithm of each move's ratio with its variance."""

    def __init__(self, family: str, problem: str, first_seed: int, pool: Executor) -> None:
        self.run = partial(score_without, family, problem)
        self.names, self.first_seed, self.pool = FAMILIES[family][0], first_seed, pool
        self.rng = np.random.default_rng([first_seed, *problem.encode()])
        self.design, self.ratios = np.empty((0, len(self.names))), np.empty(0)
        self.add(LEAST_PAIRS)

    def add(self, count: int) -> None:
        lacking = self.rng.random((count, len(self.names))) < 0.5
        halves = [np.compress(half, self.names).tolist() for row in lacking for half in (row, ~row)]
        seeds = self.first_seed + len(self.ratios) + np.arange(count).repeat(2)
        logs = np.log(list(self.pool.map(self.run, seeds.tolist(), halves)))
        design = self.design = np.vstack([self.design, 2.0 * lacking - 1])
        self.ratios = np.append(self.ratios, logs[::2] - logs[1::2])
        self.effects = np.linalg.lstsq(design, self.ratios, rcond=None)[0]
        noise = ((self.ratios - design @ self.effects) ** 2).sum() / np.subtract(*design.shape)
        self.variances = noise * np.linalg.inv(design.T @ design).diagonal()


def standard_error(problems: list[Pairs]) -> float:
    """Of the mean effect, for the move that has the largest."""
    return float(np.sqrt(sum(one.variances for one in problems).max()) / len(problems))


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=FAMILIES)
    args = parser.parse_args()
    for family in args.only:
        names, problems = FAMILIES[family]
        with ProcessPoolExecutor(args.jobs) as pool:
            runs = [Pairs(family, problem, args.first_seed, pool) for problem in problems]
            while standard_error(runs) > ERROR and sum(len(r.ratios) for r in runs) < MOST_PAIRS:
                max(runs, key=lambda one: one.variances.mean() / len(one.ratios)).add(args.seeds)
        effects = [one.effects for one in runs]
        lines = zip((*problems, "all"), (*effects, np.mean(effects, axis=0)), strict=True)
        rows = [[label, *(f"{ratio:.2f}" for ratio in np.exp(logs))] for label, logs in lines]
        table(f"Without a move, over with it: {family}", ["", *names], rows)
        error, count = standard_error(runs), sum(len(one.ratios) for one in runs)
        measured = f"{error:.3f}, from {count} pairs"
        target(f"{family}, standard error at most {ERROR}", measured, error <= ERROR)


if __name__ == "__main__":
    main()
