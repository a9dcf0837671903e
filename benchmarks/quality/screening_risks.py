"""Whether screening does harm: noise, failures, awkward variables, and long runs."""

import numpy as np

from benchmarks.problems.expensive import LONG, RISKS
from benchmarks.quality.evaluated import OURS, curves, show
from benchmarks.quality.study import mean_and_worst, options


def main() -> None:
    args = options(__doc__)
    for problems, budget in ((sum(RISKS.values(), ()), 600), (LONG, 3000)):
        plain, ours = np.hstack(
            [curves(n, problems, [budget], args) for n in ("KCenterNSGA2", OURS)]
        ).T
        columns = {"unscreened": plain, "screened": ours, "ratio": ours / plain}
        show(f"IGD x 1000 at {budget:,} evaluations", problems, columns)
        mean_and_worst(
            f"{budget:,} evaluations, IGD over the unscreened", problems, ours / plain, 0.85
        )


if __name__ == "__main__":
    main()
