"""Screening at 300 evaluations, against NSGA-II in pymoo and in DEAP."""

import numpy as np

from benchmarks.problems.expensive import FAMILIES
from benchmarks.quality.evaluated import OURS, curves, show
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import options
from benchmarks.report import target

BUDGET = 300
MULTIPLES = np.array([1, 1.5, 2, 3, 4, 5, 7, 10, 14, 20])
"""Of the budget, at which the peer is scored. One that never catches up counts as the last."""


def main() -> None:
    args, ratios, needed = options(__doc__), {}, []
    for family, problems in FAMILIES.items():
        peer = "mnn" if family == "three objectives" else "pcd"
        ours = curves(OURS, problems, [BUDGET], args)[:, 0]
        theirs = curves(peer, problems, (BUDGET * MULTIPLES).astype(int), args)
        # IGD can rise as a front moves on, so the peer is credited with its best so far.
        best = -np.log(np.minimum.accumulate(theirs, axis=1))
        pairs = zip(-np.log(ours), best, strict=True)
        times = np.exp([np.interp(goal, curve, np.log(MULTIPLES)) for goal, curve in pairs])
        ratio = ours / theirs[:, 0]
        columns = {peer: theirs[:, 0], "screened": ours, "ratio": ratio, "times to match": times}
        show(f"IGD x 1000, {family}", problems, columns)
        mean = geometric_mean(ratio)
        target(f"{family}, IGD at most 0.27 of {peer}'s", f"{mean:.3f}", mean <= 0.27)
        ratios |= zip(problems, ratio, strict=True)
        needed += list(times)

    mean, worst = geometric_mean(list(ratios.values())), max(ratios, key=ratios.get)
    target(f"all {len(ratios)} problems, at most 0.18", f"{mean:.3f}", mean <= 0.18)
    target("none above 1", f"{ratios[worst]:.3f} ({worst})", ratios[worst] <= 1)
    times = geometric_mean(needed)
    measured = f"{times:.1f}, or {times * BUDGET:,.0f} evaluations"
    target("the peer needs at least five times as many to match it", measured, times >= 5)

    problems, names = FAMILIES["real"] + FAMILIES["integer"], ("selNSGA2", "eaKCenter, screened")
    stock, ours = (curves(name, problems, [BUDGET], args)[:, 0] for name in names)
    show("IGD x 1000, DEAP", problems, {names[0]: stock, names[1]: ours, "ratio": ours / stock})
    mean = geometric_mean(ours / stock)
    target("eaKCenter, IGD at most 0.25 of DEAP's NSGA-II's", f"{mean:.3f}", mean <= 0.25)


if __name__ == "__main__":
    main()
