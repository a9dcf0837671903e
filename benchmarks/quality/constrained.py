"""All of MW and DASCMOP with two objectives, beside stock NSGA-II, after 10,000 evaluations."""

import numpy as np

from benchmarks.problems.suites import SUITES, WHOLE_DASCMOP
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import Study, make_parser
from benchmarks.report import table, target
from benchmarks.runs import pymoo_runs

OURS, STOCK = "KCenterNSGA2", "NSGA-II"
GENERATIONS = 100
LIMIT = 1.25


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--all", action="store_true", help="all 16 difficulties of DASCMOP")
    args = parser.parse_args()
    mw, dascmop = SUITES["MW"], WHOLE_DASCMOP if args.all else SUITES["DASCMOP"]
    parts = {
        "MW": mw.tuned,
        "MW, held out": mw.held_out,
        "DASCMOP": dascmop.tuned,
        "DASCMOP, held out": dascmop.held_out,
    }
    for label, problems in parts.items():
        study = Study(pymoo_runs.run, [OURS, STOCK], dict.fromkeys(problems, GENERATIONS), args)
        ours, stock = study.means(OURS, "igd"), study.means(STOCK, "igd")
        ratios = ours / stock
        rows = [
            [problem, *(f"{value:.3g}" for value in values)]
            for problem, *values in zip(problems, ours, stock, ratios, strict=True)
        ]
        table(f"{label}: IGD x 1000", ["", OURS, STOCK, "ratio"], rows)
        print(f"\nThe mean ratio is {geometric_mean(ratios):.2f}.")
        worst = f"{ratios.max():.2f} ({problems[np.argmax(ratios)]})"
        target(f"{label}, none above {LIMIT} of stock's", worst, ratios.max() <= LIMIT)


if __name__ == "__main__":
    main()
