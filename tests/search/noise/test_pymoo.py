import copy
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.multi.tnk import TNK

from noisy_problems import Simulated, Simulator, normal
from pf_archive._run import noisy
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    evaluations,
    intensification_reports,
    intensify,
    to_frame,
)
from screened import objectives
from telling import FORMS, drive

pytestmark = pytest.mark.filterwarnings("error")


def run(problem=None, generations=20, **options):
    algorithm = KCenterNSGA2(20, noise=True, **options)
    return minimize(problem or Simulated(), algorithm, ("n_gen", generations), seed=1)


def measure_error(population):
    return np.abs(population.get("F") - [objectives(x) for x in population.get("X")]).mean()


def test_the_archive_holds_the_same_estimates_as_the_result():
    result = run()
    assert sorted(result.archive.get("F").tolist()) == sorted(result.F.tolist())
    assert measure_error(result.archive.front) < 0.04
    assert result.archive.front.get("F_error").all()


def test_reports_and_verbose_show_the_noise(capsys):
    problem = Simulated(Simulator(lambda rng, x: normal(rng, x) * (0, 2)))
    result = minimize(problem, KCenterNSGA2(20, noise=True), ("n_gen", 20), seed=1, verbose=True)
    reports = intensification_reports(result.algorithm)
    assert reports[-1].noise == pytest.approx((0, 0.2), rel=0.2)
    repeats = len(problem.simulator.X) - len(set(map(tuple, problem.simulator.X)))
    assert sum(report.repeats for report in reports) == repeats
    assert sum(report.survived for report in reports) > 20
    lines = capsys.readouterr().out.splitlines()
    assert "noise" in lines[1]
    assert lines[-1].endswith(f"0 {reports[-1].noise[1]:.2g}")


def test_a_noisy_constraint_counts_by_its_expected_value():
    def constraint(rng, x):
        return 0.5 - x[0] + 0.1 * rng.normal()

    ours = run(Simulated(constraint=constraint), 30)
    stock = minimize(Simulated(constraint=constraint), NSGA2(20), ("n_gen", 30), seed=1)
    assert np.abs(stock.G[:, 0] - (0.5 - stock.X[:, 0])).max() > 0.1
    assert 0.48 < ours.X[:, 0].min() < 0.58
    assert np.abs(ours.G[:, 0] - (0.5 - ours.X[:, 0])).max() < 0.06
    assert not ours.CV.any()


def test_a_noisy_constraint_has_standard_errors_and_holds_by_more_than_one():
    problem = Simulated(constraint=lambda rng, x: 0.5 - x[0] + 0.1 * rng.normal())
    table = to_frame(run(problem, 30).archive.front, problem)
    assert table["feasible"].all()
    assert (table["g1_error"] > 0).all()
    assert (table["g1"] + table["g1_error"] < 0).all()
    assert (abs(table["g1"] - (0.5 - table["x1"])) < 2 * table["g1_error"]).mean() > 0.85


def test_few_designs_violate_a_noisy_constraint_whose_ripples_hide_in_the_noise():
    class Noisy(TNK):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["G"] = out["G"] + rng.normal(0, (0.2, 0.35), (len(X), 2))

    rng, violates = np.random.default_rng(1), []
    for seed in range(4):
        result = minimize(Noisy(), KCenterNSGA2(20, noise=True), ("n_eval", 1000), seed=seed)
        table = to_frame(Population.merge(result.pop, result.archive.front), TNK())
        X = table.loc[table["feasible"], ["x1", "x2"]].to_numpy()
        violates += (TNK().evaluate(X)[1] > 0).any(axis=1).tolist()
    assert len(violates) > 100
    assert np.mean(violates) <= 0.05


def test_an_amount_of_violation_is_not_blurred_by_its_neighbours():
    result = run(Simulated(constraint=lambda rng, x: max(0, 0.5 - x[0]) * rng.exponential()), 30)
    assert 0.5 <= result.X[:, 0].min() < 0.56
    assert not result.G.any()


def test_an_exact_constraint_is_reported_exactly():
    result = run(Simulated(constraint=lambda rng, x: 0.5 - x[0]))
    assert np.array_equal(result.G[:, 0], 0.5 - result.X[:, 0])


