"""KCenterNSGA2 against pymoo's best on engineering, constrained, linked and discrete problems."""

import numpy as np

from benchmarks.problems.catalogue import FAMILIES, REAL_WORLD
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, mean_and_worst, options
from benchmarks.report import table, target
from benchmarks.runs import pymoo_runs

PEERS = ("NSGA-II", "pcd", "GDE3 0.5", "GDE3 0.9")
OURS = "KCenterNSGA2"


def main() -> None:
    names = (*PEERS, "C-TAEA", OURS)
    study = Study(pymoo_runs.run, names, dict.fromkeys(REAL_WORLD, 100), options(__doc__))
    igd, missed = (study.means(OURS, kind) / study.means("pcd", kind) for kind in ("igd", "missed"))
    best = study.means(OURS, "igd") / np.nanmin([study.means(name, "igd") for name in PEERS], 0)
    columns = [*(study.means(name, "igd") for name in names), igd, best, missed]
    rows = [
        [problem, *("" if np.isnan(value) else f"{value:.3g}" for value in values)]
        for problem, *values in zip(REAL_WORLD, *columns, strict=True)
    ]
    header = ["", *names, "over pcd", "over best peer", "missed hypervolume over pcd"]
    table("IGD x 1000", header, rows)
    print()
    for claim, ratios, limit in (
        ("missed hypervolume over pcd's", missed, 0.50),
        ("IGD over the best peer's", best, 0.75),
        *(
            (f"{family}, IGD over the best peer's", best[np.isin(REAL_WORLD, members)], 0.95)
            for family, members in FAMILIES.items()
        ),
    ):
        mean = geometric_mean(ratios)
        target(f"{claim} at most {limit:.2f}", f"{mean:.3f}", mean <= limit)
    mean_and_worst("IGD over pcd's", REAL_WORLD, igd, 0.50)


if __name__ == "__main__":
    main()
