"""Whether intensification is a risk: inner optima, hundreds of variables, and many local fronts."""

import numpy as np

from benchmarks.problems import many
from benchmarks.problems.catalogue import AWKWARD
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, mean_and_worst, options, results
from benchmarks.report import table, target
from benchmarks.runs import deap_runs, many_runs, pymoo_runs

NAMES = ("NSGA-II", "KCenterSurvival", "KCenterNSGA2")
THREE_OBJECTIVES = ("dtlz1-3", "dtlz3-3")
LOCAL = 1.1
"""ZDT4's distance function is 1 on its front, and 1.25 on the nearest local one."""


def is_local(F: np.ndarray) -> bool:
    first, second = F.T
    distance = (np.sqrt(first) + np.sqrt(first + 4 * second)) ** 2 / 4
    return bool(np.median(distance) > LOCAL)


def main() -> None:
    args, problems = options(__doc__), (*AWKWARD, *THREE_OBJECTIVES)
    study = Study(pymoo_runs.run, NAMES, dict.fromkeys(AWKWARD, 100), args)
    wide = results(many_runs.run, NAMES, dict.fromkeys(THREE_OBJECTIVES, 100), args)
    three = [
        [geometric_mean([many.score(p, F)[0] for F in wide[name, p]]) for p in THREE_OBJECTIVES]
        for name in NAMES
    ]
    igd = np.hstack([[study.means(name, "igd") for name in NAMES], three])
    ratios = igd[2] / igd[:2].min(axis=0)
    columns = zip(problems, *igd, ratios, strict=True)
    rows = [[problem, *(f"{value:.3g}" for value in values)] for problem, *values in columns]
    table("IGD x 1000", ["", *NAMES, "over the better"], rows)
    print()
    mean_and_worst("IGD over the better of the two", problems, ratios, 0.85)

    args.seeds *= 4
    for generations in (100, 250):
        ends = results(deap_runs.run, ("selNSGA2", "eaKCenter"), {"zdt4": generations}, args)
        stock, ours = (sum(map(is_local, runs)) for runs in ends.values())
        claim = f"eaKCenter, no more often on a local front of ZDT4 after {generations} generations"
        target(claim, f"{ours} of {args.seeds} runs; NSGA-II {stock}", ours <= stock)


if __name__ == "__main__":
    main()
