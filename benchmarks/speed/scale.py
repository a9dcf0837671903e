"""One and ten million shuffled non-dominated points, k=100, discrete max."""

import tracemalloc
from functools import partial

import numpy as np

from benchmarks.report import table, target
from benchmarks.speed.timing import duration, race, wavy_front
from pf_archive import cluster


def measure(n: int) -> tuple[float, float, float]:
    """Seconds of np.argsort and of cluster, and the peak megabytes beyond the input."""
    F = np.random.default_rng(1).permutation(wavy_front(n))
    calls = {"sort": partial(np.argsort, F[:, 0].copy()), "ours": partial(cluster, F, 100)}
    times = race(calls, rounds=4)
    tracemalloc.start()
    cluster(F, 100)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return times["sort"], times["ours"], peak


def main() -> None:
    results = {n: measure(n) for n in (1_000_000, 10_000_000)}
    rows = [
        [f"{n:,}", duration(sort), duration(ours), f"{ours / sort:.2f}x", f"{peak:.0f} MB"]
        for n, (sort, ours, peak) in results.items()
    ]
    table("Scale", ["N", "np.argsort", "cluster", "ratio", "memory"], rows)
    print()
    (sort, ours, peak), (big_sort, big, big_peak) = results.values()
    target("at most 4x np.argsort", f"{ours / sort:.2f}x", ours <= 4 * sort)
    target("at most 150 MB", f"{peak:.0f} MB", peak <= 150)
    growth = f"{big / ours:.1f}x (np.argsort {big_sort / sort:.1f}x)"
    # N log N alone is 11.7x; the sort shows what leaving the processor's cache adds to that.
    like_sort = big / ours <= 1.25 * big_sort / sort
    target("at ten times the size, time grows as the sort's, within a quarter", growth, like_sort)
    target("and at most 10x the memory", f"{big_peak / peak:.2f}x", big_peak <= 10.01 * peak)


if __name__ == "__main__":
    main()
