"""What SumRadiiArchiver is good and bad for: naming a front's pieces, and survival."""

import numpy as np

from benchmarks.quality.study import Study, options
from benchmarks.report import table
from benchmarks.runs import pymoo_runs
from pf_archive import Archiver, KCenterArchiver, SumRadiiArchiver

PIECES, FRONTS = 5, 200


def pieces_named(archiver: Archiver) -> float:
    """The share of fronts in five uneven pieces on which each piece gets one of five points."""
    rng, named = np.random.default_rng(1), 0
    for _ in range(FRONTS):
        piece = np.repeat(np.arange(PIECES), rng.integers(5, 100, PIECES))
        t = np.arange(len(piece)) + np.cumsum(rng.uniform(10, 30, PIECES))[piece]
        angle = t / t[-1] * np.pi / 2
        rows = archiver.select(np.column_stack([1 - np.cos(angle), 1 - np.sin(angle)]), PIECES)
        named += len(set(piece[rows.representatives])) == PIECES
    return named / FRONTS


def main() -> None:
    names = ("NSGA-II", "KCenterSurvival", "SumRadii, alpha 2", "SumRadii, alpha 1")
    generations = dict.fromkeys(("zdt1", "zdt3", "dtlz2"), 250)
    Study(pymoo_runs.run, names, generations, options(__doc__)).show(("gap", "igd"))
    archivers = {
        "KCenterArchiver": KCenterArchiver(keep_extremes=False),
        "SumRadii, alpha 2": SumRadiiArchiver(keep_extremes=False),
        "SumRadii, alpha 1": SumRadiiArchiver(alpha=1, keep_extremes=False),
    }
    shares = [f"{pieces_named(archiver):.0%}" for archiver in archivers.values()]
    table("Fronts on which every piece gets a point", list(archivers), [shares])


if __name__ == "__main__":
    main()
