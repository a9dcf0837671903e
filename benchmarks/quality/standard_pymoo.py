"""KCenterSurvival and KCenterNSGA2 against pymoo's algorithms, on six standard problems."""

import numpy as np

from benchmarks.problems.catalogue import STANDARD
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, options
from benchmarks.report import target
from benchmarks.runs import pymoo_runs

PEERS = ("NSGA-II", "pcd", "SPEA2", "SMS-EMOA")


def main() -> None:
    names = (*PEERS, "pcd, all seen", "KCenterSurvival", "KCenterNSGA2")
    study = Study(pymoo_runs.run, names, dict.fromkeys(STANDARD, 250), options(__doc__))
    study.show()
    median = study.medians

    gap = geometric_mean(median("KCenterSurvival", "gap") / median("NSGA-II", "gap"))
    target("KCenterSurvival, gap at most 0.70 of NSGA-II's", f"{gap:.3f}", gap <= 0.70)
    igd = geometric_mean(median("KCenterSurvival", "igd") / median("pcd", "igd"))
    target("KCenterSurvival, IGD at most 0.98 of pcd's", f"{igd:.3f}", igd <= 0.98)
    wins = (median("KCenterSurvival", "hypervolume") >= median("pcd", "hypervolume")).sum()
    target("KCenterSurvival, hypervolume at least pcd's on 5 of 6", f"{wins}", wins >= 5)

    wins = (median("KCenterNSGA2", "igd") < np.min([median(n, "igd") for n in PEERS], 0)).sum()
    target("KCenterNSGA2, best IGD on 6 of 6", f"{wins}", wins == 6)
    best = np.max([median(name, "hypervolume") for name in PEERS], axis=0)
    behind = (best - median("KCenterNSGA2", "hypervolume")).max()
    target("KCenterNSGA2, hypervolume within 0.0003 of the best", f"{behind:.5f}", behind <= 3e-4)
    gap = geometric_mean(median("KCenterNSGA2", "gap"))
    peer = min(geometric_mean(median(name, "gap")) for name in PEERS)
    target("KCenterNSGA2, gap at most 1.12", f"{gap:.3f} (best peer {peer:.3f})", gap <= 1.12)


if __name__ == "__main__":
    main()
