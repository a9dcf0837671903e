"""Screened pymoo runs, beside unscreened ones."""

import pickle
from multiprocessing.pool import ThreadPool

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.kernel_ridge import KernelRidge
from sklearn.multioutput import MultiOutputRegressor
from sklearn.svm import SVR

import discrete
from pf_archive import KCenterArchiver, region
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensification_reports, intensify
from pymoo_hosts import host
from pymoo_problems import Holed, Sequence, run
from screened import Broken, Paid, Silent, Useless, igd

ENTRIES = {
    "KCenterNSGA2": lambda size=10, **options: KCenterNSGA2(size, **options),
    "intensify": lambda size=10, screen=False, **o: intensify(NSGA2(size, **o), screen=screen),
}
every_entry = pytest.mark.parametrize("make", ENTRIES.values(), ids=ENTRIES)


def paid(algorithm, generations=8, seed=1, **options):
    problem = Paid(**options)
    return problem, run(problem, algorithm, generations, seed=seed).algorithm


def assert_all_kept(problem, algorithm):
    X, F = evaluations(algorithm).get("X", "F")
    assert np.array_equal(X, problem.X)
    assert np.array_equal(F, problem.F, equal_nan=True)
    assert algorithm.evaluator.n_eval == len(X)


def started(algorithm, problem=None, generations=6):
    return algorithm.setup(problem or Paid(), termination=("n_gen", generations), seed=1)


@every_entry
def test_the_same_evaluations_give_a_far_better_front_of_true_values(make):
    (plain, _), (problem, algorithm) = paid(make()), paid(make(screen=True))
    assert igd(problem.F) < igd(plain.F) / 3
    assert problem.calls == plain.calls == len({tuple(x) for x in problem.X})
    assert_all_kept(problem, algorithm)
    for pop in (algorithm.pop, algorithm.opt):
        assert np.array_equal(pop.get("F"), Paid().evaluate(pop.get("X")))
    last = intensification_reports(algorithm)[-1]
    assert (last.accuracy > 0.9, 5 < last.screened <= 10, "model" in last.children) == (True,) * 3


def test_without_moves_the_matings_children_are_screened():
    (plain, _), (problem, algorithm) = (
        paid(KCenterNSGA2(10, intensify=False, screen=screen)) for screen in (False, True)
    )
    assert igd(problem.F) < igd(plain.F)
    assert not any(report.children for report in intensification_reports(algorithm))


