"""An exception or Ctrl-C loses nothing that was evaluated, and changes nothing that stock shows."""

import pickle

import moocore
import numpy as np
import pytest
from deap import tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population

from deap_problems import logged, setup, values
from pf_archive import KCenterArchiver
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterArchive, KCenterNSGA2, KCenterSurvival, evaluations
from pymoo_problems import Holed
from screened import Paid
from telling import intensified

every_entry = pytest.mark.parametrize("make", [KCenterNSGA2, intensified])
screened_or_not = pytest.mark.parametrize("screen", [False, True])


class CtrlC:
    """Raises at one of its calls, and keeps how many rows each had."""

    def __init__(self, call=0):
        self.call, self.sizes = call, []

    def __call__(self, rows=(), *args):
        self.sizes.append(len(rows) if hasattr(rows, "__len__") else 0)
        if len(self.sizes) == self.call:
            raise KeyboardInterrupt


def interrupting_archiver(call):
    class Interrupting(KCenterArchiver):
        def isolated(self, front):
            interrupt()
            return super().isolated(front)

    interrupt = CtrlC(call)
    return Interrupting()


class OwnEvaluator(Evaluator):
    pass


def step_through(algorithm, problem, budget=40, **options):
    """Return how often the run was interrupted."""
    algorithm.setup(problem, termination=("n_eval", budget), seed=1, **options)
    interruptions = 0
    while algorithm.has_next():
        try:
            algorithm.next()
        except (KeyboardInterrupt, OSError):
            interruptions += 1
    return interruptions


PLACES = {
    "Evaluator.callback": lambda call: {"evaluator": Evaluator(callback=CtrlC(call))},
    "an evaluator of one's own": lambda call: {"evaluator": OwnEvaluator(callback=CtrlC(call))},
    "survival": lambda call: {"survival": KCenterSurvival(interrupting_archiver(call))},
    "callback": lambda call: {"callback": CtrlC(call)},
}


@every_entry
@screened_or_not
@pytest.mark.parametrize("call", [1, 3])
@pytest.mark.parametrize("place", PLACES)
def test_an_evaluated_batch_is_finished_after_ctrl_c(make, screen, call, place):
    algorithm, problem = make(10, screen=screen, **PLACES[place](call)), Paid()
    assert step_through(algorithm, problem) == 1
    assert algorithm.evaluator.n_eval == problem.calls == 40
    assert len(set(algorithm.pop)) == 10
    # The ends of the front are kept by any survival, so a lost batch would show there.
    assert np.array_equal(algorithm.pop.get("F").min(axis=0), np.min(problem.F, axis=0))
    if screen:
        assert np.array_equal(evaluations(algorithm).get("X"), problem.X)
    if make is KCenterNSGA2:
        assert len(algorithm.archive.front) == moocore.is_nondominated(problem.F).sum()


@every_entry
@pytest.mark.parametrize("place", ["Evaluator.callback", "survival"])
def test_ctrl_c_in_the_first_generation_leaves_the_run_that_had_none(make, place):
    interrupted, whole = Paid(), Paid()
    step_through(make(10, **PLACES[place](1)), interrupted)
    step_through(make(10, **PLACES[place](0)), whole)
    assert np.array_equal(interrupted.X, whole.X)


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
def test_an_evaluators_callback_that_raises_counts_each_evaluation_once(make):
    evaluator, problem = Evaluator(callback=CtrlC(3)), Paid()
    options = {} if make is NSGA2 else {"screen": True}
    algorithm = make(10, evaluator=evaluator, **options).setup(problem, seed=1)
    with pytest.raises(KeyboardInterrupt):
        algorithm.run()
    assert algorithm.evaluator.n_eval == evaluator.n_eval == problem.calls == 30


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
def test_a_problems_callback_gets_whole_batches(make):
    problem, options = Paid(callback=CtrlC()), {} if make is NSGA2 else {"screen": True}
    runner = problem.elementwise_runner
    step_through(make(10, **options), problem, 30)
    assert problem.callback.sizes == [10, 10, 10]
    assert problem.elementwise_runner is runner


@every_entry
def test_a_problems_callback_hears_of_every_design_once_despite_an_exception(make):
    problem = Paid(crashes=(14,), callback=CtrlC())
    step_through(make(10, screen=True), problem, 19)
    assert problem.callback.sizes == [10, 3, 6]


