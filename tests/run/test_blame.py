"""A design fails only by its own fault, in both frameworks, in batches and on workers."""

import _thread
import contextlib
import contextvars
import math
import os
import random
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool
from pathlib import Path

import pytest
from deap import base
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization

from journalled import FRAMEWORKS, SIZE, Counted, Elementwise, make_deap, run, wait_until
from pf_archive import read_journal
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, KCenterTermination, evaluations, minimize_async
from pymoo_problems import Holed

pytestmark = pytest.mark.filterwarnings("ignore:an evaluation has failed")
in_both = pytest.mark.parametrize("framework", FRAMEWORKS)
posix = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.fixture(params=[0, 3], ids=["batches", "threads"])
def staff(request):
    with ThreadPoolExecutor(3) as executor:
        yield {"executor": executor} if request.param else {}


class Limited(base.ConstrainedFitness):
    weights = -1.0, -1.0


class Unreliable:
    """It fails from some call on, or wherever `is_bad` says. That is the world's doing, and so no
    part of its fingerprint, which does not look inside an object of the standard library."""

    def __init__(self, how, first=math.inf, is_bad=lambda x: False):
        self.world = contextvars.ContextVar("world", default=(how, first, is_bad, []))

    def __deepcopy__(self, memo):
        return self

    @property
    def calls(self):
        return self.world.get()[-1]

    def __call__(self, x):
        how, first, is_bad, calls = self.world.get()
        calls.append(tuple(x))
        if len(calls) < first and not is_bad(x):
            return float(x[0]), float(1 - x[0] + x[2])
        if how == "raises":
            raise ConnectionError("the licence server is down")
        return float(how), float(how)


@in_both
@pytest.mark.parametrize("how", ["raises", "nan", "inf"])
def test_an_outage_stops_the_run_and_costs_no_budget(framework, how, staff, path):
    down = Unreliable(how, first=30)
    # Running it again during the outage does no harm either.
    for function in (down, *(Unreliable(how, first=0) for _ in range(3))):
        with pytest.raises((ConnectionError, RuntimeError), match=r"licence|NaN or an infinity"):
            run(framework, function, 29, journal=path, **staff)
    assert len(down.calls) < 50
    assert len(read_journal(path)) == 29

    job = run(framework, mended := Unreliable(how), 29, journal=path, **staff)
    assert len(mended.calls) == 271
    assert read_journal(path)["feasible"].tolist() == [True] * 300
    assert job.generation == 29


@in_both
@pytest.mark.parametrize("how", ["nan", "inf"])
def test_a_run_in_which_nothing_succeeds_is_stopped(framework, how, staff, path):
    with pytest.raises(RuntimeError, match=r"the first 8\d evaluations have all failed"):
        run(framework, Unreliable(how, first=0), 29, journal=path, **staff)
    run(framework, mended := Unreliable(how), 29, journal=path, **staff)
    assert len(mended.calls) == 300


@in_both
def test_failures_that_have_spent_a_small_budget_are_tried_again(framework, path):
    run(framework, Unreliable("nan", first=0), 2, journal=path)
    run(framework, mended := Unreliable("nan"), 2, journal=path)
    assert len(mended.calls) == 30
    assert read_journal(path)["feasible"].all()


@in_both
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("region", ["a corner", "scattered"])
def test_a_region_that_really_fails_stops_no_run(framework, region, seed, staff):
    def is_bad(x):
        return x[1] < 0.9 if region == "a corner" else random.Random(x[1]).random() < 0.9

    function = Unreliable("raises" if staff else "nan", is_bad=is_bad)
    job = run(framework, function, 29, seed=seed, journal=True, **staff)
    assert len(job.evaluated) == 300
    # The others were controls.
    assert len(function.calls) <= 305
    assert not all(map(is_bad, job.X))


