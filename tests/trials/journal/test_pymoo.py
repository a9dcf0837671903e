"""Journals with pymoo's terminations, algorithms, kinds of variable, and ask and tell."""

import copy
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.default import DefaultMultiObjectiveTermination
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from journalled import Counted, Elementwise
from pf_archive import read_journal
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensify, to_frame
from pymoo_problems import Holed, Sequence

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def solve(problem, path, termination, **options):
    return minimize(problem, KCenterNSGA2(10, journal=path, **options), termination, seed=1)


class Tuning(ElementwiseProblem):
    def __init__(self, reverse=False):
        variables = {
            "rate": Real(bounds=(0, 1)),
            "depth": Integer(bounds=(1, 2**60)),
            "bias": Binary(),
            "limit": Choice(options=[None, 3, 5]),
            "features": Choice(options=["auto", 0.5]),
            "scaler": Choice(options=[StandardScaler(), MinMaxScaler()][:: -1 if reverse else 1]),
            "unit": Choice(options=[np.tanh, lambda x: x, lambda x: -x]),
        }
        if reverse:
            variables = dict(reversed(variables.items()))
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1, n_eq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        extra = x["unit"](1.0) + isinstance(x["scaler"], MinMaxScaler) + (x["limit"] or 0)
        out["F"] = [x["rate"], extra - x["rate"] + x["depth"] % 7 + (x["features"] == "auto")]
        out["G"], out["H"] = [x["rate"] - 0.8], [float(x["bias"])]
        out["seconds"], out["curve"] = 2.5, np.arange(3.0)


@pytest.mark.parametrize("screen", [False, True])
def test_mixed_variables_return_as_the_problems_own_options(screen, path):
    first = evaluations(solve(Tuning(), path, ("n_eval", 30), screen=screen).algorithm)
    problem = Tuning(reverse=True)
    later = evaluations(solve(problem, path, ("n_eval", 50), screen=screen).algorithm)
    assert len(later) == 50
    for name in ("F", "G", "H", "CV", "seconds", "curve"):
        assert np.array_equal(later[:30].get(name), first.get(name))
    assert np.array_equal(problem.evaluate(later.get("X"))[0], later.get("F"))
    frame = read_journal(path)
    assert set(frame["limit"]) == {None, 3, 5}
    assert set(frame["scaler"]) == {"StandardScaler()", "MinMaxScaler()"}
    assert list(frame.columns[7:]) == [
        "f1",
        "f2",
        "g1",
        "h1",
        "feasible",
        "failure",
        "trial",
        "curve",
        "seconds",
    ]


@pytest.mark.parametrize("flaw", ["nan", "inf", "-inf", "constrained", "failed constraint"])
def test_the_file_holds_exactly_what_the_run_has(flaw, path):
    problem = Holed(flaw)
    solve(problem, path, ("n_eval", 20))
    result = solve(problem, path, ("n_eval", 40))
    assert read_journal(path).equals(to_frame(evaluations(result.algorithm), problem))
    assert b"NaN" not in path.read_bytes() and b"Infinity" not in path.read_bytes()


def test_permutations_return_as_integers(path):
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    solve(Sequence(), path, ("n_gen", 2), **operators)
    X = evaluations(solve(Sequence(), path, ("n_gen", 4), **operators).algorithm).get("X")
    assert X.dtype.kind == "i"
    assert np.array_equal(np.sort(X), np.tile(np.arange(12), (40, 1)))


def test_designs_that_cannot_be_written_are_refused_before_any_evaluation(path):
    function = Counted()
    start = Population.new(X=np.array([[object(), 1, 2]] * 10, dtype=object))
    with pytest.raises(TypeError, match=r"cannot hold these designs.*class object"):
        solve(Elementwise(function), path, ("n_gen", 2), sampling=start, eliminate_duplicates=False)
    assert function.calls == []
    assert not path.exists()


@pytest.mark.parametrize(
    "termination",
    [
        ("n_gen", 4),
        ("time", 0.2),
        DefaultMultiObjectiveTermination(ftol=0.5, xtol=0.5, period=2, n_skip=0),
    ],
    ids=["generations", "time", "convergence"],
)
def test_any_termination_counts_what_the_journal_holds(termination, path):
    first, function = solve(Elementwise(Counted()), path, termination), Counted()
    again = solve(Elementwise(function), path, termination)
    assert function.calls == []
    assert again.algorithm.n_gen == first.algorithm.n_gen
    assert again.algorithm.evaluator.n_eval == first.algorithm.evaluator.n_eval


def test_a_run_that_a_callback_has_ended_goes_on(path):
    algorithm = KCenterNSGA2(10, journal=path)
    minimize(Holed(), algorithm, ("n_gen", 5), callback=lambda one: one.termination.terminate())
    assert len(read_journal(path)) == 20
    minimize(Holed(), algorithm, ("n_gen", 5))
    assert len(read_journal(path)) == 50


