"""Runs with three or more objectives: both adapters against their hosts' own algorithms."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.problems.many import OTHERS, STANDARD, reference_front, score
from benchmarks.quality.scores import geometric_mean
from benchmarks.report import spread, table, target
from benchmarks.runs.many_runs import DEAP_PEERS, PYMOO_PEERS, run

GENERATIONS = 100
CONTENDERS = (
    *(*PYMOO_PEERS, "KCenterSurvival", "KCenterNSGA2"),
    *(*DEAP_PEERS, "selKCenter", "eaKCenter"),
)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=CONTENDERS, default=CONTENDERS, help="the contenders to run")
    add("--problems", nargs="+", default=STANDARD, help=f"'others' is {' '.join(OTHERS)}")
    add("--seeds", type=int, default=5)
    add("--first-seed", type=int, default=1)
    add("--jobs", type=int, help="processes")
    add("--peer-cache", type=Path, help="a folder for the peers' runs, which then run only once")
    return parser.parse_args()


def _scored(cache: Path | None, job: tuple[str, str, int]) -> tuple[float, float]:
    name, problem, seed = job
    if cache is None or "KCenter" in name:
        return score(problem, run(name, problem, GENERATIONS, seed))
    path = cache / f"{name}_{problem}_{seed}.npy"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, run(name, problem, GENERATIONS, seed))
    return score(problem, np.load(path))


def _targets(igd: dict[str, Array], volume: dict[str, Array]) -> None:
    """Each array holds one median a problem. A target is skipped if a contender was not run."""
    for ours, peers in (("KCenterSurvival", PYMOO_PEERS), ("selKCenter", DEAP_PEERS)):
        for peer in (peer for peer in peers if {ours, peer} <= igd.keys()):
            ratio = geometric_mean(igd[ours] / igd[peer])
            plain = igd[ours].mean() / igd[peer].mean()
            measured = f"geometric {ratio:.3f}, arithmetic {plain:.3f}"
            target(f"{ours}, mean IGD below {peer}'s", measured, max(ratio, plain) < 1)
    if {"KCenterNSGA2", *PYMOO_PEERS} <= igd.keys():
        best = np.min([igd[peer] for peer in PYMOO_PEERS], axis=0)
        ratio = geometric_mean(igd["KCenterNSGA2"] / best)
        target("KCenterNSGA2, IGD at most 0.92 of the best peer's", f"{ratio:.3f}", ratio <= 0.92)
        best = np.max([volume[peer] for peer in PYMOO_PEERS], axis=0)
        ratio = geometric_mean(volume["KCenterNSGA2"] / best)
        target("KCenterNSGA2, hypervolume at least the best peer's", f"{ratio:.4f}", ratio >= 1)


def main() -> None:
    args = _options()
    names, problems = args.only, OTHERS if args.problems == ["others"] else args.problems
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    for problem in problems:
        reference_front(problem)
    with ProcessPoolExecutor(args.jobs) as pool:
        scores = list(pool.map(partial(_scored, args.peer_cache), product(names, problems, seeds)))
    igd, volume = np.reshape(np.transpose(scores), (2, len(names), len(problems), len(seeds)))
    for title, values, digits in (("IGD x 1000", igd, 1), ("Hypervolume", volume, 4)):
        rows = [
            [problem, *(spread(runs, digits) for runs in values[:, row])]
            for row, problem in enumerate(problems)
        ]
        table(title, ["", *names], rows)
    print()
    _targets(*(dict(zip(names, np.median(one, axis=2), strict=True)) for one in (igd, volume)))


if __name__ == "__main__":
    main()
