"""A worker of any sort computes what the script would have computed, and leaves its files whole."""

import atexit
import multiprocessing
import os
import pickle
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from threadpoolctl import threadpool_info

import simulation
import simulation_units
from journalled import Counted, Elementwise, make_deap, run
from pf_archive import read_journal, shortlist
from pf_archive._run.pool import pool, processes
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, evaluations, minimize_async, to_frame
from simulation import Beam

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture(params=["local", "pool", "dask"])
def staff(request):
    """The pool's processes are there before the script has set anything."""
    if request.param == "local":
        yield {"workers": 2}
    elif request.param == "dask":
        yield {"executor": request.getfixturevalue("client").get_executor(), "workers": 2}
    else:
        with ProcessPoolExecutor(2) as executor:
            executor.submit(int).result()
            yield {"executor": executor}


def solve(problem, budget, algorithm=None, **options):
    result = minimize_async(problem, algorithm or KCenterNSGA2(4), ("n_eval", budget), **options)
    everyone = evaluations(result.algorithm)
    assert len(everyone) == budget
    assert not any(everyone.get("failure"))
    return everyone


def test_the_readmes_job_with_a_configured_large_and_noisy_problem(staff, tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "LOAD", 2)
    monkeypatch.setitem(simulation.MATERIAL, "density", 3)
    monkeypatch.setattr(Beam, "length", 5)
    monkeypatch.setattr(simulation.find_stiffness, "__defaults__", (7,))
    monkeypatch.setattr(simulation_units, "METRE", 11)
    monkeypatch.setenv("SIMULATION_GRAVITY", "13")
    monkeypatch.setattr(simulation, "MESH_BYTES", 400_000_000)
    problem, path = Beam(noise=100, log=tmp_path / "log"), tmp_path / "run.jsonl"
    algorithm = KCenterNSGA2(20, screen=True, noise=True, journal=path)
    result = minimize_async(problem, algorithm, ("n_eval", 60), timeout=600, seed=1, **staff)

    everyone = evaluations(result.algorithm)
    assert everyone.get("factor").tolist() == [2 * 3 * 5 * 7 * 11 * 13] * 60
    assert len(np.unique(everyone.get("draws"))) == 4 * 60
    assert len(set(everyone.get("process"))) <= 2
    assert (tmp_path / "log").read_text() == "evaluated\n" * 60
    assert len(read_journal(path)) == 60
    assert (shortlist(to_frame(result.archive.front, problem), 3).options["f2_error"] > 0).all()


def test_a_setting_that_a_callback_changes_reaches_the_workers(staff, monkeypatch):
    def raise_load(algorithm):
        simulation.LOAD += 1

    monkeypatch.setattr(simulation, "LOAD", 1)
    monkeypatch.setenv("SIMULATION_GRAVITY", "1")
    everyone = solve(Beam(), 12, callback=raise_load, **staff | {"workers": 1})
    assert everyone.get("factor").tolist() == [1] * 4 + [2] * 4 + [3] * 4


@pytest.mark.parametrize("factor", [1, 2])
def test_a_large_setting_is_sent_only_if_the_script_has_changed_it(factor, monkeypatch):
    class Weighing(ProcessPoolExecutor):
        def submit(self, task):
            sizes.append(len(pickle.dumps(task)))
            return super().submit(task)

    sizes = []
    monkeypatch.setattr(simulation, "FIELD", factor * simulation.FIELD)
    with Weighing(1, SPAWN) as executor:
        assert solve(Beam(), 8, executor=executor).get("factor").tolist() == [factor] * 8
    assert (max(sizes) > simulation.FIELD.nbytes) == (factor != 1)
    assert sizes[-1] < 10_000


def test_a_mapped_file_is_sent_by_its_name(tmp_path, monkeypatch):
    np.save(tmp_path / "field.npy", np.full((500, 500), 3.0))
    monkeypatch.setattr(simulation, "FIELD", np.load(tmp_path / "field.npy", mmap_mode="r"))
    with ProcessPoolExecutor(1, SPAWN) as executor:
        assert solve(Beam(), 4, executor=executor).get("factor").tolist() == [3] * 4
        assert executor.submit(eval, "type(__import__('simulation').FIELD)").result() is np.memmap
        assert executor.submit(eval, "__import__('simulation').FIELD.mode").result() == "r"


def test_each_process_keeps_the_scratch_folder_and_the_id_that_its_import_has_found():
    with ProcessPoolExecutor(1, SPAWN) as executor:
        everyone = solve(Beam(), 4, executor=executor)
        path = executor.submit(eval, "__import__('simulation').INPUT").result()
    assert everyone.get("has_own_label").all()
    assert path != simulation.INPUT


def test_a_setting_that_cannot_be_sent_is_named_before_any_evaluation(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "CONNECTION", threading.Lock())
    with pytest.raises(TypeError, match=r"simulation\.CONNECTION is a lock.*use threads"):
        solve(Beam(log=tmp_path / "log"), 4, workers=1)
    assert not (tmp_path / "log").exists()