def test_mixed_variables_share_what_they_have_in_common():
    class Shop(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = truth(x) + normal(rng, x)

    def truth(x):
        return np.array(objectives([x["share"], x["count"] / 10])) + 0.2 * (x["kind"] != "b")

    rng = np.random.default_rng(1)
    kinds = {"share": Real(bounds=(0, 1)), "count": Integer(bounds=(0, 10))}
    result = run(Shop(vars=kinds | {"kind": Choice(options=list("abc"))}, n_obj=2), 25)
    assert np.mean([x["kind"] == "b" for x in result.X]) > 0.8
    assert np.abs(result.F - list(map(truth, result.X))).mean() < 0.04


@pytest.mark.parametrize("count", [3, 15])
def test_many_objectives(count):
    class Wide(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = truth.evaluate(x) + 0.1 * rng.normal(size=count)

    rng, truth = np.random.default_rng(1), get_problem("dtlz2", n_var=count + 1, n_obj=count)
    result = run(Wide(n_var=count + 1, n_obj=count, xl=0, xu=1), 15)
    misses = np.abs(result.F - truth.evaluate(result.X))
    assert np.mean(misses < 2 * result.opt.get("F_error")) > 0.8
    assert misses.mean() < 0.07


@pytest.mark.parametrize("screen", [False, True])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_checkpoint_resumes_exactly(screen, duplicate, monkeypatch):
    monkeypatch.setattr(noisy, "_MOST_CAPACITY", 100)
    algorithm = KCenterNSGA2(20, noise=True, screen=screen)
    algorithm.setup(Simulated(), termination=("n_gen", 12), seed=1)
    for _ in range(8):
        algorithm.next()
    resumed, whole = duplicate(algorithm).run(), algorithm.run()
    for name in ("X", "F", "F_error", "n_samples"):
        assert np.array_equal(resumed.pop.get(name), whole.pop.get(name))


@pytest.mark.parametrize("form", FORMS)
def test_results_may_come_back_one_by_one_in_any_order_and_form(form):
    problem = Simulated()
    algorithm = KCenterNSGA2(20, noise=True, n_offsprings=1).setup(problem, seed=1)
    algorithm.next()
    drive(algorithm, 200, 8, 1, FORMS[form], np.random.default_rng(1))
    assert np.array_equal(evaluations(algorithm).get("F"), problem.simulator.F)
    assert measure_error(algorithm.opt) < 0.05


def test_a_users_own_repeats_count_but_estimates_that_are_told_do_not():
    algorithm = run().algorithm
    best = algorithm.opt[len(algorithm.opt) // 2]
    again = algorithm.evaluator.eval(algorithm.problem, Population.new(X=[best.X] * 5))
    algorithm.tell(infills=Population.merge(algorithm.pop, again))
    assert len(evaluations(algorithm)) == 405


def test_only_so_many_designs_have_estimates(monkeypatch):
    monkeypatch.setattr(noisy, "_MOST_CAPACITY", 150)
    result = run(generations=40)
    assert result.algorithm.mating.connection.run.selector.estimates.tallies.size == 150
    assert len(evaluations(result.algorithm)) == 800
    assert measure_error(result.opt) < 0.05


def test_narrower_bounds_hold_for_the_estimates_too():
    algorithm = run(generations=10).algorithm
    algorithm.problem.xu = np.array([0.5, 1, 1])
    with pytest.warns(UserWarning, match="do not fit"):
        algorithm.next()
    assert algorithm.off.get("X")[:, 0].max() <= 0.5
    assert algorithm.pop.get("X")[:, 0].max() <= 0.5
    assert algorithm.archive.front.get("X")[:, 0].max() <= 0.5


@pytest.mark.parametrize("change", ["intensify", "mating", "no moves"])
def test_noise_stays_on_whatever_becomes_of_the_mating(change):
    algorithm = KCenterNSGA2(20, noise=True, intensify=change != "no moves")
    if change == "intensify":
        intensify(algorithm, share=0)
    elif change == "mating":
        algorithm.mating = intensify(NSGA2()).mating
    result = minimize(Simulated(), algorithm, ("n_gen", 20), seed=1)
    assert measure_error(result.opt) < 0.04


def test_an_archive_of_measurements_is_refused_before_any_evaluation():
    problem = Simulated()
    with pytest.raises(TypeError, match="noise=True takes no archive="):
        run(problem, archive=KCenterArchive(5))
    assert not problem.simulator.X


def test_noise_must_be_a_flag():
    with pytest.raises(TypeError, match="noise"):
        KCenterNSGA2(noise=0.1)


def test_a_limit_on_the_chance_of_a_violation():
    result = run(Simulated(constraint=lambda rng, x: (rng.random() < 0.5 - x[0]) - 0.05), 50)
    assert 0.35 < result.X[:, 0].min() < 0.6


def test_a_constraint_of_minus_infinity_holds_beside_a_noisy_one():
    problem = Simulated(constraint=lambda rng, x: [0.5 - x[0] + 0.1 * rng.normal(), -np.inf])
    problem.n_ieq_constr = 2
    result = run(problem, 10)
    assert len(result.F) > 5
    assert np.isneginf(result.G[:, 1]).all()


def test_a_violation_that_the_user_sets_counts_beside_a_noisy_constraint():
    problem = Simulated(constraint=lambda rng, x: 0.2 - x[0] + 0.05 * rng.normal())
    algorithm = KCenterNSGA2(20, noise=True).setup(problem, seed=1)
    for _ in range(15):
        batch = algorithm.evaluator.eval(problem, algorithm.ask())
        batch.set("CV", batch.get("G").clip(0) + (batch.get("X")[:, :1] - 0.6).clip(0))
        algorithm.tell(infills=batch)
    assert 0.5 < algorithm.opt.get("X")[:, 0].max() <= 0.6


def test_members_of_an_earlier_generation_that_return_are_no_measurements():
    algorithm = run(generations=5).algorithm
    earlier = algorithm.pop[:5]
    for _ in range(3):
        algorithm.next()
    algorithm.pop = Population.merge(algorithm.pop, earlier)
    algorithm.next()
    assert len(evaluations(algorithm)) == 180
