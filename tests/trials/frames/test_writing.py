"""`to_frame` in both frameworks, and the way back through a CSV file."""

import io

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sklearn.preprocessing import MinMaxScaler, StandardScaler

import deap_problems
import pf_archive_deap
from noisy_problems import Simulated
from pf_archive import read_journal
from pf_archive_pymoo import KCenterNSGA2, evaluations, from_frame, to_frame


class Tuning(ElementwiseProblem):
    def __init__(self):
        variables = {
            "rate": Real(bounds=(0, 1)),
            "seed": Integer(bounds=(1, 2**60)),
            "bias": Binary(),
            "depth": Choice(options=[None, 3, 5]),
            "scaler": Choice(options=[StandardScaler(), MinMaxScaler()]),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1, n_eq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x["rate"], np.nan if x["rate"] < 0.2 else 1 / x["rate"]]
        out["G"], out["H"], out["seconds"] = x["rate"] - 0.8, float(x["bias"]), 2.5


def test_the_columns_of_a_stock_result():
    problem = get_problem("tnk")
    population = minimize(problem, NSGA2(20), ("n_gen", 2), seed=1).pop
    frame = to_frame(population, problem)
    assert list(frame) == ["x1", "x2", "f1", "f2", "g1", "g2", "feasible"]
    assert np.array_equal(frame.iloc[:, :6], np.hstack(population.get("X", "F", "G")))
    assert np.array_equal(frame["feasible"], population.get("feas"))
    named = to_frame(population, problem, objectives=["cost", "mass"], constraints=["a", "b"])
    assert list(named)[2:6] == ["cost", "mass", "a", "b"]


def test_variables_take_other_names_in_every_table(tmp_path):
    problem, names = get_problem("tnk"), ["width", "depth"]
    result = minimize(problem, KCenterNSGA2(10, journal=tmp_path / "run"), ("n_gen", 2), seed=1)
    everything = evaluations(result.algorithm)
    frame = to_frame(everything, problem, variables=names)
    assert np.array_equal(frame[names], everything.get("X"))
    pd.testing.assert_frame_equal(read_journal(tmp_path / "run", variables=names), frame)
    back = from_frame(frame.iloc[:, ::-1], problem, variables=names)
    assert np.array_equal(back.get("X"), everything.get("X"))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["width"], "1 names, but there are 2 variables"),
        (["a", "a"], "name 'a'"),
        (["a", "f1"], "name 'f1'"),
    ],
)
def test_wrong_names_of_variables_are_refused(names, message):
    problem = get_problem("tnk")
    population = minimize(problem, NSGA2(10), ("n_gen", 1), seed=1).pop
    with pytest.raises(ValueError, match=message):
        to_frame(population, problem, variables=names)
    with pytest.raises(ValueError, match=message):
        from_frame(to_frame(population, problem), problem, variables=names)


def test_mixed_variables_and_failures_come_back_through_a_file():
    problem = Tuning()
    result = minimize(problem, KCenterNSGA2(15, journal=True), ("n_gen", 2), seed=1)
    everyone = evaluations(result.algorithm)
    frame = to_frame(everyone, problem)
    assert list(frame) == [*problem.vars, "f1", "f2", "g1", "h1", "feasible", "failure", "seconds"]
    file = io.StringIO(frame.to_csv(index=False))
    start = from_frame(pd.read_csv(file, dtype=str), problem)
    for new, old in zip(start, everyone, strict=True):
        assert new.X | {"scaler": repr(new.X["scaler"])} == old.X | {
            "scaler": repr(old.X["scaler"])
        }
    for name in "FGH":
        assert np.array_equal(start.get(name), everyone.get(name), equal_nan=True)
    again = minimize(problem, KCenterNSGA2(15, sampling=start), ("n_gen", 1), seed=1)
    assert again.algorithm.evaluator.n_eval == 0


def test_estimates_have_their_errors():
    problem = Simulated()
    result = minimize(problem, KCenterNSGA2(10, noise=True), ("n_gen", 5), seed=1)
    frame = to_frame(result.opt, problem, objectives=["wait", "cost"])
    assert np.array_equal(frame[["wait_error", "cost_error"]], result.opt.get("F_error"))
    assert np.array_equal(frame["n_samples"], result.opt.get("n_samples"))


def test_a_run_without_a_feasible_design_gives_an_empty_table():
    frame = to_frame(None, Tuning())
    assert frame.empty
    assert list(frame)[:2] == ["rate", "seed"]


def test_what_is_no_population_is_refused():
    problem = get_problem("tnk")
    result = minimize(problem, NSGA2(20), ("n_gen", 3), seed=1)
    with pytest.raises(TypeError, match=r"pass result\.opt"):
        to_frame(result, problem)
    with pytest.raises(TypeError, match="not their values"):
        to_frame(result.F, problem)
    with pytest.raises(ValueError, match="two columns would have the name 'x1'"):
        to_frame(result.opt, problem, objectives=["x1", "mass"])


def test_the_front_of_a_deap_runs_memory():
    population, toolbox = deap_problems.setup(next(iter(deap_problems.KINDS)), size=8)
    state = pf_archive_deap.KCenterState()
    pf_archive_deap.eaKCenter(population, toolbox, 8, 8, 0.5, 0.5, 3, state=state, verbose=False)
    frame = pf_archive_deap.to_frame(state.memory.front)
    assert np.array_equal(frame[["f1", "f2"]], state.memory.front.F)


@pytest.mark.parametrize("kind", deap_problems.KINDS)
def test_deaps_individuals(kind):
    population, toolbox = deap_problems.setup(kind, size=5)
    deap_problems.evaluate(population[:4], toolbox)
    frame = pf_archive_deap.to_frame(population, objectives=["cost", "mass"])
    assert np.array_equal(frame[["cost", "mass"]][:4], deap_problems.values(population[:4]))
    assert frame["feasible"].tolist() == [True, True, True, True, None]
    assert np.isnan(frame["cost"][4])
    if kind == "tree":
        assert frame["x"].tolist() == list(map(str, population))
    else:
        assert np.array_equal(frame.filter(regex="^x"), population)
