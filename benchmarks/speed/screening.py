"""What screening adds to the time of an evaluation, early in a run and late."""

from functools import partial

from benchmarks.report import table, target
from benchmarks.runs.pymoo_runs import run
from benchmarks.speed.timing import duration, race

POPULATION, OURS = 20, "KCenterNSGA2, screened"
LIMITS = {"dtlz2": 3, "zdt2_10": 3, "osy": 3, "mixed_wfg4": 10, "reducer": 10}
"""In milliseconds. OSY has six constraints, and the speed reducer eleven."""
BUDGETS = (600, 3000)


def main() -> None:
    costs = {}
    for problem in LIMITS:
        calls = {
            (name, budget): partial(run, name, problem, budget // POPULATION, 1, POPULATION)
            for name in (OURS, "KCenterNSGA2")
            for budget in BUDGETS
        }
        times = race(calls, 3)
        costs[problem] = [(times[OURS, b] - times["KCenterNSGA2", b]) / b for b in BUDGETS]
    rows = [[problem, *map(duration, pair)] for problem, pair in costs.items()]
    table("Added to an evaluation", ["", *(f"in a run of {b:,}" for b in BUDGETS)], rows)
    print()
    for problem, (early, late) in costs.items():
        most = max(early, late)
        target(
            f"{problem}, at most {LIMITS[problem]} ms",
            duration(most),
            1000 * most <= LIMITS[problem],
        )
        target(f"{problem}, no more in the longer run", f"{late / early:.2f}x", late <= early)


if __name__ == "__main__":
    main()