@pytest.mark.parametrize("options", [{}, {"screen": True}, {"noise": True}])
@pytest.mark.parametrize("kind", ["elementwise", "vectorised", "an evaluator of one's own"])
def test_the_same_algorithm_goes_on_after_an_outage(kind, options):
    class Vectorised(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = list(map(list, zip(*map(problem.function, X), strict=True)))

    class Own(Evaluator):
        def _eval(self, *args, **kwargs):
            super()._eval(*args, **kwargs)

    problem = Vectorised() if kind == "vectorised" else Elementwise(None)
    problem.function = Unreliable("nan", first=35)
    algorithm = KCenterNSGA2(10, evaluator=Own() if "own" in kind else None, **options)
    algorithm.setup(problem, termination=KCenterTermination(1e-9, 100), seed=1)
    with pytest.raises(RuntimeError, match="will try these designs again"):
        algorithm.run()
    assert algorithm.evaluator.n_eval == 34

    problem.function = Unreliable("nan")
    assert algorithm.run().pop.get("F").max() < math.inf
    assert len(problem.function.calls) == 66
    assert not options or evaluations(algorithm).get("F").shape == (100, 2)


def test_the_same_deap_state_goes_on_after_an_outage(staff):
    (population, toolbox), state = make_deap(Unreliable("nan", first=25)), KCenterState()
    options = {"verbose": False, "state": state, "journal": True, **staff}
    with pytest.raises(RuntimeError, match="will try these designs again"):
        eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 9, **options)
    failed = set(toolbox.evaluate.func.calls[24:]) - set(map(tuple, state.evaluations))
    assert len(state.evaluations) == 24

    toolbox.register("evaluate", mended := Unreliable("nan"))
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 3, **options)
    assert failed <= set(mended.calls)
    assert all(math.isfinite(sum(one.fitness.values)) for one in state.evaluations + population)


