"""When KCenterTermination stops a run, beside pymoo's default termination, and what it has then."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import make_problem
from benchmarks.problems.suites import SUITES
from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from pf_archive_pymoo import KCenterNSGA2, KCenterTermination

CHOSEN = [SUITES[name] for name in ("ZDT and DTLZ", "CTP", "engineering")]
PARTS = {
    "tuned on": [problem for suite in CHOSEN for problem in suite.tuned],
    "held out": [problem for suite in CHOSEN for problem in suite.held_out],
}
BUDGET = 100_000
"""Both terminations end a run here in any case."""
MOST_RATIO, MOST_MISSED, LEAST_GOOD = 0.35, 2, 0.9


def run(problem: str, seed: int, *, is_ours: bool) -> tuple[int, float]:
    """Return the evaluations, and the percentage of the reference's hypervolume that is missed."""
    termination = KCenterTermination(tol=0.01, n_max_evals=BUDGET) if is_ours else None
    result = minimize(make_problem(problem), KCenterNSGA2(), termination, seed=seed)
    front = np.empty((0, 2)) if result.F is None else result.F
    return result.algorithm.evaluator.n_eval, float(reference(problem).score([front]).missed[0])


def main() -> None:
    args = make_parser(__doc__).parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    for label, problems in PARTS.items():
        for problem in problems:
            reference(problem)
        with ProcessPoolExecutor(args.jobs) as pool:
            runs = [
                pool.submit(run, problem, seed, is_ours=is_ours)
                for is_ours in (True, False)
                for problem in problems
                for seed in seeds
            ]
        figures = np.reshape([one.result() for one in runs], (2, len(problems), len(seeds), 2))
        evaluations, missed = figures[..., 0], figures[..., 1]
        medians = np.median(evaluations, axis=2).T, np.median(missed, axis=2).T
        rows = [
            [problem, *(f"{one:,.0f}" for one in counts), *(f"{one:.2f}" for one in shares)]
            for problem, counts, shares in zip(problems, *medians, strict=True)
        ]
        header = ["", "evaluations", "by default", "missed, %", "by default"]
        table(f"Medians, on the problems {label}", header, rows)
        print()
        ratio = geometric_mean(evaluations[0] / evaluations[1])
        claim = f"{label}, at most {MOST_RATIO} of the default's evaluations"
        target(claim, f"{ratio:.2f}", ratio <= MOST_RATIO)
        good = np.mean(missed[0][evaluations[0] < BUDGET] <= MOST_MISSED)
        claim = f"{label}, {LEAST_GOOD:.0%} of the runs that stop are within {MOST_MISSED}%"
        target(claim, f"{good:.0%}", good >= LEAST_GOOD)


if __name__ == "__main__":
    main()
