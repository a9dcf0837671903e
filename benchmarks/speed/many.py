"""Three or more objectives: a large clustering, archives and a survival call."""

import argparse
import copy
from functools import partial

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from benchmarks.problems.catalogue import Array
from benchmarks.problems.many import farthest_points, sample_front, unit_cube
from benchmarks.report import table, target
from benchmarks.runs.many_runs import make_algorithm
from benchmarks.speed.timing import duration, race
from pf_archive import Archive, cluster, select


def front(n: int, objectives: int, shape: str = "concave") -> Array:
    return sample_front(shape, n, objectives, np.random.default_rng(n))


def clustering() -> None:
    rows, ratios = [], []
    for shape in ("concave", "disconnected"):
        F = unit_cube(front(100_000, 3, shape))
        calls = {"loop": partial(farthest_points, F, 100), "ours": partial(cluster, F, 100)}
        times = race(calls, rounds=4)
        ratios.append(times["ours"] / times["loop"])
        rows.append([shape, *map(duration, times.values()), f"{ratios[-1]:.2f}"])
    table("100,000 points in 3D, k = 100", ["", "numpy farthest points", "cluster", "ratio"], rows)
    print()
    target("cluster, at most 3 times the loop", f"{max(ratios):.2f}", max(ratios) <= 3)


def _grow(archive: Archive, batches: Array, read: bool) -> None:
    twin = copy.copy(archive)
    for batch in batches:
        twin.add(batch, range(len(batch)))
        if read:
            len(twin)
    len(twin)


def archives() -> None:
    rows, slowest = [], 0.0
    for objectives in (3, 5):
        F, archive = front(32_000, objectives), Archive(100)
        archive.add(F[:30_000])
        grow = partial(_grow, archive, F[30_000:].reshape(20, 100, -1))
        calls = {"add": partial(grow, False), "read": partial(grow, True)}
        times = race(calls | {"choose": partial(select, F[:30_000], 100)}, rounds=4)
        slowest = max(slowest, times["add"] / 20)
        seconds = times["add"] / 20, times["read"] / 20, times["choose"]
        rows.append([f"{objectives} objectives", *map(duration, seconds)])
    header = ["", "add 100 that all enter", "add and read the front", "select 100"]
    table("An archive of 30,000 points", header, rows)
    print()
    target("adding 100 rows takes at most 2 ms", duration(slowest), slowest <= 0.002)


def survival() -> None:
    rows, ratios = [], []
    for objectives in (3, 5, 10):
        given = Problem(n_obj=objectives), Population.new(F=front(200, objectives))
        steps = (make_algorithm(name, objectives).survival for name in ("mnn", "KCenterSurvival"))
        calls = [partial(step.do, *given, n_survive=100, seed=0) for step in steps]
        times = race(dict(zip(("mnn", "ours"), calls, strict=True)))
        ratios.append(times["ours"] / times["mnn"])
        rows.append([f"{objectives}", *map(duration, times.values()), f"{ratios[-1]:.2f}"])
    table("One survival call, 200 to 100", ["objectives", "mnn", "KCenterSurvival", "ratio"], rows)
    print()
    target("KCenterSurvival, quicker than mnn", f"{max(ratios):.2f}", max(ratios) < 1)


def main() -> None:
    parts = {part.__name__: part for part in (clustering, archives, survival)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()