def test_what_an_executors_initializer_has_built_stays():
    connect = "import simulation, threading; simulation.CONNECTION = threading.Lock()"
    with ProcessPoolExecutor(1, initializer=exec, initargs=(connect,)) as executor:
        solve(Beam(), 4, executor=executor)
        assert executor.submit(eval, "__import__('simulation').CONNECTION is not None").result()


def test_a_process_that_leaks_is_replaced_and_has_the_settings(monkeypatch):
    monkeypatch.setattr(processes, "_LEAK", 50e6)
    monkeypatch.setattr(simulation, "LEAK_BYTES", 30_000_000)
    monkeypatch.setattr(simulation, "LOAD", 1000)
    everyone = solve(Beam(), 6, workers=1)
    assert len(set(everyone.get("process"))) == 2
    assert everyone.get("factor").tolist() == [1000] * 6


def test_data_that_a_problem_draws_on_first_use_are_the_scripts(staff):
    class Lazy(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            self.target = self.target or self.rng.random()
            out["F"] = [x[0], self.target]

    problem = Lazy(n_var=1, n_obj=2, xl=0, xu=1)
    problem.rng, problem.target = np.random.default_rng(1), None
    assert set(solve(problem, 12, **staff).get("F")[:, 1]) == {np.random.default_rng(1).random()}


def test_one_worker_repeats_a_seeded_noisy_run():
    with ProcessPoolExecutor(1) as executor:
        first, second = (
            solve(Beam(noise=1), 12, KCenterNSGA2(4, noise=True), seed=1, executor=executor)
            for _ in range(2)
        )
    assert np.array_equal(first.get("F"), second.get("F"))


def test_idle_processes_end_as_any_program_does_and_share_the_cores(tmp_path, monkeypatch):
    def simulate(x):
        threads = {one["num_threads"] for one in threadpool_info()}
        atexit.register(Path(tmp_path, str(os.getpid())).write_text, str(threads))
        return float(x[0]), float(1 - x[0])

    for name in processes._THREAD_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(processes, "count_cores", lambda: 3)
    run("deap", simulate, 0, workers=2)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["{1}"] * 2


@pytest.mark.parametrize("callback", [None, lambda X, out: None])
def test_attributes_that_pymoo_does_not_send(callback, staff):
    problem = Elementwise(Counted(), exclude_from_serialization=["function"], callback=callback)
    with ThreadPoolExecutor(2) as executor:
        solve(problem, 8, executor=executor)
    with pytest.raises(TypeError, match="would leave a worker with None for function"):
        solve(problem, 8, **staff)


def test_a_lambda_that_refers_to_a_toolbox_with_creators_classes(staff):
    (population, toolbox), state = make_deap(Counted()), KCenterState()
    toolbox.register("individual", type(population[0]))
    toolbox.register("measure", Counted())
    toolbox.register("evaluate", lambda x: toolbox.measure(toolbox.individual(x)))
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 1, verbose=False, state=state, **staff)
    assert [one.fitness.values for one in state.evaluations] == list(
        map(Counted(), state.evaluations)
    )


def test_a_result_that_cannot_be_sent_back_is_a_failure(staff):
    def simulate(individual):
        individual.guard = threading.Lock()
        return individual[0], individual[1]

    with pytest.warns(UserWarning), pytest.raises(TypeError, match="cannot pickle"):
        run("deap", simulate, **staff)


def test_the_clock_waits_for_a_pool_that_is_slow_to_start():
    """The start outlasts the timeout however busy the machine is."""
    with ProcessPoolExecutor(2, initializer=time.sleep, initargs=(4,)) as executor:
        solve(Elementwise(Counted()), 8, executor=executor, timeout=3)


def test_a_worker_that_lacks_the_function_or_the_runs_folder_asks_again(monkeypatch):
    class Elsewhere:
        name, cleanup = "/no/such/folder", staticmethod(lambda: None)

    def simulate(x):
        if tuple(x) == slow:
            time.sleep(4)
        return float(x[0]), float(1 - x[0])

    slow = run("deap", Counted(), 0, journal=True).evaluated[-1]
    monkeypatch.setattr(pool, "TemporaryDirectory", lambda **options: Elsewhere())
    monkeypatch.setattr("pf_archive._run.pool.shipper._ROUNDS", 0)
    with ProcessPoolExecutor(1) as executor, pytest.warns(UserWarning, match="timeout"):
        job = run("deap", simulate, 0, executor=executor, timeout=3)
    assert [x for x, reason in zip(job.evaluated, job.reasons, strict=True) if reason] == [slow]


def test_the_function_is_sent_about_once_a_worker():
    class Counting(ProcessPoolExecutor):
        def submit(self, task):
            shipments.append(task.shipment is not None)
            return super().submit(task)

    shipments = []
    with Counting(1) as executor:
        solve(Beam(), 20, executor=executor)
    assert shipments == [True] * 2 + [False] * 18


def test_an_unknown_executor_with_threads_takes_what_cannot_be_pickled():
    class Immediate(Executor):
        def submit(self, task):
            future = Future()
            future.set_result(task())
            return future

    function = Counted()
    function.guard = threading.Lock()
    solve(Elementwise(function), 8, executor=Immediate(), workers=1)
    assert len(function.calls) == 8
