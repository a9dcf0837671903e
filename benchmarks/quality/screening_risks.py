"""Whether screening does harm: noise, failures, awkward variables, and long runs."""

from benchmarks.problems.expensive import LONG, RISKS
from benchmarks.quality.evaluated import OURS, curves, igd, missed, show
from benchmarks.quality.study import mean_and_worst, options


def main() -> None:
    args = options(__doc__)
    for problems, budget in ((sum(RISKS.values(), ()), 600), (LONG, 3000)):
        plain, ours = (
            curves(name, problems, [budget], args, (igd, missed)).T
            for name in ("KCenterNSGA2", OURS)
        )
        ratio, volumes = ours / plain
        columns = {"unscreened": plain[0], "screened": ours[0], "ratio": ratio}
        columns["ratio of missed hypervolume"] = volumes
        show(f"IGD x 1000 at {budget:,} evaluations", problems, columns)
        mean_and_worst(f"{budget:,} evaluations, IGD over the unscreened", problems, ratio, 0.85)


if __name__ == "__main__":
    main()
