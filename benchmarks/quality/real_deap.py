"""eaKCenter against DEAP's NSGA-II on the linked and combinatorial problems."""

from benchmarks.problems.catalogue import FAMILIES
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, options
from benchmarks.report import table, target
from benchmarks.runs import deap_runs

PROBLEMS = (*FAMILIES["linked"], *FAMILIES["combinatorial"])


def main() -> None:
    names = ("selNSGA2", "eaKCenter")
    study = Study(deap_runs.run, names, dict.fromkeys(PROBLEMS, 100), options(__doc__))
    stock, ours = (study.means(name, "igd") for name in names)
    lines = zip((*names, "ratio"), (stock, ours, ours / stock), strict=True)
    table("IGD x 1000", ["", *PROBLEMS], [[n, *(f"{v:.3g}" for v in row)] for n, row in lines])
    print()
    ratio = geometric_mean(ours / stock)
    target("eaKCenter, IGD at most 0.60 of NSGA-II's", f"{ratio:.3f}", ratio <= 0.60)


if __name__ == "__main__":
    main()
