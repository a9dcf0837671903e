"""Memory limits, progress, Ctrl-C, threads, pools and installs."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from fronts import make_front
from pf_archive import cluster, cost_table


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def test_a_request_past_the_memory_limit_is_refused(rng):
    F = make_front("random", 100_000, rng)
    with pytest.raises(MemoryError, match=r"needs 74\.5 GiB.*2\.0 GiB.*objective='max'"):
        cluster(F, 1000, outliers=99, objective="sum")
    with pytest.raises(MemoryError, match="method='auto'"):
        cluster(F[:100], 5, method="dp", memory_limit=1000)
    with pytest.raises(MemoryError, match="memory_limit"):
        cost_table(F[:100], 5, objective="sum", memory_limit=1000)


@pytest.mark.parametrize("progress", [False, True])
def test_progress_is_shown_only_on_request(progress, capsys, rng):
    cluster(make_front("random", 500, rng), 4, objective="sum", progress=progress)
    assert ("100%" in capsys.readouterr().err) == progress


@pytest.mark.parametrize("method", ["auto", "dp"])
def test_ctrl_c_stops_a_long_solve(method, rng):
    F = make_front("wavy", 1_000_000, rng)
    solve = partial(cluster, k=20, objective="sum", method=method)
    solve(F[:2000])
    threads = threading.active_count()
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    # A shell ignores SIGINT for its background jobs.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            solve(F)
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert threading.active_count() <= threads


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("pool", ["fork", "spawn", "threads"])
def test_pools_work_after_a_parallel_solve(pool, rng):
    if pool not in (*multiprocessing.get_all_start_methods(), "threads"):
        pytest.skip(f"no {pool} on this platform")
    fronts = [make_front("wavy", 1500, rng) for _ in range(4)]
    solve = partial(cluster, k=5, objective="sum", workers=2)
    expected = [solve(F).cost for F in fronts]
    if pool == "threads":
        with ThreadPoolExecutor(4) as workers:
            results = list(workers.map(solve, fronts))
    else:
        with multiprocessing.get_context(pool).Pool(2) as workers:
            results = workers.map_async(solve, fronts).get(timeout=120)
    assert [result.cost for result in results] == expected


@pytest.mark.parametrize(
    ("module", "needs", "extra"),
    [
        ("pf_archive_pymoo", "pymoo", "pymoo"),
        ("pf_archive_deap", "deap", "deap"),
        ("pf_archive.plot", "matplotlib", "plot"),
    ],
)
def test_a_missing_extra_says_what_to_install(module, needs, extra):
    hide = "import sys; sys.modules.update(pymoo=None, deap=None, matplotlib=None)"
    result = python(f"{hide}; import pf_archive; print('core'); import {module}")
    assert result.stdout == "core\n"
    assert f"pip install {needs}" in result.stderr
    assert f"[{extra}]" in result.stderr
