"""The robust scale against the plain one, as the default of KCenterNSGA2 and of eaKCenter."""

from unittest import mock

from benchmarks.problems.catalogue import Array
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, options
from benchmarks.report import table
from benchmarks.runs import deap_runs, pymoo_runs
from pf_archive.archiver import even_steps

# Their fronts, or their runs' early fronts, have long tails.
PROBLEMS = ("RE22", "RE25", "welded_beam", "UF7", "bbob20", "zdt6")
SCALES = {"plain": True, "robust": "robust"}


def run(name: str, *job: object) -> Array:
    algorithm, scale = name.split(", ")
    with mock.patch.object(
        even_steps, "_DEFAULT", even_steps.EvenStepArchiver(normalize=SCALES[scale])
    ):
        return (deap_runs if algorithm == "eaKCenter" else pymoo_runs).run(algorithm, *job)


def main() -> None:
    algorithms = ("KCenterNSGA2", "eaKCenter")
    names = [f"{algorithm}, {scale}" for algorithm in algorithms for scale in SCALES]
    study, rows = Study(run, names, dict.fromkeys(PROBLEMS, 100), options(__doc__)), []
    for algorithm in algorithms:
        plain, robust = (study.means(f"{algorithm}, {scale}", "igd") for scale in SCALES)
        ratios = (*(robust / plain), geometric_mean(robust / plain))
        rows.append([algorithm, *(f"{ratio:.2f}" for ratio in ratios)])
    table("IGD, robust over plain", ["", *PROBLEMS, "mean"], rows)


if __name__ == "__main__":
    main()