@in_both
@pytest.mark.parametrize("seed", range(4))
def test_designs_that_a_cheap_constraint_rejects_hide_no_outage(framework, seed, path):
    def evaluate(individual):
        individual.fitness.constraint_violation = [individual[1] - 0.3]
        return () if individual[1] > 0.3 else simulate(individual)

    class Checked(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["G"], out["F"] = x[1] - 0.3, [math.nan] * 2 if x[1] > 0.3 else list(simulate(x))

    simulate = Unreliable("nan", first=12)
    with pytest.raises(RuntimeError, match="so has a design that had succeeded"):
        if framework == "pymoo":
            problem = Checked(n_var=3, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
            minimize(problem, KCenterNSGA2(SIZE, journal=path), ("n_eval", 200), seed=seed)
        else:
            population, toolbox = make_deap(evaluate, seed)
            for one in population:
                one.fitness = Limited()
            eaKCenter(population, toolbox, SIZE, SIZE, 0.6, 0.4, 19, verbose=False, journal=path)
    assert read_journal(path).query("g1 <= 0")["feasible"].tolist() == [True] * 11


@in_both
def test_a_design_that_raises_in_a_users_pool_loses_no_other(framework, path):
    def fault(x, call):
        if call == 18:
            raise ZeroDivisionError

    with ThreadPool(2) as pool, pytest.raises(ZeroDivisionError):
        if framework == "pymoo":
            runner = StarmapParallelization(pool.starmap)
            problem = Elementwise(Counted(fault), elementwise_runner=runner)
            minimize(problem, KCenterNSGA2(SIZE, journal=path), ("n_gen", 5), seed=1)
        else:
            population, toolbox = make_deap(Counted(fault))
            toolbox.register("map", pool.map)
            eaKCenter(population, toolbox, SIZE, SIZE, 0.6, 0.4, 4, verbose=False, journal=path)
    assert len(read_journal(path)) == 19


@in_both
def test_threads_that_finish_after_ctrl_c_are_in_the_journal(framework, path):
    is_over = threading.Event()

    def fault(x, call):
        if call == 16:
            wait_until(lambda: len(function.calls) == 18)
            _thread.interrupt_main()
        if call >= 16:
            assert is_over.wait(60)

    function = Counted(fault)
    with ThreadPoolExecutor(3) as executor:
        with pytest.raises(KeyboardInterrupt):
            run(framework, function, journal=path, executor=executor)
        is_over.set()
    assert len(read_journal(path)) == 18
    assert not any(run(framework, Counted(), journal=path).reasons)


class Meshing(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["folder"] = Path("cases", f"{x[0]:.3f}")
        out["F"] = [x[0], 1 - x[0] + 1 / int(x[1] < 0.9)]


def mesh(individual):
    individual.folder = Path("cases", f"{individual[0]:.3f}")
    return individual[0], 1 - individual[0] + 1 / int(individual[1] < 0.9)


@in_both
@pytest.mark.filterwarnings("ignore:a design counts as failed")
@pytest.mark.parametrize("staff", [{}, {"workers": 1}], ids=["batches", "a process"])
def test_what_a_design_has_set_before_it_raised_is_kept(framework, staff, path):
    for _ in range(20):
        with contextlib.suppress(ZeroDivisionError):
            if framework == "pymoo":
                solve = minimize_async if staff else minimize
                solve(Meshing(), KCenterNSGA2(SIZE, journal=path), ("n_gen", 1), seed=1, **staff)
            else:
                run(framework, mesh, 0, journal=path, seed=2, **staff)
    table = read_journal(path)
    assert table["failure"].str.contains("ZeroDivisionError").any()
    assert table["folder"].tolist() == [str(Path("cases", f"{x:.3f}")) for x in table["x1"]]


def test_designs_that_are_asked_for_in_one_process_after_another_stay_open(path):
    batches = []
    for _ in range(4):
        algorithm = KCenterNSGA2(6, journal=path).setup(Holed())
        batches.append(algorithm.ask().get("X").tolist())
        algorithm.finalize()
    assert batches == [batches[0]] * 4
    assert len(read_journal(path)) == algorithm.evaluator.n_eval == 0


@posix
@in_both
def test_a_users_own_handler_of_sigterm_is_called_and_blames_nobody(framework, path):
    def leave(number, frame):
        raise SystemExit

    def fault(x, call):
        if x == slow:
            signal.raise_signal(signal.SIGTERM)

    slow = run(framework, Counted(), journal=True).evaluated[13]
    earlier = signal.signal(signal.SIGTERM, leave)
    try:
        for _ in range(3):
            with pytest.raises(SystemExit):
                run(framework, Counted(fault), journal=path)
        assert signal.getsignal(signal.SIGTERM) is leave
    finally:
        signal.signal(signal.SIGTERM, earlier)
    assert not any(run(framework, Counted(), journal=path).reasons)


@posix
@in_both
@pytest.mark.parametrize("victim", ["the worker", "its program"])
def test_sigterm_that_reaches_a_worker_first_fails_no_design(framework, victim, tmp_path):
    def simulate(x):
        if tuple(x) == slow and len(list(tmp_path.iterdir())) < 2:
            (tmp_path / str(len(list(tmp_path.iterdir())))).touch()
            if victim == "the worker":
                os.kill(os.getpid(), signal.SIGTERM)
            subprocess.run(["sh", "-c", "kill $$"], check=True)
        return float(x[0]), float(1 - x[0])

    slow = run(framework, Counted(), 0, journal=True).evaluated[3]
    job = run(framework, simulate, 1, workers=1)
    assert (len(job.evaluated), any(job.reasons), len(list(tmp_path.iterdir()))) == (20, False, 2)


@in_both
def test_no_worker_waits_for_the_first_population(framework):
    everyone = threading.Barrier(16)
    function = Counted(lambda x, call: call <= 16 and everyone.wait(60))
    with ThreadPoolExecutor(16) as executor:
        job = run(framework, function, executor=executor)
    assert not any(job.reasons)
    assert len(set(job.evaluated)) == 50
