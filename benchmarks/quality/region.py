"""A run with a region, against R-NSGA-II aimed there."""

import numpy as np
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.optimize import minimize
from scipy.spatial import KDTree

from benchmarks.problems.catalogue import Array, make_problem, true_front
from benchmarks.quality.study import cached_run, options
from benchmarks.report import table, target
from pf_archive import KCenterArchiver, region
from pf_archive_pymoo import KCenterNSGA2

# The stretch of the first objective that matters.
REGIONS = {"zdt1": (0.2, 0.4), "zdt2": (0.6, 0.8), "dtlz2": (0.3, 0.5)}
NAMES = ("R-NSGA-II, 1 point", "R-NSGA-II, 5 points", "KCenterNSGA2", "KCenterNSGA2, region")


def split(problem: str) -> tuple[Array, Array]:
    front, (low, high) = true_front(problem), REGIONS[problem]
    inside = (low <= front[:, 0]) & (front[:, 0] <= high)
    return front[inside], front[~inside]


def run(name: str, problem: str, generations: int, seed: int, size: int) -> Array:
    if name.startswith("R-"):
        inside, count = split(problem)[0], int(name.split()[1])
        algorithm = RNSGA2(
            inside[(2 * np.arange(count) + 1) * len(inside) // (2 * count)], pop_size=size
        )
    else:
        weights = region(*((bound, None) for bound in REGIONS[problem]))
        algorithm = KCenterNSGA2(
            size, archiver=KCenterArchiver(weights=weights) if "," in name else None
        )
    return minimize(make_problem(problem), algorithm, ("n_gen", generations), seed=seed).F


def main() -> None:
    args, gaps = options(__doc__), {}
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    for problem in REGIONS:
        for name in NAMES:
            fronts = (cached_run(run, args.peer_cache, (name, problem, 150, s, 100)) for s in seeds)
            each = [[KDTree(F).query(part)[0].max() for part in split(problem)] for F in fronts]
            gaps[problem, name] = 1000 * np.median(each, axis=0)
    rows = [[p, *("{:.1f} / {:.1f}".format(*gaps[p, name]) for name in NAMES)] for p in REGIONS]
    table("Largest gap x 1000, inside the region / outside", ["", *NAMES], rows)
    print()
    inside = max(gaps[p, NAMES[3]][0] / gaps[p, name][0] for p in REGIONS for name in NAMES[:2])
    target("a smaller gap inside than R-NSGA-II's", f"{inside:.2f} at worst", inside < 1)
    rest = max(gaps[p, NAMES[3]][1] / gaps[p, NAMES[2]][1] for p in REGIONS)
    target("the gap outside at most twice that without a region", f"{rest:.2f} at worst", rest <= 2)


if __name__ == "__main__":
    main()
