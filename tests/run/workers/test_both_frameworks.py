"""What both frameworks do on threads, on local processes and on a real Dask cluster."""

import json
import math
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import deap_problems
from journalled import FRAMEWORKS, SIZE, Counted, ExitAt, OnDemand, is_running, run, wait_until
from pf_archive import read_journal
from pf_archive._run import driver
from pf_archive._run.pool import progress

pytestmark = [
    pytest.mark.parametrize("framework", FRAMEWORKS),
    pytest.mark.filterwarnings("error::UserWarning"),
]


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as executor:
        yield executor


@pytest.fixture(params=["threads", "processes", "dask"])
def staff(request):
    if request.param == "threads":
        return {"executor": request.getfixturevalue("threads")}
    if request.param == "dask":
        return {"executor": request.getfixturevalue("client").get_executor(), "workers": 2}
    return {"workers": 2}


def find_first_design(framework, place=0):
    return run(framework, Counted(), 0, journal=True).evaluated[place]


def test_failures_are_kept_with_their_reason_and_the_first_warns(framework, staff):
    def simulate(x):
        if x[1] > 0.6:
            raise ArithmeticError("no convergence")
        return float(x[0]), float(1 - x[0] + x[2])

    with pytest.warns(UserWarning, match="(?s)Traceback.*in simulate.*no convergence") as caught:
        job = run(framework, simulate, **staff)
    assert len([one for one in caught if "has failed" in str(one.message)]) == 1
    assert len(job.evaluated) == len(set(job.evaluated)) == 50
    assert job.reasons == [
        "ArithmeticError: no convergence" if x[1] > 0.6 else None for x in job.evaluated
    ]
    assert job.generation == 4
    assert job.front == sorted([x[0], 1 - x[0] + x[2]] for x in job.X)


def test_a_noisy_runs_repeats_are_really_evaluated(framework, staff, tmp_path):
    def simulate(x):
        return float(x[0]), float(1 - x[0] + random.SystemRandom().gauss(0, 0.1))

    run(framework, simulate, noise=True, journal=tmp_path / "run.jsonl", **staff)
    frame = read_journal(tmp_path / "run.jsonl")
    assert frame.duplicated(["x1", "x2", "x3"]).any()
    assert frame["f2"].nunique() == 50


@pytest.mark.parametrize("option", ["intensify", "screen"])
def test_no_worker_waits_for_a_slow_one(framework, option):
    others_are_done = threading.Event()

    def hold_up(x, call):
        if call == 1:
            assert others_are_done.wait(60)
        if call == 50:
            others_are_done.set()

    function = Counted(hold_up)
    with ThreadPoolExecutor(2) as executor:
        job = run(framework, function, executor=executor, **{option: True})
    assert not any(job.reasons)
    assert function.calls[0] in job.evaluated[-2:]
    assert len(set(function.calls)) == 50


@pytest.mark.parametrize(
    ("workers", "tolerated_wait", "most_unfinished"), [(3, 0, 4), (3, math.inf, 3), (1, 0, 1)]
)
def test_one_design_lies_ready_if_breeding_keeps_several_workers_waiting(
    framework, workers, tolerated_wait, most_unfinished, tmp_path, monkeypatch
):
    monkeypatch.setattr(driver, "_TOLERATED_WAIT", tolerated_wait)
    path = tmp_path / "run.jsonl"
    job = run(framework, Counted(), executor=OnDemand(monkeypatch), workers=workers, journal=path)
    assert len(job.evaluated) == 50

    unfinished, peaks = 0, []
    for line in map(json.loads, path.read_text().splitlines()[1:]):
        unfinished += len(line.get("designs", ())) - (line["event"] == "result")
        if line["event"] == "asked" and line["generation"] > 0:
            peaks.append(unfinished)
    assert max(peaks) == most_unfinished


