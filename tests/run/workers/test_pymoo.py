"""`minimize_async` beside `minimize`."""

import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.callback import Callback
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination.default import DefaultMultiObjectiveTermination
from threadpoolctl import ThreadpoolController

from journalled import Counted, Elementwise, OnDemand
from pf_archive import read_journal
from pf_archive_pymoo import (
    KCenterNSGA2,
    evaluations,
    intensification_reports,
    intensify,
    minimize_async,
)
from pymoo_hosts import host

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def solve(problem, algorithm, termination, **options):
    with ThreadPoolExecutor(3) as executor:
        return minimize_async(problem, algorithm, termination, executor=executor, seed=1, **options)


@pytest.mark.parametrize(
    "build", [KCenterNSGA2, NSGA2, lambda size: intensify(SMSEMOA(size), screen=True)]
)
@pytest.mark.parametrize("name", ["zdt1", "tnk", "dtlz2"])
def test_it_returns_what_minimize_returns(build, name):
    problem, algorithm = get_problem(name), build(10)
    control = minimize(problem, algorithm, ("n_gen", 6), seed=1, save_history=True)
    result = solve(problem, algorithm, ("n_gen", 6), save_history=True)
    assert vars(result).keys() == vars(control).keys()
    assert result.algorithm.n_gen == control.algorithm.n_gen
    assert len(result.pop) == len(control.pop)
    assert [one.evaluator.n_eval for one in result.history] == [10, 20, 30, 40, 50, 60]
    assert np.array_equal(result.F, problem.evaluate(result.X, return_values_of=["F"]))
    assert not algorithm.is_initialized


def test_callbacks_and_the_display_see_each_generation(capsys):
    seen, batches = [], []
    problem = Elementwise(Counted(), callback=lambda X, out: batches.append(len(X)))

    def look(algorithm):
        seen.append((algorithm.n_gen, algorithm.evaluator.n_eval, len(algorithm.off)))

    algorithm = KCenterNSGA2(10, n_offsprings=4)
    result = solve(problem, algorithm, ("n_gen", 4), callback=look, verbose=True)
    assert seen == [(1, 10, 10), (2, 14, 4), (3, 18, 4), (4, 22, 4)]
    assert sum(batches) == 22
    assert len(intensification_reports(result.algorithm)) == 3
    rows = capsys.readouterr().out.splitlines()[3:]
    assert [int(row.split("|")[1]) for row in rows] == [10, 14, 18, 22]


@pytest.mark.parametrize("budget", [10, 11, 37])
def test_a_limit_on_evaluations_is_met_exactly(budget):
    function = Counted()
    result = solve(Elementwise(function), KCenterNSGA2(10), ("n_eval", budget))
    assert len(function.calls) == result.algorithm.evaluator.n_eval == budget


@pytest.mark.parametrize(
    "termination", [("time", 0.3), DefaultMultiObjectiveTermination(ftol=0.5, period=2), None]
)
def test_what_has_begun_is_kept_however_the_run_ends(termination):
    def stop(algorithm):
        if termination is None and algorithm.n_gen == 3:
            algorithm.termination.terminate()

    function = Counted()
    result = solve(Elementwise(function), KCenterNSGA2(10), termination, callback=stop)
    assert sorted(function.calls) == sorted(map(tuple, evaluations(result.algorithm).get("X")))
    assert termination is not None or len(function.calls) <= 33


def test_a_space_that_runs_out_ends_the_run():
    class Small(ElementwiseProblem):
        def __init__(self):
            variables = {"a": Integer(bounds=(0, 3)), "b": Binary(), "c": Choice(options=[None, 1])}
            super().__init__(vars=variables, n_obj=2)

        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = [x["a"], (x["c"] or 0) + x["b"] - x["a"]]
            out["label"] = f"a={x['a']}"

    result = solve(Small(), KCenterNSGA2(4), ("n_gen", 30))
    everyone = evaluations(result.algorithm)
    assert len({tuple(one.X.values()) for one in everyone}) == 16
    assert all(one.get("label") == f"a={one.X['a']}" for one in everyone)
    assert sorted(result.F.tolist()) == [[0, 0], [1, -1], [2, -2], [3, -3]]


def test_after_ctrl_c_the_users_own_algorithm_has_all_that_finished():
    def interrupt(algorithm):
        if algorithm.n_gen == 2 and not interrupted:
            interrupted.append(True)
            raise KeyboardInterrupt

    problem, algorithm, interrupted = Elementwise(Counted()), KCenterNSGA2(10), []
    with pytest.raises(KeyboardInterrupt):
        solve(problem, algorithm, ("n_eval", 50), callback=interrupt, copy_algorithm=False)
    kept = evaluations(algorithm).get("X")
    assert 20 <= len(kept) == algorithm.evaluator.n_eval
    solve(problem, algorithm, None, copy_algorithm=False)
    assert len(evaluations(algorithm)) == 50
    assert np.array_equal(evaluations(algorithm).get("X")[: len(kept)], kept)


def test_what_workers_cannot_do_is_refused():
    class Caching(Evaluator):
        pass

    problem = Elementwise(function := Counted())
    with pytest.raises(TypeError, match="cannot use a Caching"):
        solve(problem, KCenterNSGA2(10, evaluator=Caching()), ("n_gen", 2))
    with pytest.raises(TypeError, match="requires_kwargs"):
        solve(Elementwise(function, requires_kwargs=True), KCenterNSGA2(10), ("n_gen", 2))
    with pytest.raises(TypeError, match="MOEAD"):
        solve(problem, MOEAD(np.eye(2)), ("n_gen", 2))
    assert function.calls == []


