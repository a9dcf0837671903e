"""Islands as Dask tasks: each evolves alone, passes representatives on, and all are merged.

    python examples/dask_islands.py [scheduler address]

Without an address it starts a local cluster on loopback. Every worker needs pf_archive and pymoo.
"""

import argparse
import copy
from functools import reduce
from typing import Any

import dask
from distributed import Client
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pf_archive import Archive
from pf_archive_pymoo import KCenterNSGA2

POPULATION, MIGRANTS = 40, 8


def evolve(home: Archive | None, migrants: list, seed: int, generations: int) -> Archive:
    """One epoch of one island. It leaves its inputs alone, so Dask may safely run it again."""
    start = {}
    if home is not None:
        settlers = copy.deepcopy(home.representatives.payloads + migrants)
        start["sampling"] = Population.create(*settlers)
    algorithm = KCenterNSGA2(POPULATION, **start)
    result = minimize(get_problem("zdt3", n_var=10), algorithm, ("n_gen", generations), seed=seed)
    return result.archive.memory if home is None else result.archive.memory.merge(home)


def emigrants(island: Archive) -> list:
    return Archive(MIGRANTS).merge(island).representatives.payloads


def merged(islands: list[Archive]) -> Archive:
    return reduce(Archive.merge, islands, Archive(10))


def archipelago(islands: int = 4, epochs: int = 4, generations: int = 20) -> Any:
    """The task graph of a ring of islands. Its result does not depend on where tasks run."""
    ring: list = [None] * islands
    for epoch in range(epochs):
        migrants = [[] if home is None else dask.delayed(emigrants)(home) for home in ring]
        ring = [
            dask.delayed(evolve)(ring[i], migrants[i - 1], epoch * islands + i, generations)
            for i in range(islands)
        ]
    return dask.delayed(merged)(ring)


def connect(address: str | None) -> Client:
    if address is not None:
        return Client(address)
    # Even without a dashboard, Dask's scheduler takes a port for HTTP. Port 0 is any free one.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=scheduler)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Islands as Dask tasks")
    parser.add_argument("address", nargs="?", help="of a Dask scheduler; by default a local one")
    with connect(parser.parse_args().address) as client:
        archive = client.compute(archipelago()).result()
    print(f"10 of the {len(archive)} non-dominated points that the islands found:")
    print(archive.representatives.F.round(3))
