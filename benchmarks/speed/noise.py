"""What noise=True adds to the time of an evaluation, in a run of 5,000 and in one of 50,000."""

import time

from pymoo.optimize import minimize

from benchmarks.problems.noisy import Case, make_problem
from benchmarks.problems.operators import operators
from benchmarks.report import table, target
from benchmarks.speed.timing import duration
from pf_archive_pymoo import KCenterNSGA2

CASES = (
    Case("zdt1_10", "normal"),
    Case("grid_zdt1", "skewed"),
    Case("osy", "normal", has_noisy_constraints=True),
    Case("three_dtlz2", "normal"),
)
POPULATION, SHORT, LONG = 40, 5000, 50_000
TURN = 1000
"""The runs take turns of so many evaluations, since the machine's speed drifts."""
LIMIT, DRIFT = 3e-3, 1.1


def start(case: Case, noise: bool, skipped: int) -> KCenterNSGA2:
    problem = make_problem(case, 0.1, seed=1)
    algorithm = KCenterNSGA2(POPULATION, noise=noise, **operators(problem))
    return minimize(problem, algorithm, ("n_eval", skipped), seed=1).algorithm


def measure_added_times(case: Case) -> list[float]:
    """Return what is added to each of the 2,000 evaluations that end the short run and the long."""
    runs = [start(case, noise, n - 2 * TURN) for n in (SHORT, LONG) for noise in (True, False)]
    times = [0.0] * len(runs)
    for _ in range(2):
        for place, algorithm in enumerate(runs):
            began = time.perf_counter()
            for _ in range(TURN // POPULATION):
                algorithm.next()
            times[place] += (time.perf_counter() - began) / (2 * TURN)
    return [times[0] - times[1], times[2] - times[3]]


def main() -> None:
    costs = {case.problem: measure_added_times(case) for case in CASES}
    rows = [[problem, *map(duration, pair)] for problem, pair in costs.items()]
    table("Added to an evaluation", ["", f"at {SHORT:,}", f"at {LONG:,}"], rows)
    print()
    for problem, (early, late) in costs.items():
        target(f"{problem}, at most 3 ms", duration(max(early, late)), max(early, late) <= LIMIT)
        claim = f"{problem}, no more in the longer run, within {DRIFT}"
        target(claim, f"{late / early:.2f}x", late <= DRIFT * early)


if __name__ == "__main__":
    main()