def test_an_algorithm_that_breeds_only_whole_generations_is_refused():
    make_nsde, _ = host("NSDE")
    function = Counted()
    with pytest.raises(TypeError, match="NSDE cannot breed one design at a time"):
        solve(Elementwise(function), make_nsde(10), ("n_gen", 2))
    assert function.calls == []


def test_processes_get_a_problem_that_a_callback_has_changed():
    class Loaded(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"], out["load"] = [x[0], 1 - x[0]], self.load

    def raise_load(algorithm):
        algorithm.problem.load += 1

    problem = Loaded(n_var=1, n_obj=2, xl=0, xu=1)
    problem.load = 0
    result = minimize_async(problem, KCenterNSGA2(4), ("n_gen", 3), workers=1, callback=raise_load)
    assert evaluations(result.algorithm).get("load").tolist() == [0] * 4 + [1] * 4 + [2] * 4


def test_the_run_leaves_the_cores_to_its_processes_only_while_it_has_any():
    blas, seen = ThreadpoolController().select(user_api="blas"), []
    if not blas.info():
        pytest.skip("the threads of this numpy cannot be set")

    def count_threads(algorithm=None):
        seen.append({one["num_threads"] for one in blas.info()})

    with blas.limit(limits=2):
        problem, algorithm = get_problem("zdt1"), KCenterNSGA2(6)
        minimize_async(problem, algorithm, ("n_eval", 12), workers=2, callback=count_threads)
        count_threads()
    assert seen == [{1}, {1}, {2}]


def test_a_checkpoint_finds_the_results_that_came_during_its_callback(tmp_path, monkeypatch):
    path, checkpoints, executor = tmp_path / "run.jsonl", [], OnDemand(monkeypatch)

    def store_and_crash(algorithm):
        if algorithm.n_gen == 2:
            while executor.waiting:
                executor.finish_one()
            assert len(read_journal(path)) > algorithm.evaluator.n_eval
            algorithm.callback = Callback()
            checkpoints.append(pickle.dumps(algorithm))
            raise KeyboardInterrupt

    problem, staff = Elementwise(simulate), {"executor": executor, "workers": 3}
    algorithm = KCenterNSGA2(6, journal=path, seed=1)
    with pytest.raises(KeyboardInterrupt):
        minimize_async(
            problem, algorithm, ("n_eval", 30), callback=store_and_crash, seed=1, **staff
        )
    result = minimize_async(problem, pickle.loads(checkpoints[0]), **staff)
    written = read_journal(path)[["x1", "x2", "x3"]].to_numpy().tolist()
    assert sorted(evaluations(result.algorithm).get("X").tolist()) == sorted(written)
    assert len(set(map(tuple, written))) == len(written) == 30


def test_a_checkpoint_of_the_first_generation_goes_on():
    checkpoints = []

    def store(algorithm):
        algorithm.callback = Callback()
        checkpoints.append(pickle.dumps(algorithm))

    problem = Elementwise(simulate)
    solve(problem, KCenterNSGA2(6), ("n_eval", 12), workers=1, callback=store)
    result = solve(problem, pickle.loads(checkpoints[0]), None)
    assert len(evaluations(result.algorithm)) == 12


@pytest.mark.parametrize("noise", [False, True])
def test_a_checkpoint_counts_the_results_that_wait_for_the_next_generation(noise, tmp_path):
    """Four results always come together, so a generation of six ends in the middle of them."""
    path, checkpoints = tmp_path / "run.jsonl", []

    class Immediate(Executor):
        def submit(self, task):
            future = Future()
            future.set_result(task())
            return future

    def store_and_crash(algorithm):
        assert len(read_journal(path)) > algorithm.evaluator.n_eval
        algorithm.callback = Callback()
        checkpoints.append(pickle.dumps(algorithm))
        raise KeyboardInterrupt

    problem, staff = Elementwise(simulate), {"executor": Immediate(), "workers": 4}
    algorithm = KCenterNSGA2(6, journal=path, noise=noise)
    with pytest.raises(KeyboardInterrupt):
        minimize_async(problem, algorithm, ("n_eval", 18), callback=store_and_crash, **staff)
    result = minimize_async(problem, pickle.loads(checkpoints[0]), **staff)
    assert len(read_journal(path)) == len(evaluations(result.algorithm)) == 18


def test_a_checkpoint_from_workers_goes_on_in_batches(monkeypatch):
    checkpoints, executor = [], OnDemand(monkeypatch)

    def store(algorithm):
        algorithm.callback = Callback()
        checkpoints.append(pickle.dumps(algorithm))

    problem, staff = Elementwise(simulate), {"executor": executor, "workers": 4}
    minimize_async(problem, KCenterNSGA2(6), ("n_eval", 18), callback=store, seed=1, **staff)
    algorithm = pickle.loads(checkpoints[0])
    algorithm.run()
    assert len(evaluations(algorithm)) == algorithm.evaluator.n_eval
    assert not algorithm.mating.connection.run.table.open


def simulate(x):
    return x[0], 1 - x[0] + x[2]
