"""Kernels that start as plain Python: the same results, and when they are compiled."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from pymoo.problems import get_problem

from fronts import KINDS, make_front, make_weights, roughen
from pf_archive import KCenterArchiver, cluster
from pf_archive._choosing.solver import deferred
from pf_archive._choosing.solver.deferred import Deferred
from pf_archive._choosing.solver.jit import light
from pf_archive_pymoo import KCenterNSGA2
from pymoo_problems import Holed, run

pytestmark = pytest.mark.filterwarnings("ignore:rows? .* far beyond")
SHORT_RUN = """
from numba.core import event
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pf_archive import cluster
from pf_archive._choosing.solver.deferred import Deferred
from pf_archive_pymoo import KCenterNSGA2

assert Deferred.patience > 0
Deferred.patience = 1e3  # So that a slow machine changes nothing.
with event.install_recorder("numba:compile") as compiles:
    F = minimize(get_problem("bnh"), KCenterNSGA2(20), ("n_gen", 8), seed=1).F
    cluster(F, 5, outliers=2)
print(len(compiles.buffer))
"""


@pytest.fixture
def both_ways(monkeypatch):
    """The results of a function with its kernels compiled, and with them as Python."""

    def results(function):
        with monkeypatch.context() as patch:
            patch.setattr(Deferred, "patience", 0.0)
            compiled = function()
            patch.setattr(Deferred, "patience", 1e6)
            patch.setattr(Deferred, "_is_cached", lambda _: False)
            return compiled, function(), Deferred.patience < 1e6

    return results


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("p", [0.5, 1, 2, 3, math.inf])
def test_clusters_and_selections_agree_to_the_bit(kind, p, both_ways):
    def solve():
        rng, found = np.random.default_rng(3), []
        for n in (3, 9, 40, 150):
            F = roughen(make_front(kind, n, rng), rng) * 10.0 ** rng.choice([-200, 0, 200])
            k, weights = rng.integers(2, n), make_weights(n, rng)
            shared = {"p": p, "normalize": rng.random() < 0.5}
            centers = "continuous" if p >= 1 else "discrete"
            for options in ({}, {"centers": centers}, {"weights": make_weights(len(F), rng)}):
                result = cluster(F, k, outliers=rng.integers(4), **shared, **options)
                found.append((result.cost, result.labels.tolist(), result.radii.tolist()))
            for function in (None, lambda _, w=weights: w):
                kept = KCenterArchiver(weights=function, **shared).select(F, k)
                found.append((kept.representatives.tolist(), kept.isolated.tolist()))
        return found

    compiled, plain, was_deferred = both_ways(solve)
    assert was_deferred
    assert compiled == plain


@pytest.mark.parametrize("problem", [Holed("constrained"), get_problem("zdt3"), get_problem("bnh")])
def test_a_seeded_run_is_the_same(problem, both_ways):
    compiled, plain, was_deferred = both_ways(lambda: run(problem, KCenterNSGA2(40)).X.tolist())
    assert was_deferred
    assert compiled == plain


def test_a_short_first_run_compiles_nothing(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PF_ARCHIVE_EAGER": "0"}
    done = subprocess.run([sys.executable, "-c", SHORT_RUN], env=env, capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"0", b"")


def total(values):
    result = 0.0
    for value in values:
        result += value
    return result


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Makes a kernel as a new process would, with a cache that starts empty."""
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(Deferred, "patience", deferred.SECONDS)
    return lambda: light(total)


def test_many_calls_use_up_the_patience(fresh):
    kernel = fresh()
    assert type(kernel(np.ones(3))) is float
    assert not kernel.compiled.signatures
    assert {kernel(np.ones(3)) for _ in range(deferred.CALLS + 1)} == {3}
    assert kernel.compiled.signatures


def test_a_large_array_compiles_and_others_then_use_the_cache(fresh):
    waiting, first = fresh(), fresh()
    waiting(np.ones(3))
    assert first(np.ones(deferred.LARGE + 1)) == deferred.LARGE + 1
    assert first.compiled.stats.cache_misses
    assert waiting(np.ones(3)) == 3
    assert waiting.compiled.stats.cache_hits