@pytest.mark.parametrize("size", [1, 3])
def test_small_batches(size):
    problem, algorithm = paid(KCenterNSGA2(10, n_offsprings=size, screen=True), 1 + 30 // size)
    assert problem.calls == 40
    assert igd(problem.F) < igd(paid(KCenterNSGA2(10), 4)[0].F) / 2
    assert_all_kept(problem, algorithm)


@pytest.mark.parametrize("name", ["NSGA3", "SMSEMOA", "SPEA2", "AGEMOEA2", "NSDE", "RNSGA2"])
def test_other_algorithms(name):
    kind, arguments = host(name)
    problem, algorithm = paid(intensify(kind(**arguments), screen=True), 4)
    assert igd(problem.F) < igd(paid(kind(**arguments), 4)[0].F)
    assert_all_kept(problem, algorithm)


@pytest.mark.parametrize("kind", [discrete.integers, discrete.bits, discrete.with_a_real])
def test_discrete_variables(kind):
    volumes = []
    for screen in (False, True):
        problem, options = kind()
        result = run(problem, KCenterNSGA2(10, screen=screen, **options), 6)
        assert len(set(problem.seen)) == len(problem.seen) == 60
        volumes.append(moocore.hypervolume(result.F, ref=[100, 100]))
    assert volumes[1] > volumes[0]


def test_a_small_space_is_used_up_before_anything_is_repeated():
    problem, options = discrete.integers(2, 3)
    algorithm = run(problem, KCenterNSGA2(6, screen=True, **options), 10).algorithm
    assert len(set(problem.seen[:36])) == 36 < len(problem.seen) == len(evaluations(algorithm))


def test_permutations_stay_permutations():
    parts = PermutationRandomSampling(), OrderCrossover(), InversionMutation()
    options = dict(zip(("sampling", "crossover", "mutation"), parts, strict=True))
    algorithm = run(Sequence(), KCenterNSGA2(10, screen=True, **options), 5).algorithm
    assert (np.sort(evaluations(algorithm).get("X")) == np.arange(12)).all()
    assert intensification_reports(algorithm)[-1].accuracy > 0.3


def test_every_child_is_repaired():
    class Rounding(Repair):
        def _do(self, problem, X, **kwargs):
            return X.round(2)

    X = np.array(paid(KCenterNSGA2(10, screen=True, repair=Rounding()))[0].X)
    assert (X.round(2) == X).all()
    assert len(np.unique(X, axis=0)) == 80


@pytest.mark.parametrize("count", [3, 15])
def test_many_objectives(count):
    problem = get_problem("dtlz2", n_var=count + 3, n_obj=count)
    algorithm = run(problem, KCenterNSGA2(20, screen=True), 5).algorithm
    assert evaluations(algorithm).get("F").shape == (100, count)
    assert intensification_reports(algorithm)[-1].accuracy > 0.3


def test_a_small_feasible_region_is_found_sooner():
    def flaw(x, out):
        out["G"] = ((x[1:] - 0.8) ** 2).sum() - 0.003

    runs = [paid(KCenterNSGA2(10, screen=s), flaw=flaw, n_ieq_constr=1)[1] for s in (False, True)]
    assert [algorithm.opt[0].feas for algorithm in runs] == [False, True]


def test_an_equality_is_approached():
    def flaw(x, out):
        out["H"] = x[1] + x[2] - 1

    runs = [paid(KCenterNSGA2(10, screen=s), flaw=flaw, n_eq_constr=1)[1] for s in (False, True)]
    plain, ours = (np.median(algorithm.pop.get("CV")) for algorithm in runs)
    assert ours < plain / 3


@pytest.mark.filterwarnings("error:screening")
def test_a_constraint_that_only_one_early_design_has_broken():
    X, G = np.random.default_rng(1).random((250, 6)), np.r_[1.0, [-1] * 249][:, None]
    table = Population.new(X=X, F=Paid().evaluate(X), G=G)
    options = {"flaw": lambda x, out: out.update(G=-1), "n_ieq_constr": 1}
    algorithm = paid(KCenterNSGA2(10, screen=True, sampling=table), 4, **options)[1]
    assert all(report.screened for report in intensification_reports(algorithm))


@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf, 1e10])
def test_failures_are_kept_and_do_not_bend_the_model(failure):
    def flaw(x, out):
        if x[1] > 0.55:
            out["F"][:] = failure

    problem, algorithm = paid(KCenterNSGA2(10, screen=True), flaw=flaw)
    assert igd(problem.F) < igd(paid(KCenterNSGA2(10), flaw=flaw)[0].F) / 2
    assert_all_kept(problem, algorithm)


def test_nobody_is_chosen_while_every_design_fails():
    reports = intensification_reports(
        run(Holed("all failed"), KCenterNSGA2(6, screen=True), 4).algorithm
    )
    assert [report.screened for report in reports] == [0, 0, 0]


def test_most_runs_find_every_piece_of_a_broken_front():
    whole_fronts = 0
    for seed in range(1, 8):
        result = run(get_problem("zdt3"), KCenterNSGA2(20, screen=True), 25, seed=seed)
        whole_fronts += set((result.F[:, 0] / 0.2).round()) == {0, 1, 2, 3, 4}
    assert whole_fronts >= 6


def test_a_model_that_gains_nothing_makes_way():
    def flaw(x, out):
        first = round(x[0] * 4) / 4
        out["F"][:] = first, 1 - first

    last = intensification_reports(paid(KCenterNSGA2(20, screen=True), 15, flaw=flaw)[1])[-1]
    assert (last.accuracy > 0.4, last.screened < 10) == (True, True)


