"""selKCenter and eaKCenter against DEAP's NSGA-II and SPEA2, on six standard problems."""

from benchmarks.problems.catalogue import STANDARD
from benchmarks.quality.study import Study, options
from benchmarks.report import target
from benchmarks.runs import deap_runs

PLUS = ("selNSGA2, eaMuPlusLambda", "selSPEA2, eaMuPlusLambda")


def main() -> None:
    names = ("selNSGA2", "selKCenter", *PLUS, "eaKCenter")
    study = Study(deap_runs.run, names, dict.fromkeys(STANDARD, 250), options(__doc__))
    study.show()
    for ours, peer in (
        ("selKCenter", "selNSGA2"),
        *(("eaKCenter", p) for p in ("selNSGA2", *PLUS)),
    ):
        for indicator in ("gap", "igd"):
            wins = (study.medians(ours, indicator) < study.medians(peer, indicator)).sum()
            target(f"{ours} beats {peer} on {indicator} on 6 of 6", f"{wins}", wins == 6)


if __name__ == "__main__":
    main()
