"""Weights: long sorted fronts against np.argsort of a million, and survival against none."""

from functools import partial

import numpy as np
from pymoo.core.population import Population

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.report import table, target
from benchmarks.speed.survival import merged_population
from benchmarks.speed.timing import duration, holed_front, race, wavy_front
from pf_archive import KCenterArchiver, cluster, region
from pf_archive_pymoo import KCenterSurvival

CASES = ((1_000_000, 100, 0), (100_000, 20, 20))
LIMIT = 10


def weightings(F: Array) -> dict[str, Array]:
    rng = np.random.default_rng(1)
    return {
        "uniform, 1 to 4": rng.uniform(1, 4, len(F)),
        "lognormal": rng.lognormal(0, 1, len(F)),
        "smooth, 1 to 1000": np.geomspace(1, 1000, len(F)),
        "region": region((0.4, None), (0.6, None))(F),
    }


def check(F: Array, weights: Array, k: int, outliers: int) -> None:
    """Refuse to time a result whose cost is not what its centres achieve."""
    result = cluster(F, k, outliers=outliers, weights=weights)
    nearest = np.full(len(F), np.inf)
    for center in result.centers:
        np.minimum(nearest, np.hypot(*(F - center).T), out=nearest)
    achieved = np.sort(weights * nearest)[-1 - outliers]
    if len(result.centers) != k or not np.isclose(achieved, result.cost, rtol=1e-9, atol=0):
        raise RuntimeError(f"cluster reports {result.cost}, but its centres achieve {achieved}")


def long_fronts() -> None:
    sort = partial(np.argsort, np.random.default_rng(1).random(1_000_000))
    rows, worst = [], {}
    for n, k, outliers in CASES:
        F, case = wavy_front(n), f"N={n:,}, K={k}, M={outliers}"
        for name, weights in weightings(F).items():
            check(F, weights, k, outliers)
            ours = partial(cluster, F, k, outliers=outliers, weights=weights)
            times = race({"sort": sort, "ours": ours}, rounds=4)
            ratio = times["ours"] / times["sort"]
            worst[case] = max(worst.get(case, 0), ratio)
            rows.append([case, name, *map(duration, times.values()), f"{ratio:.2f}x"])
    table("Weights", ["case", "weights", "np.argsort", "cluster", "ratio"], rows)
    print()
    for case, ratio in worst.items():
        target(f"{case} in at most {LIMIT}x np.argsort", f"{ratio:.2f}x at worst", ratio <= LIMIT)


def survival() -> None:
    shuffle, problem = np.random.default_rng(1).permutation, make_problem("zdt1")
    inputs = {
        "one front": shuffle(wavy_front(200)),
        "one front, one isolated": shuffle(holed_front()),
        "NSGA-II, generation 200": merged_population(200),
    }
    functions = {
        "none": None,
        "region": region((0.4, None), (0.6, None)),
        "smooth, 1 to 10": lambda F: 10 ** F[:, 0],
    }
    steps = {name: KCenterSurvival(KCenterArchiver(weights=f)) for name, f in functions.items()}
    rows, worst = [], 0.0
    for name, F in inputs.items():
        given = problem, Population.new(F=F)
        calls = {
            key: partial(step.do, *given, n_survive=100, seed=0) for key, step in steps.items()
        }
        plain, *weighted = race(calls, rounds=15).values()
        worst = max(worst, max(weighted) / plain)
        rows.append([name, duration(plain), *(f"{time / plain:.2f}x" for time in weighted)])
    table("A survival call, 200 to 100", ["", *functions], rows)
    print()
    target("with weights, at most 3x one without", f"{worst:.2f}x at worst", worst <= 3)


def main() -> None:
    survival()
    long_fronts()


if __name__ == "__main__":
    main()