@every_entry
def test_a_problems_callback_that_raises_loses_nothing(make):
    algorithm, problem = make(10, screen=True), Paid(callback=CtrlC(2))
    assert step_through(algorithm, problem) == 1
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)
    assert problem.callback.sizes == [10] * 4


def test_an_unscreened_run_keeps_the_designs_before_an_exception_too():
    algorithm, problem = KCenterNSGA2(10), Paid(crashes=(5, 27))
    assert step_through(algorithm, problem) == 2
    assert algorithm.evaluator.n_eval == len(problem.X)
    assert len(algorithm.archive.front) == moocore.is_nondominated(problem.F).sum()


def test_a_wrapped_problem_keeps_the_designs_before_an_exception():
    inner = Paid(flaw=lambda x, out: out.update(G=x[1] - 0.5), crashes=(15,), n_ieq_constr=1)
    algorithm = KCenterNSGA2(10, screen=True)
    assert step_through(algorithm, ConstraintsAsObjective(inner), 30) == 1
    assert np.array_equal(evaluations(algorithm).get("X"), inner.X)


@every_entry
def test_an_exception_in_a_loop_of_ask_and_tell_loses_nothing(make):
    algorithm = make(10, screen=True).setup(problem := Paid(crashes=(16,)), seed=1)
    for _ in range(4):
        try:
            algorithm.tell(infills=algorithm.evaluator.eval(problem, algorithm.ask()))
        except OSError:
            assert len(evaluations(algorithm)) == 15
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)
    assert algorithm.evaluator.n_eval == len(problem.X) == 29


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, intensified])
@pytest.mark.parametrize("call", [1, 2])
def test_a_vectorised_problem_that_raises_gets_another_batch(make, call):
    class Raising(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            batches.append(X[0].tolist())
            interrupt()
            super()._evaluate(X, out)

    batches, interrupt = [], CtrlC(call)
    assert step_through(make(10), Raising()) == 1
    assert len(set(map(tuple, batches))) == 5


@screened_or_not
@pytest.mark.parametrize("call", [1, 3])
@pytest.mark.parametrize("place", ["hall of fame", "survival", "stats"])
def test_ctrl_c_after_a_batch_of_eaKCenter_is_evaluated(screen, call, place):
    (population, toolbox), state = setup(size=10), KCenterState()
    seen, hall, stats = logged(toolbox), tools.HallOfFame(1), tools.Statistics()
    hall.update = CtrlC(call)
    stats.register("interrupt", CtrlC(call))
    options = {
        "hall of fame": {"halloffame": hall},
        "survival": {"archiver": interrupting_archiver(call)},
        "stats": {"stats": stats},
    }[place]
    settings = {"verbose": False, "screen": screen}
    with pytest.raises(KeyboardInterrupt):
        eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 5, state=state, **settings, **options)
    assert len(state.memory) == moocore.is_nondominated(values(seen)).sum()

    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 2, state=state, **settings)
    state = pickle.loads(pickle.dumps(state))
    assert len(state.memory) == moocore.is_nondominated(values(seen)).sum()
    assert len(set(map(tuple, seen))) == len(seen)
    if screen:
        assert state.evaluations == seen


@every_entry
@pytest.mark.parametrize("crashes", [(6, 7), (16, 17)])
def test_two_designs_in_a_row_that_raise_lose_nothing(make, crashes):
    algorithm, problem = make(10, archive=KCenterArchive(5)), Paid(crashes=crashes)
    assert step_through(algorithm, problem, 18) == 2
    assert problem.calls == 20
    assert len(algorithm.archive.front) == moocore.is_nondominated(problem.F).sum()


@every_entry
def test_an_evaluation_on_the_side_that_raises_is_not_the_next_batch(make, rng):
    algorithm = make(10).setup(problem := Paid(crashes=(13,)), seed=1)
    algorithm.next()
    with pytest.raises(OSError):
        algorithm.evaluator.eval(problem, Population.new(X=rng.random((4, 6))))
    assert len(algorithm.ask()) == 10


def test_the_hall_of_fame_gets_the_results_before_an_exception():
    def score(one):
        calls.append(one)
        if len(calls) == 15:
            raise KeyboardInterrupt
        return -len(calls), -len(calls)

    (population, toolbox), hall, calls = setup(size=10), tools.ParetoFront(), []
    toolbox.register("evaluate", score)
    with pytest.raises(KeyboardInterrupt):
        eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 5, None, hall, False)
    assert hall[0].fitness.values == (-14, -14)
