"""A whole `cluster` call against the paper's own algorithms."""

import math
from functools import partial

from benchmarks.report import table, target
from benchmarks.speed.paper_baselines import max_continuous, sum_of_radii
from benchmarks.speed.timing import duration, race, wavy_front
from pf_archive import cluster

CASES = (
    # objective, centers, alpha, N, K, M, the least ratio aimed for
    ("max", "continuous", 1, 100_000, 100, 0, 100),
    ("max", "continuous", 1, 100_000, 20, 20, 200),
    ("sum", "continuous", 2, 20_000, 20, 0, 50),
    ("sum", "discrete", 1, 10_000, 20, 0, 10),
)


def main() -> None:
    rows, ratios = [], []
    for objective, centers, alpha, n, k, m, goal in CASES:
        F = wavy_front(n)
        ours = partial(cluster, F, k, outliers=m, objective=objective, centers=centers, alpha=alpha)
        if objective == "max":
            paper = partial(max_continuous, F, k, m)
        else:
            paper = partial(sum_of_radii, F, k, centers == "discrete")
        if not math.isclose(ours().cost, paper(), rel_tol=1e-9):
            raise SystemExit(f"the costs differ for {objective}, {centers}")
        times = race({"paper": paper, "ours": ours, "one": partial(ours, workers=1)}, rounds=3)
        case = f"{objective}, {centers}, alpha {alpha}, N={n:,}, K={k}, M={m}"
        ratios.append((case, goal, times["paper"] / times["ours"]))
        rows.append([case, *map(duration, times.values()), f"{ratios[-1][2]:.0f}x"])
    table("Solver", ["case", "paper", "cluster", "with workers=1", "ratio"], rows)
    print()
    for case, goal, ratio in ratios:
        target(f"{case}, at least {goal}x", f"{ratio:.1f}x", ratio >= goal)


if __name__ == "__main__":
    main()