def test_as_many_designs_are_in_flight_as_there_are_workers(framework):
    # This is more than the first population holds, and than a generation.
    together, flying, peaks = threading.Barrier(14), [], []

    def meet(x, call):
        flying.append(x)
        peaks.append(len(flying))
        if SIZE < call <= SIZE + 14:
            together.wait(60)
        flying.pop()

    with ThreadPoolExecutor(20) as executor:
        job = run(framework, Counted(meet), executor=executor, workers=14)
    assert not any(job.reasons)
    assert max(peaks) == 14


def test_a_process_that_hangs_is_ended_with_the_programs_that_it_started(framework, tmp_path):
    slow, note = find_first_design(framework), tmp_path / "pids"

    def simulate(x):
        if tuple(x) == slow:
            program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
            note.write_text(f"{os.getpid()} {program.pid}")
            program.wait()
        return float(x[0]), float(1 - x[0])

    with pytest.warns(UserWarning, match="passed the timeout of 2 s"):
        job = run(framework, simulate, 1, workers=2, timeout=2)
    assert [x for x, reason in zip(job.evaluated, job.reasons, strict=True) if reason] == [slow]
    wait_until(lambda: not any(is_running(int(pid)) for pid in note.read_text().split()))


def test_a_thread_that_hangs_is_given_up(framework, threads):
    is_over = threading.Event()
    function = Counted(lambda x, call: call == 3 and is_over.wait(60))
    try:
        with pytest.warns(UserWarning, match="passed the timeout"):
            job = run(framework, function, executor=threads, timeout=1)
    finally:
        is_over.set()
    assert len(job.evaluated) == 50
    assert list(filter(None, job.reasons)) == ["TimeoutError: it passed the timeout of 1 s"]


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
def test_a_process_that_dies_is_replaced_and_leaves_no_program(framework, tmp_path):
    deadly, before = find_first_design(framework, 3), set(psutil.Process().children())

    def simulate(x):
        if tuple(x) == deadly:
            program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
            (tmp_path / "pid").write_text(str(program.pid))
            os.kill(os.getpid(), signal.SIGKILL)
        return float(x[0]), float(1 - x[0])

    with pytest.warns(UserWarning, match="the worker died with SIGKILL"):
        job = run(framework, simulate, 2, workers=1)
    assert [place for place, reason in enumerate(job.reasons) if reason] == [3]
    assert len(job.evaluated) == 30
    wait_until(lambda: not is_running(int((tmp_path / "pid").read_text())))
    left = set(psutil.Process().children()) - before
    assert all("resource_tracker" in " ".join(one.cmdline()) for one in left)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_pool_that_breaks_stops_the_run_and_keeps_its_results(framework, tmp_path):
    path, context = tmp_path / "run.jsonl", multiprocessing.get_context("fork")
    function = Counted(ExitAt(find_first_design(framework, 6)))
    with ProcessPoolExecutor(1, context) as pool, pytest.raises(BrokenExecutor, match="replaced"):
        run(framework, function, executor=pool, journal=path)
    assert len(read_journal(path)) == 6


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_of_designs_that_died_together_only_the_deadly_one_fails(framework, tmp_path):
    path, context = tmp_path / "run.jsonl", multiprocessing.get_context("fork")
    start = run(framework, Counted(), 0, journal=True).evaluated
    for attempt in range(3):
        # The three first designs die together twice, and then each has a try alone.
        function = Counted(ExitAt(start[1], others_wait=attempt < 2))
        with ProcessPoolExecutor(3, context) as pool, pytest.raises(BrokenExecutor):
            run(framework, function, 0, executor=pool, journal=path)
    with pytest.warns(UserWarning, match="counts as failed"):
        job = run(framework, Counted(), 0, journal=path)
    assert [x for x, reason in zip(job.evaluated, job.reasons, strict=True) if reason] == [start[1]]


