"""Streaming points into an archive in batches of 100, and what a capacity costs in coverage."""

from functools import partial
from typing import Any

import moocore
import numpy as np
from deap import creator, tools
from moarchiving import BiobjectiveNondominatedSortedList
from scipy.spatial import KDTree

from benchmarks.problems.catalogue import Array
from benchmarks.report import table, target
from benchmarks.runs import deap_runs
from benchmarks.speed.timing import duration, race
from pf_archive import Archive
from pf_archive_deap import KCenterHallOfFame

K, BATCH = 20, deap_runs.POPULATION
KINDS = ("converging", "all non-dominated", "sweeping")


def stream(kind: str, n: int) -> Array:
    """Points that close in on a front; that all lie on it; or that do so from left to right."""
    rng = np.random.default_rng(1)
    t = np.linspace(0, 1, n) if kind == "sweeping" else rng.random(n)
    error = rng.exponential(np.geomspace(1, 1e-4, n)) if kind == "converging" else 0
    return np.column_stack([t**2, 1 - t + error])


def fill_ours(batches: list[Array], capacity: int | None = None) -> Archive:
    archive = Archive(K, capacity=capacity)
    for batch in batches:
        archive.add(batch)
    len(archive)  # Merges whatever still waits.
    return archive


def fill_moarchiving(batches: list[list[list[float]]]) -> Any:
    # Without a reference point it keeps no hypervolume, which is its quickest mode.
    archive = BiobjectiveNondominatedSortedList()
    for batch in batches:
        archive.add_list(batch)
    return archive


def fill_hall(hall: Any, batches: list[list[Any]]) -> int:
    hall.clear()
    for batch in batches:
        hall.update(batch)
    return len(hall)


def against_moarchiving(kind: str) -> dict[str, float]:
    F = stream(kind, 1_000_000)
    batches = np.split(F, len(F) // BATCH)
    ours = partial(fill_ours, batches)
    theirs = partial(fill_moarchiving, [batch.tolist() for batch in batches])
    if not np.array_equal(ours().front.F, np.unique(moocore.filter_dominated(F), axis=0)):
        raise SystemExit(f"the archive is wrong on the {kind} stream")
    bounded = partial(ours, 50 * K)
    return race({"Archive": ours, "with capacity": bounded, "moarchiving": theirs}, rounds=1)


def against_deap(kind: str) -> dict[str, float]:
    F = stream(kind, 20_000 if kind == "converging" else 3_000)
    individuals = [creator.BenchmarkIndividual(values) for values in F.tolist()]
    for individual in individuals:
        individual.fitness.values = tuple(individual)
    batches = [individuals[start : start + BATCH] for start in range(0, len(F), BATCH)]
    calls = {
        "Archive": partial(fill_ours, np.split(F, len(batches))),
        "KCenterHallOfFame": partial(fill_hall, KCenterHallOfFame(K), batches),
        "ParetoFront": partial(fill_hall, tools.ParetoFront(), batches),
    }
    return race(calls, rounds=2)


def coverage_ratio(kind: str) -> float:
    """The radius over the whole history with a capacity of 50 k, over that without."""
    batches = np.split(stream(kind, 1_000_000), 1_000_000 // BATCH)
    whole, bounded = fill_ours(batches), fill_ours(batches, 50 * K)
    history = whole.front.F
    span = np.ptp(history, axis=0)
    radii = [
        KDTree(archive.representatives.F / span).query(history / span)[0].max()
        for archive in (bounded, whole)
    ]
    return radii[0] / radii[1]


def main() -> None:
    for title, measure, peer, goal in (
        ("One million points", against_moarchiving, "moarchiving", 1),
        ("20,000 converging points, or 3,000 of the others", against_deap, "ParetoFront", 100),
    ):
        times = {kind: measure(kind) for kind in KINDS}
        rows = [[kind, *map(duration, row.values())] for kind, row in times.items()]
        table(title, ["stream", *times[KINDS[0]]], rows)
        print()
        ratios = [row[peer] / row["Archive"] for row in times.values()]
        measured = ", ".join(f"{ratio:.1f}x" for ratio in ratios)
        target(f"Archive at least {goal}x {peer}", measured, min(ratios) >= goal)
    ratios = [coverage_ratio(kind) for kind in KINDS]
    measured = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    target("capacity of 50 k, radius at most 1.15x", measured, max(ratios) <= 1.15)


if __name__ == "__main__":
    main()
