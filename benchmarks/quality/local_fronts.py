"""How often a run stays on a local front, beside a git revision: quality.local_fronts REVISION

ZDT4's next valley is near, and those of MW2 are far. A fixed mix of steps suits only one of them.
"""

import argparse

import numpy as np

from benchmarks.quality.scores import geometric_mean, reference
from benchmarks.report import table, target
from benchmarks.revision import start_workers
from benchmarks.runs import deap_runs, pymoo_runs

LOCAL = 1.1
"""ZDT4's distance function is 1 on its front, and 1.25 on the nearest local one."""
GENERATIONS = 150, 250


def is_local(name: str, generations: int, seed: int) -> bool:
    runs = deap_runs if name == "eaKCenter" else pymoo_runs
    first, second = runs.run(name, "zdt4", generations, seed).T
    return bool(np.median((np.sqrt(first) + np.sqrt(first + 4 * second)) ** 2 / 4) > LOCAL)


def score_mw2(seed: int) -> float:
    return float(reference("mw2").score([pymoo_runs.run("KCenterNSGA2", "mw2", 100, seed)]).igd[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revisions", nargs="*", default=["HEAD"])
    parser.add_argument("--seeds", type=int, default=44, help="how many seeds")
    args = parser.parse_args()
    seeds = range(1, 1 + args.seeds)
    cases = [(name, count) for name in ("eaKCenter", "KCenterNSGA2") for count in GENERATIONS]
    reference("mw2")
    stuck, igd = {}, {}
    for revision in (*args.revisions, None):
        with start_workers(revision, None) as workers:
            jobs = ([(*case, seed) for seed in seeds] for case in cases)
            stuck[revision] = [sum(workers.starmap(is_local, own)) for own in jobs]
            igd[revision] = geometric_mean(workers.map(score_mw2, seeds))
    header = ["", *(f"{name}, {count} generations" for name, count in cases), "MW2, IGD x 1000"]
    rows = [[one or "now", *map(str, stuck[one]), f"{igd[one]:.1f}"] for one in stuck]
    table(f"Runs of {args.seeds} on a local front of ZDT4", header, rows)
    print()
    now, least = sum(stuck.pop(None)), min(map(sum, stuck.values()))
    target("on a local front no more often than before", f"{now} against {least}", now <= least)


if __name__ == "__main__":
    main()
