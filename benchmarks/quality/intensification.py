"""What the isolated points add as targets, and what intensification adds to stock NSGA-II."""

from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, options
from benchmarks.report import table, target
from benchmarks.runs import pymoo_runs

# After this many generations, stock NSGA-II's front has holes between its ends.
GENERATIONS = {"dtlz2": 25, "dtlz4": 40, "zdt3": 40, "tnk": 50, "mw3": 100, "UF1": 100, "UF7": 100}
PAIRS = {"KCenterNSGA2": "KCenterNSGA2, outliers=0", "intensify(NSGA-II)": "NSGA-II"}


def main() -> None:
    names = [name for pair in PAIRS.items() for name in pair]
    study = Study(pymoo_runs.run, names, GENERATIONS, options(__doc__))
    ratios = {
        f"{on} over {off}": study.means(on, "gap") / study.means(off, "gap")
        for on, off in PAIRS.items()
    }
    header = ["", *(f"{problem} ({length})" for problem, length in GENERATIONS.items()), "mean"]
    rows = [
        [pair, *(f"{ratio:.2f}" for ratio in (*row, geometric_mean(row)))]
        for pair, row in ratios.items()
    ]
    table("Largest gap", header, rows)
    print()
    gap = geometric_mean(next(iter(ratios.values())))
    target("gap at most 0.90 of that with outliers=0", f"{gap:.3f}", gap <= 0.90)


if __name__ == "__main__":
    main()