def test_a_task_that_runs_on_after_its_timeout_fails_no_other(framework, client, tmp_path):
    slow, release = find_first_design(framework), tmp_path / "release"

    def simulate(x):
        while tuple(x) == slow and not release.exists():
            time.sleep(0.01)
        return float(x[0]), float(1 - x[0])

    staff = {"executor": client.get_executor(), "workers": 2}
    try:
        with pytest.warns(UserWarning, match="passed the timeout"):
            job = run(framework, simulate, 2, timeout=3, **staff)
    finally:
        release.touch()
    assert [x for x, reason in zip(job.evaluated, job.reasons, strict=True) if reason] == [slow]


def test_a_run_of_nothing_but_errors_raises_one_and_is_tried_again(framework, staff, tmp_path):
    def simulate(x):
        raise FileNotFoundError("no licence")

    path = tmp_path / "run.jsonl"
    with pytest.warns(UserWarning), pytest.raises(FileNotFoundError, match="no licence") as raised:
        run(framework, simulate, journal=path, **staff)
    assert "in simulate" in str(raised.value.__cause__)
    assert len(read_journal(path)) == 0

    def simulate(x):
        return deap_problems.holed(x)

    job = run(framework, simulate, journal=path)
    assert len(job.evaluated) == 50
    assert not any(job.reasons)


@pytest.mark.parametrize("result", [(1.0, 2.0, 3.0), ("ERROR", "ERROR")])
def test_a_result_that_is_not_two_numbers_is_a_failure(framework, result, threads):
    def simulate(x):
        return deap_problems.holed(x) if x[1] < 0.6 else result

    with pytest.warns(UserWarning, match="has failed"):
        job = run(framework, simulate, executor=threads)
    assert list(map(bool, job.reasons)) == [x[1] >= 0.6 for x in job.evaluated]
    assert np.isfinite(job.front).all()


def test_one_worker_repeats_a_seeded_run(framework, threads):
    first, second = (run(framework, Counted(), executor=threads, workers=1) for _ in range(2))
    assert first.evaluated == second.evaluated


def test_what_cannot_be_sent_to_a_process_is_refused(framework):
    lock = threading.Lock()

    def simulate(x):
        with lock:
            return x[0], x[1]

    with pytest.raises(TypeError, match=r"cannot be sent to other processes.*use threads"):
        run(framework, simulate, workers=2)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"workers": 0}, ValueError, "workers"),
        ({"workers": 2.5}, ValueError, "workers"),
        ({"workers": 2, "timeout": 0}, ValueError, "timeout must be a positive"),
        ({"executor": map}, TypeError, "get_executor"),
    ],
)
def test_bad_options_are_refused_before_any_evaluation(framework, options, error, message):
    function = Counted()
    with pytest.raises(error, match=message):
        run(framework, function, **options)
    assert function.calls == []


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_long_run_shows_its_progress(framework, is_terminal, threads, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(progress, "_DELAY", 3600)
    run(framework, Counted(), 0, executor=threads)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_LOG_INTERVAL", 3600)
    run(framework, Counted(), executor=threads)
    shown = capsys.readouterr().err
    assert "50/50" in shown
    assert ("\r" in shown) == is_terminal
    assert is_terminal or len(shown.splitlines()) == 3


def test_results_reach_the_journal_while_the_run_is_busy(framework, staff, tmp_path, monkeypatch):
    path, tell, waits = tmp_path / "run.jsonl", driver._Driver._pass_on, []

    def tell_when_all_is_written(self, **options):
        # Only this thread starts designs, so their count is not changed by a line being written.
        lines = [line for line in path.read_text().splitlines() if '"started"' in line]
        started = sum(len(json.loads(line)["numbers"]) for line in lines)
        waits.append(self._evaluator.busy)
        wait_until(lambda: len(read_journal(path)) == started)
        tell(self, **options)

    monkeypatch.setattr(driver._Driver, "_pass_on", tell_when_all_is_written)
    job = run(framework, Counted(), 1, journal=path, **staff)
    assert max(waits) > 0
    assert len(read_journal(path)) == len(job.evaluated) == 2 * SIZE
    assert path.read_text().count('"event": "result"') == 2 * SIZE
