"""KCenterNSGA2 and eaKCenter on integer and mixed variables, by all that a run evaluated."""

import numpy as np

from benchmarks.problems.catalogue import DISCRETE
from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.quality.study import mean_and_worst, options, results
from benchmarks.report import table, target
from benchmarks.runs import logged

POPULATION, GENERATIONS = 40, 50
CONTESTS = (
    ("integer", "pcd", "KCenterNSGA2"),
    ("mixed", "pcd", "KCenterNSGA2"),
    ("integer", "selNSGA2", "eaKCenter"),
)


def main() -> None:
    args = options(__doc__)
    for family, *names in CONTESTS:
        problems = DISCRETE[family]
        logs = results(logged.run, names, dict.fromkeys(problems, GENERATIONS), args, POPULATION)
        igd, repeats = np.empty((2, 2, len(problems)))
        for (name, problem), runs in logs.items():
            place = names.index(name), problems.index(problem)
            igd[place] = geometric_mean(reference(problem).score(map(logged.front, runs)).igd)
            repeats[place] = 100 * np.mean([logged.repeats(log) for log in runs])
        columns = zip(problems, *igd, igd[1] / igd[0], *repeats, strict=True)
        rows = [[problem, *(f"{value:.2f}" for value in values)] for problem, *values in columns]
        header = ["", *names, "ratio", *(f"{name}, % repeats" for name in names)]
        table(f"IGD x 1000, {family} variables", header, rows)
        print()
        claim = f"{names[1]}, {family}"
        mean_and_worst(f"{claim}, IGD over {names[0]}'s", problems, igd[1] / igd[0], 0.65)
        target(f"{claim}, repeats at most 1%", f"{repeats[1].max():.2f}%", repeats[1].max() <= 1)


if __name__ == "__main__":
    main()
