"""Intensification on against off, in short runs."""

from benchmarks import pymoo_runs
from benchmarks.report import table, target
from benchmarks.scores import geometric_mean
from benchmarks.study import Study, options

# The first three leave holes; the last two are still converging, and must not be slowed.
GENERATIONS = {"dtlz2": 25, "dtlz4": 40, "zdt6": 150, "zdt1": 80, "zdt3": 80}
PAIRS = {"KCenterNSGA2": "KCenterNSGA2, intensify=False", "intensify(NSGA-II)": "NSGA-II"}


def main() -> None:
    names = [name for pair in PAIRS.items() for name in pair]
    study = Study(pymoo_runs.run, names, GENERATIONS, options(__doc__))
    study.show(("gap", "igd"))
    ratios = {
        (on, indicator): study.medians(on, indicator) / study.medians(off, indicator)
        for on, off in PAIRS.items()
        for indicator in ("gap", "igd")
    }
    header = ["", *(f"{problem} ({length})" for problem, length in GENERATIONS.items())]
    rows = [[", ".join(key), *(f"{r:.2f}" for r in row)] for key, row in ratios.items()]
    table("On over off", header, rows)
    print()
    gap, stock = (geometric_mean(ratios[on, "gap"][:3]) for on in PAIRS)
    measured = f"{gap:.3f} (around stock NSGA-II: {stock:.3f})"
    target("KCenterNSGA2, gap at most 0.70 on the first three", measured, gap <= 0.70)
    igd = ratios["KCenterNSGA2", "igd"].max()
    target("KCenterNSGA2, IGD never above 1.10", f"{igd:.3f}", igd <= 1.10)


if __name__ == "__main__":
    main()
