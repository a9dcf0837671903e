"""The same comparison on twelve other problems, constrained and disconnected ones among them."""

import numpy as np

from benchmarks import pymoo_runs
from benchmarks.problems import OTHERS
from benchmarks.quality_pymoo import PEERS
from benchmarks.report import target
from benchmarks.study import Study, options


def main() -> None:
    names = (*PEERS, "pcd, all seen", "KCenterSurvival", "KCenterNSGA2")
    study = Study(pymoo_runs.run, names, dict.fromkeys(OTHERS, 250), options(__doc__))
    study.show()
    best = np.min([study.medians(name, "igd") for name in PEERS], axis=0)
    won = study.medians("KCenterNSGA2", "igd") < best
    lost = ", ".join(np.array(OTHERS)[~won]) or "none"
    measured = f"{won.sum()} of {len(won)}; lost: {lost}"
    target("KCenterNSGA2, best IGD on three quarters", measured, won.mean() >= 0.75)


if __name__ == "__main__":
    main()