@pytest.mark.parametrize(
    "build",
    [
        lambda path: intensify(NSGA2(10), journal=path),
        lambda path: intensify(NSGA2(10), journal=path, share=0),
        lambda path: intensify(intensify(SMSEMOA(10), journal=path), screen=True),
        lambda path: KCenterNSGA2(10, intensify=False, journal=path),
        lambda path: AdaptiveEpsilonConstraintHandling(KCenterNSGA2(10, journal=path)),
    ],
)
def test_other_algorithms_resume(build, path):
    first = minimize(Holed("constrained"), build(path), ("n_gen", 3), seed=1)
    later = minimize(Holed("constrained"), build(path), ("n_gen", 5), seed=1, save_history=True)
    X = evaluations(later.algorithm).get("X")
    assert np.array_equal(X[:30], evaluations(first.algorithm).get("X"))
    assert len(np.unique(X, axis=0)) == len(read_journal(path)) == 50
    assert [len(one.pop) for one in later.history] == [10, 10, 10]


def test_an_algorithm_that_evaluates_by_itself_is_refused(path):
    with pytest.raises(TypeError, match="DNSGA2 cannot keep a journal"):
        intensify(DNSGA2(), journal=path)


def test_a_given_start_is_written_once_and_costs_no_budget(path, rng):
    X = rng.random((14, 3))

    def make_start(rows):
        return Population.merge(
            Population.new(X=X[:8], F=Holed().evaluate(X[:8])), Population.new(X=X[8:rows])
        )

    for rows, budget, expected in [(12, 14, 14), (12, 14, 0), (12, 24, 10), (14, 24, 2)]:
        function = Counted()
        solve(Elementwise(function), path, ("n_eval", budget), sampling=make_start(rows))
        assert len(function.calls) == expected
    assert function.calls == list(map(tuple, X[12:]))
    assert len(read_journal(path)) == 8 + 26


def test_ask_returns_only_what_was_never_told(path):
    problem = Holed()

    def tell(algorithm, batch):
        algorithm.tell(infills=Population.new(X=batch.get("X"), F=problem.evaluate(batch.get("X"))))

    algorithm = KCenterNSGA2(10, journal=path).setup(problem, seed=1)
    tell(algorithm, algorithm.ask())
    batch = algorithm.ask()
    tell(algorithm, batch[:6])
    del algorithm

    algorithm = KCenterNSGA2(10, journal=path).setup(problem, seed=1)
    rest = algorithm.ask()
    assert np.array_equal(rest.get("X"), batch[6:].get("X"))
    tell(algorithm, rest)
    assert len(algorithm.ask()) == 10
    assert len(evaluations(algorithm)) == len(read_journal(path)) == 20


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_checkpoint_catches_up_with_its_journal(duplicate, path):
    algorithm = KCenterNSGA2(10, journal=path).setup(Holed(), termination=("n_gen", 6), seed=1)
    for generation in range(4):
        algorithm.next()
        if generation == 1:
            checkpoint = duplicate(algorithm)
    with pytest.raises(RuntimeError, match="open in another run"):
        checkpoint.next()
    algorithm.finalize()
    checkpoint.run()
    X = evaluations(checkpoint).get("X")
    assert np.array_equal(X[:40], evaluations(algorithm).get("X"))
    assert len(X) == checkpoint.evaluator.n_eval == len(read_journal(path)) == 60

    path.unlink()
    with pytest.raises(FileNotFoundError, match="no longer holds"):
        algorithm.next()


def test_the_same_algorithm_goes_on_after_an_exception(path):
    def fault(x, call):
        if call == 14:
            raise ValueError

    function = Counted(fault)
    algorithm = KCenterNSGA2(10, journal=path)
    algorithm.setup(Elementwise(function), termination=("n_gen", 3), seed=1)
    with pytest.raises(ValueError):
        algorithm.run()
    algorithm.run()
    assert len(function.calls) == len(set(function.calls)) == 30
    assert len(read_journal(path)) == algorithm.evaluator.n_eval == 29


def test_in_a_vectorised_batch_only_the_design_at_fault_fails(path):
    class Fragile(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            if (deadly == X).all(axis=1).any():
                raise MemoryError
            super()._evaluate(X, out)

    deadly = evaluations(solve(Holed(), True, ("n_gen", 2)).algorithm)[15].X
    for _ in range(2):
        with pytest.raises(MemoryError):
            solve(Fragile(), path, ("n_gen", 3))
    with pytest.warns(UserWarning, match="counts as failed"):
        solve(Fragile(), path, ("n_gen", 3))
    assert read_journal(path)["failure"].notna().tolist() == [row == 15 for row in range(30)]


def test_the_problems_callback_sees_whole_batches_as_in_stock(path):
    shapes = []
    problem = Elementwise(
        Counted(), callback=lambda X, out: shapes.append((X.shape, out["F"].shape))
    )
    solve(problem, path, ("n_gen", 2))
    assert shapes == [((10, 3), (10, 2))] * 2


def test_other_constraints_or_names_are_another_problem(path):
    solve(Holed(), path, ("n_gen", 1))
    with pytest.raises(ValueError, match="inequality constraints is 0 in the journal, and 1"):
        solve(Holed("constrained"), path, ("n_gen", 1))
    with pytest.raises(ValueError, match="objectives is 2 in the journal, and 3"):
        solve(Holed(n_obj=3), path, ("n_gen", 1))
