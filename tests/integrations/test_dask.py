"""On a real local cluster, started as the example starts it."""

import os

import numpy as np
import psutil
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.parallelization.dask import DaskParallelization

import dask_islands
from pf_archive_pymoo import KCenterNSGA2
from pymoo_problems import run

SIZE = {"islands": 3, "epochs": 3, "generations": 5}


@pytest.fixture(scope="module")
def client():
    with dask_islands.connect(None) as client:
        yield client


@pytest.fixture(scope="module")
def serial():
    return dask_islands.archipelago(**SIZE).compute(scheduler="synchronous")


def assert_same(archive, expected):
    assert len(archive) > 10
    assert np.array_equal(archive.front.F, expected.front.F)
    assert np.array_equal(archive.representatives.F, expected.representatives.F)
    assert np.array_equal(*([one.X for one in a.front.payloads] for a in (archive, expected)))


def test_the_default_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(), *map(psutil.Process, client.run(os.getpid).values())]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_islands_on_a_given_scheduler_equal_the_serial_run(client, serial):
    with dask_islands.connect(client.scheduler.address) as guest:
        assert_same(guest.compute(dask_islands.archipelago(**SIZE)).result(120), serial)


def test_islands_survive_the_loss_of_a_worker(client, serial, monkeypatch, tmp_path):
    evolve, marker = dask_islands.evolve, tmp_path / "lost"

    def unlucky(home, migrants, seed, generations):
        if seed == 4 and not marker.exists():
            marker.touch()
            os._exit(1)
        return evolve(home, migrants, seed, generations)

    with monkeypatch.context() as patch:
        patch.setattr(dask_islands, "evolve", unlucky)
        graph = dask_islands.archipelago(**SIZE)
    assert_same(client.compute(graph).result(120), serial)
    assert marker.exists()


@pytest.mark.parametrize("screen", [False, True])
def test_a_run_evaluated_on_dask_equals_the_serial_one(client, screen):
    class Elementwise(ElementwiseProblem):
        def __init__(self, **options):
            super().__init__(n_var=3, n_obj=2, xl=0, xu=1, **options)

        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = [x[0] ** 6 + x[1], 1 - x[0] ** 6 + x[2]]

    problems = Elementwise(elementwise_runner=DaskParallelization(client)), Elementwise()
    remote, local = (run(problem, KCenterNSGA2(12, screen=screen), 6) for problem in problems)
    assert np.array_equal(remote.X, local.X)
    assert np.array_equal(remote.archive.front.get("F"), local.archive.front.get("F"))