@pytest.mark.filterwarnings("error:screening")
@pytest.mark.parametrize(
    "flaw",
    [
        *("fixed variable", "all failed", "constant objective", "equal values"),
        *("nothing feasible", "failed constraint"),
    ],
)
def test_degenerate_problems_run_as_unscreened_ones_do(flaw):
    algorithm = run(Holed(flaw), KCenterNSGA2(6, screen=True), 4).algorithm
    assert len(evaluations(algorithm)) == algorithm.evaluator.n_eval == 24


@pytest.mark.filterwarnings("error:screening")
@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_units_do_not_matter(factor):
    def flaw(x, out):
        out["F"][0] *= factor

    problem = paid(KCenterNSGA2(10, screen=True), flaw=flaw)[0]
    assert igd(problem.F / np.array([factor, 1])) < igd(paid(KCenterNSGA2(10))[0].F) / 3


def test_a_region_draws_the_evaluations():
    inside = []
    for weights in (None, region(None, (0.3, None), weight=10)):
        archiver = KCenterArchiver(weights=weights)
        F = np.array(paid(KCenterNSGA2(10, archiver=archiver, screen=True), 12)[0].F)
        inside.append(np.mean(F[60:, 0] <= 0.3))
    assert inside[1] > 1.5 * inside[0]


@pytest.mark.parametrize(
    "regressor", [KernelRidge(1e-6, kernel="poly"), SVR(C=100), MultiOutputRegressor(SVR(C=100))]
)
def test_a_regressor_stands_in_and_stays_unfitted(regressor):
    before, problem = pickle.dumps(regressor), Paid()
    started(KCenterNSGA2(10, screen=regressor), problem, 8).run()
    assert igd(problem.F) < igd(paid(KCenterNSGA2(10))[0].F)
    assert pickle.dumps(regressor) == before


def test_a_useless_model_is_found_out():
    reports = intensification_reports(paid(KCenterNSGA2(20, screen=Useless()), 12)[1])
    assert np.mean([report.accuracy for report in reports]) < 0.3
    assert sum(report.screened for report in reports[1:]) < 40


@pytest.mark.parametrize(
    ("model", "cause"), [(Broken(), "singular on 10"), (Silent(), "not finite")]
)
def test_a_model_that_fails_draws_one_warning(model, cause):
    with pytest.warns(UserWarning, match=f"unscreened.*{cause}") as caught:
        problem, algorithm = paid(KCenterNSGA2(10, screen=model))
    assert (len(caught), problem.calls) == (1, 80)
    assert_all_kept(problem, algorithm)


@pytest.mark.parametrize(
    ("screen", "reason"), [(SVR, r"write SVR\(\)"), ("gp", "fit and predict"), (1, "True, False")]
)
@every_entry
def test_what_is_no_regressor_is_refused(make, screen, reason):
    with pytest.raises(TypeError, match=reason):
        make(screen=screen)


@every_entry
def test_what_cannot_be_modelled_is_refused_before_any_evaluation(make):
    X, problem = np.empty((2, 1), dtype=object), Paid(n_var=1)
    X[:, 0] = [[1], [1, 2]]
    with pytest.raises(TypeError, match=r"screen needs designs .* hold a list"):
        run(problem, make(screen=True, sampling=X, eliminate_duplicates=False))
    assert problem.calls == 0


def test_only_a_screened_run_keeps_evaluations():
    for algorithm in (NSGA2(), KCenterNSGA2(), intensify(KCenterNSGA2(screen=True), screen=False)):
        with pytest.raises(TypeError, match="screen=True"):
            evaluations(algorithm)
    assert len(evaluations(intensify(KCenterNSGA2(screen=True), share=0.5))) == 0


@every_entry
@pytest.mark.parametrize("size", [1, 60, 400])
def test_a_table_of_experiments_trains_the_model_and_is_not_evaluated(make, size):
    X = np.random.default_rng(1).random((size, 6))[[*range(size), 0]]
    table = Population.new(X=X, F=Paid().evaluate(X))
    problem, algorithm = paid(make(screen=True, sampling=table), 2)
    assert problem.calls == 10
    assert np.array_equal(evaluations(algorithm).get("X"), [*X, *problem.X])
    assert size == 1 or igd(problem.F) < igd(table.get("F")) / 1.5


