"""Real processes are killed, and the same script is run again."""

import os
import signal
import subprocess
import sys
import time

import pytest

import journalled
from journalled import FRAMEWORKS, is_running, wait_until
from pf_archive import read_journal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
BUDGET = 60


class Script:
    def __init__(self, framework, folder, workers, *more):
        self.folder = folder
        self.command = [sys.executable, journalled.__file__, framework, folder, str(workers), *more]

    def start(self):
        return subprocess.Popen(
            self.command, stderr=subprocess.PIPE, text=True, start_new_session=True
        )

    def finish(self):
        return subprocess.run(self.command, capture_output=True, text=True, timeout=120)

    def read_log(self):
        log = self.folder / "log"
        # What follows the last newline may still be being written.
        return [line.split() for line in log.read_text().split("\n")[:-1]] if log.exists() else []

    def list_designs(self, event):
        return [tuple(map(float, x.split(","))) for one, _, x in self.read_log() if one == event]

    def list_journalled(self):
        frame = read_journal(self.folder / "run.jsonl")
        return list(frame[["x1", "x2", "x3"]].itertuples(index=False, name=None))

    def wait_for_results(self, count):
        wait_until(lambda: sum(line[:1] == ["ended"] for line in self.read_log()) >= count)

    def is_any_process_left(self):
        return any(is_running(int(pid)) for _, pid, _ in self.read_log())


@pytest.mark.parametrize("stop", ["kill", "terminate"])
@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_no_finished_evaluation_is_lost_or_repeated(framework, workers, stop, tmp_path, rng):
    script, snapshots = Script(framework, tmp_path, workers), []
    for count in (rng.integers(2, 8), rng.integers(20, 40)):
        earlier = len(script.list_designs("ended"))
        with script.start() as process:
            script.wait_for_results(count)
            time.sleep(rng.uniform(0, 0.03))
            getattr(process, stop)()
        assert process.returncode == -{"kill": signal.SIGKILL, "terminate": signal.SIGTERM}[stop]
        wait_until(lambda: not script.is_any_process_left())
        held, ended = script.list_journalled(), script.list_designs("ended")[earlier:]
        # Each worker may hold one result that was on its way to the run.
        assert len(set(ended) - set(held)) <= max(workers, 1)
        snapshots.append((held, len(script.list_designs("began"))))

    assert script.finish().returncode == 0
    final, began = script.list_journalled(), script.list_designs("began")
    assert len(final) == len(set(final)) == BUDGET
    assert set(final) == set(began)
    for held, earlier in snapshots:
        assert final[: len(held)] == held
        assert set(held).isdisjoint(began[earlier:])


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_a_scheduler_that_stops_the_same_designs_again_and_again_fails_none(
    framework, workers, tmp_path
):
    script, gate = Script(framework, tmp_path, workers), tmp_path / "hold"
    gate.touch()
    for attempt in range(1, 4):
        with script.start() as process:
            wait_until(lambda n=attempt: len(script.list_designs("began")) >= n * max(workers, 1))
            for _, pid, _ in script.read_log()[-workers:] if workers else ():
                os.kill(int(pid), signal.SIGTERM)
            process.terminate()
        wait_until(lambda: not script.is_any_process_left())
    gate.unlink()
    assert script.finish().returncode == 0
    assert read_journal(tmp_path / "run.jsonl")["failure"].isna().tolist() == [True] * BUDGET


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_a_design_that_kills_the_process_gets_one_more_try(framework, tmp_path):
    deadly = journalled.run(framework, journalled.Counted(), 0, journal=True).evaluated[4]
    script = Script(framework, tmp_path, 0, *(repr(float(gene)) for gene in deadly))
    assert script.finish().returncode == -signal.SIGKILL
    assert script.finish().returncode == -signal.SIGKILL
    assert script.finish().returncode == 0
    assert script.list_designs("began").count(deadly) == 2
    frame = read_journal(tmp_path / "run.jsonl")
    assert len(frame) == BUDGET
    assert "died twice" in frame["failure"][4]


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_ctrl_c_keeps_what_has_finished_and_leaves_no_process(framework, tmp_path):
    script = Script(framework, tmp_path, 2)
    with script.start() as process:
        script.wait_for_results(15)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert errors.strip().splitlines()[-1] == "KeyboardInterrupt"
    assert not script.is_any_process_left()
    assert len(set(script.list_designs("ended")) - set(script.list_journalled())) <= 2
    assert read_journal(tmp_path / "run.jsonl")["failure"].isna().all()
