"""KCenterNSGA2 against pcd in short runs, long runs and a small population."""

from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, options
from benchmarks.report import table, target
from benchmarks.runs import pymoo_runs

SAMPLE = ("RE23", "welded_beam", "mw3", "mw5", "UF1", "bbob20", "knapsack", "tour")
BUDGETS = ((100, 2000), (100, 40_000), (20, 10_000))


def main() -> None:
    args, ratios = options(__doc__), {}
    for size, evaluations in BUDGETS:
        generations = dict.fromkeys(SAMPLE, evaluations // size)
        study = Study(pymoo_runs.run, ("pcd", "KCenterNSGA2"), generations, args, size)
        ratio = study.means("KCenterNSGA2", "igd") / study.means("pcd", "igd")
        ratios[f"population {size}, {evaluations:,} evaluations"] = ratio
    rows = [[budget, *(f"{value:.2f}" for value in row)] for budget, row in ratios.items()]
    table("IGD over pcd's", ["", *SAMPLE], rows)
    print()
    for budget, row in ratios.items():
        target(f"{budget}, at most 0.65", f"{geometric_mean(row):.3f}", geometric_mean(row) <= 0.65)


if __name__ == "__main__":
    main()