def test_a_run_starts_from_the_evaluations_of_another():
    earlier = evaluations(paid(KCenterNSGA2(10, screen=True), 3)[1])
    problem, algorithm = paid(KCenterNSGA2(10, screen=True, sampling=earlier), 3)
    assert (problem.calls, len(evaluations(algorithm))) == (20, 50)


@every_entry
def test_a_second_run_starts_with_nothing(make):
    algorithm = started(make(screen=True), generations=3)
    algorithm.run()
    algorithm.is_initialized = False
    started(algorithm, problem := Paid(), 2).run()
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)


@every_entry
@pytest.mark.parametrize("crashes", [(1,), (5,), (11,), (24, 27), (30,)])
def test_an_exception_loses_nothing(make, crashes):
    algorithm, left = started(make(screen=True), Paid(crashes=crashes)), len(crashes)
    while algorithm.has_next():
        try:
            algorithm.next()
        except OSError:
            algorithm, left = pickle.loads(pickle.dumps(algorithm)), left - 1
            assert len(evaluations(algorithm)) == len(algorithm.problem.X)
    problem = algorithm.problem
    assert_all_kept(problem, algorithm)
    assert (left, len(np.unique(problem.X, axis=0))) == (0, len(problem.X))
    if make is ENTRIES["KCenterNSGA2"]:
        assert len(algorithm.archive.front) == moocore.is_nondominated(problem.F).sum()


@every_entry
@pytest.mark.parametrize("screen", [True, ExtraTreesRegressor(3)])
def test_a_checkpoint_resumes_exactly(make, screen):
    algorithm = started(make(screen=screen), generations=4)
    while algorithm.has_next():
        algorithm.next()
        evaluations(algorithm).set("F", 0)
        algorithm = pickle.loads(pickle.dumps(algorithm))
    serial, whole = paid(make(screen=screen), 4)
    assert np.array_equal(algorithm.problem.X, serial.X)
    assert intensification_reports(algorithm) == intensification_reports(whole)
    assert_all_kept(serial, algorithm)


@every_entry
@pytest.mark.parametrize("copies", [False, True])
def test_ask_and_tell_gives_the_serial_run(make, copies):
    algorithm, problem = started(make(screen=True)), Paid()
    while algorithm.has_next():
        asked = algorithm.ask()
        asked = pickle.loads(pickle.dumps(asked)) if copies else asked
        algorithm.tell(infills=Evaluator().eval(problem, asked))
    assert np.array_equal(evaluations(algorithm).get("X"), paid(make(screen=True), 6)[0].X)


@every_entry
def test_designs_that_were_not_asked_for_are_kept_too(make):
    algorithm, problem, rng = started(make(screen=True)), Paid(), np.random.default_rng(7)
    while algorithm.has_next():
        told = Population.merge(algorithm.ask()[:4], Population.new(X=rng.random((3, 6))))
        algorithm.tell(infills=Evaluator().eval(problem, told))
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)


def test_a_pool_gives_the_serial_run():
    with ThreadPool(2) as pool:
        runner = StarmapParallelization(pool.starmap)
        algorithm = paid(KCenterNSGA2(10, screen=True), 4, elementwise_runner=runner)[1]
    assert_all_kept(paid(KCenterNSGA2(10, screen=True), 4)[0], algorithm)


@every_entry
def test_verbose_shows_the_accuracy_and_changes_nothing(make, capsys):
    result = run(problem := Paid(), make(screen=True), 4, verbose=True, save_history=True)
    lines = [line.split("|") for line in capsys.readouterr().out.splitlines()]
    shown = lines[-1][lines[1].index(" accuracy ")]
    assert float(shown) == round(intensification_reports(result.algorithm)[-1].accuracy, 2)
    assert np.array_equal(problem.X, paid(make(screen=True), 4)[0].X)
    assert [len(evaluations(past)) for past in result.history] == [10, 20, 30, 40]
    run(Paid(), NSGA2(10), 1, verbose=True)
    assert "accuracy" not in capsys.readouterr().out
