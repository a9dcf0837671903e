"""Progress against a hypervolume computed from every evaluation, and the runs that stop on it."""

from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pytest
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

import deap_problems
from noisy_problems import Simulated, Simulator
from pf_archive import Report, plot, read_journal
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.progress import Progress
from pf_archive_deap import KCenterState, eaKCenter, varIntensify
from pf_archive_pymoo import (
    KCenterNSGA2,
    KCenterTermination,
    evaluations,
    intensification_reports,
    intensify,
    minimize_async,
)
from pymoo_problems import Holed, run


def oracle(F, is_feasible=None):
    """Return the progress after all rows of F."""
    is_usable = np.isfinite(F).all(axis=1) & (True if is_feasible is None else is_feasible)
    half = len(F) // 2
    if not is_usable[:half].any():
        return 1.0
    front = moocore.filter_dominated(F[is_usable])
    limit = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    before = moocore.hypervolume(F[:half][is_usable[:half]], ref=limit)
    return 1 - before / moocore.hypervolume(front, ref=limit)


def measure(*batches):
    progress, count = Progress(), 0
    for F in batches:
        results = Solutions.build([None] * len(F), np.array(F, dtype=float), None)
        progress = progress.add(results, count + np.arange(len(F))).measure(count + len(F))
        count += len(F)
    return progress.share


def run_deap(ngen, evaluate=None, **options):
    (population, toolbox), state = deap_problems.setup(size=20), KCenterState()
    if evaluate is not None:
        toolbox.register("evaluate", evaluate)
    options |= {"verbose": False, "state": state}
    return eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, ngen, **options)[1], state


@pytest.mark.parametrize("flaw", [None, "constrained", "nan", "-inf", "failed constraint"])
@pytest.mark.parametrize("make", [KCenterNSGA2, lambda size: intensify(NSGA2(size))])
def test_it_is_exact_for_two_objectives(flaw, make):
    algorithm = run(Holed(flaw), make(15), 20).algorithm
    F, G = algorithm.callback.seen.get("F", "G")
    is_feasible = (G <= 0).all(axis=1)
    reports = intensification_reports(algorithm)
    assert [report.evaluations for report in reports] == list(range(30, 301, 15))
    expected = [oracle(F[:n], is_feasible[:n]) for n in range(30, 301, 15)]
    assert [report.progress for report in reports] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("objectives", [3, 5])
def test_it_is_close_for_more_objectives(objectives):
    algorithm = run(get_problem("dtlz2", n_obj=objectives), KCenterNSGA2(30), 18).algorithm
    F = algorithm.callback.seen.get("F")
    for report in intensification_reports(algorithm):
        assert report.progress == pytest.approx(oracle(F[: report.evaluations]), rel=0.3, abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objectives", [2, 4])
@pytest.mark.parametrize("factor", [1e-200, 1e200, 1e308])
def test_it_does_not_depend_on_units(rng, objectives, factor):
    batches = rng.uniform(-1, 1, (5, 20, objectives))
    assert measure(*factor * batches) == pytest.approx(measure(*batches))
    assert 0 < measure(*batches) < 1


def test_a_front_of_one_point_has_progressed_only_if_that_has_moved():
    assert measure([(1, 0)], [(2, 0)]) == 0
    assert measure([(2, 0)], [(1, 0)]) == 1


def test_the_logbook_has_it_and_so_has_a_users_own_loop():
    logbook, state = run_deap(10, journal=True)
    F = deap_problems.values(state.evaluations)
    assert logbook.select("evaluations") == list(range(20, 221, 20))
    assert logbook.select("progress") == pytest.approx([oracle(F[:n]) for n in range(20, 221, 20)])

    (population, toolbox), state = deap_problems.setup(), KCenterState()
    everyone = deap_problems.evaluate(population, toolbox)[:]
    for _ in range(3):
        children = varIntensify(population, toolbox, 20, 0.6, 0.4, state=state)
        everyone += deap_problems.evaluate(children, toolbox)
    assert state.reports[-1].progress == pytest.approx(oracle(deap_problems.values(everyone[:80])))


@pytest.mark.parametrize(
    "algorithm", [KCenterNSGA2(10), KCenterNSGA2(10, intensify=False), intensify(NSGA2(10))]
)
def test_verbose_shows_it(algorithm, capsys):
    run(Holed(), algorithm, 3, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    header = [cell.strip() for cell in lines[1].split("|")]
    assert header.count("progress") == 1
    assert 0 < float(lines[-1].split("|")[header.index("progress")]) < 1


def test_a_run_stops_at_the_first_report_below_the_tolerance():
    result = minimize(Holed(), KCenterNSGA2(20), KCenterTermination(0.02), seed=1)
    logbook, _ = run_deap(500, tol=0.02)
    ours = [report.progress for report in intensification_reports(result.algorithm)]
    for shares in (ours, logbook.select("progress")):
        assert shares[-1] < 0.02 <= min(shares[:-1])


@pytest.mark.parametrize("make", [KCenterNSGA2, NSGA2])
def test_it_stops_sooner_than_pymoos_default_on_as_good_a_front(make):
    problem = get_problem("zdt1", n_var=4)
    ours, stock = (minimize(problem, make(40), end, seed=1) for end in (KCenterTermination(), None))
    assert ours.algorithm.evaluator.n_eval < 0.8 * stock.algorithm.evaluator.n_eval
    volumes = [moocore.hypervolume(one.F, ref=[1.1, 1.1]) for one in (ours, stock)]
    assert volumes[0] > 0.98 * volumes[1]


@pytest.mark.parametrize("flaw", ["nothing feasible", "all failed"])
@pytest.mark.parametrize("make", [KCenterNSGA2, NSGA2])
def test_a_run_with_nothing_feasible_has_not_converged(flaw, make):
    # A longer run of nothing but failures is stopped as an outage.
    size, budget = (5, 75) if flaw == "all failed" else (10, 200)
    result = minimize(Holed(flaw), make(size), KCenterTermination(0.5, n_max_evals=budget), seed=1)
    assert result.algorithm.evaluator.n_eval == budget


@pytest.mark.parametrize("make", [KCenterNSGA2, NSGA2])
def test_the_budget_holds_under_adaptive_constraint_handling(make):
    algorithm = AdaptiveEpsilonConstraintHandling(make(10), perc_eps_until=0.5)
    ending = TerminationCollection(KCenterTermination(1e-9, 80), get_termination("n_gen", 20))
    result = minimize(Holed("constrained"), algorithm, ending, seed=1)
    assert result.algorithm.evaluator.wrapped.n_eval == 80


def test_a_lull_at_the_very_start_does_not_stop_a_run():
    result = minimize(Holed("equal values"), KCenterNSGA2(10), KCenterTermination(), seed=1)
    assert result.algorithm.evaluator.n_eval == 100


def test_fifteen_objectives_stop():
    problem = get_problem("dtlz2", n_var=16, n_obj=15)
    result = minimize(problem, KCenterNSGA2(30), KCenterTermination(0.1, 9000), seed=1)
    assert 150 <= result.algorithm.evaluator.n_eval < 9000


def test_a_noisy_run_stops_once_its_estimates_stand_still():
    ending = KCenterTermination(0.05, 3000)
    result = minimize(Simulated(), KCenterNSGA2(20, noise=True), ending, seed=1)
    assert 100 < result.algorithm.evaluator.n_eval < 3000
    assert 5 < len(run_deap(150, Simulator(), noise=True, tol=0.05)[0]) < 150


def test_workers_stop_and_lose_no_result():
    with ThreadPoolExecutor(3) as executor:
        ending = KCenterTermination(0.05, 5000)
        algorithm = minimize_async(Holed(), KCenterNSGA2(20), ending, executor=executor).algorithm
        logbook, state = run_deap(250, tol=0.05, executor=executor)
    assert 100 <= len(evaluations(algorithm)) == algorithm.evaluator.n_eval < 5000
    assert 100 <= len(state.evaluations) == sum(logbook.select("nevals")) < 5000


def test_a_resumed_run_measures_all_of_its_journal(tmp_path):
    path = tmp_path / "run.jsonl"
    run(Holed(), KCenterNSGA2(20, journal=path), 6)
    report = intensification_reports(run(Holed(), KCenterNSGA2(20, journal=path), 7).algorithm)[-1]
    F = read_journal(path)[["f1", "f2"]].to_numpy()
    assert (report.evaluations, report.progress) == (140, pytest.approx(oracle(F)))


@pytest.mark.parametrize("workers", [None, 1])
def test_a_journal_that_has_converged_is_not_run_further(tmp_path, workers):
    first, second = tmp_path / "pymoo.jsonl", tmp_path / "deap.jsonl"
    sizes = []
    for _ in range(2):
        with ThreadPoolExecutor(1) as executor:
            options = {"executor": executor} if workers else {}
            solve = minimize_async if workers else minimize
            solve(Holed(), KCenterNSGA2(20, journal=first), KCenterTermination(0.05), **options)
            run_deap(500, tol=0.05, journal=second, **options)
        sizes.append((len(read_journal(first)), len(read_journal(second))))
    assert sizes[0] == sizes[1]


def test_other_bounds_begin_the_measure_anew():
    algorithm = run(Holed(), KCenterNSGA2(10), 20).algorithm
    algorithm.problem.xu[2] = 0.9
    with pytest.warns(UserWarning, match="do not fit"):
        algorithm.problem.xl[0] = 0.5
        algorithm.next()
    assert intensification_reports(algorithm)[-1].progress == 1


@pytest.mark.parametrize("tol", [0, 1, -0.1, np.nan, "0.1", True])
def test_a_tolerance_that_is_no_share_is_refused(tol):
    with pytest.raises((TypeError, ValueError), match="tol must be"):
        KCenterTermination(tol)
    with pytest.raises((TypeError, ValueError), match="tol must be"):
        run_deap(1, tol=tol)


def test_the_plot_draws_each_report():
    reports = run_deap(5)[1].reports
    ax = plot.progress([Report(1, 0, {}, 0), *reports], tol=0.01, ax=Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[one.evaluations, one.progress] for one in reports]
    assert (ax.get_yscale(), ax.lines[1].get_ydata()) == ("log", [0.01, 0.01])
    with pytest.raises(ValueError, match="no report"):
        plot.progress([])
    with pytest.raises(TypeError, match="intensification_reports"):
        plot.progress(KCenterState())
