"""Results may come back in any order, grouping and form. Stock is the control."""

import copy
import pickle
import random
from collections import Counter

import moocore
import numpy as np
import pytest
from deap import algorithms
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

import discrete
from deap_problems import evaluate, logged, setup
from pf_archive_deap import KCenterState, selKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensification_reports
from screened import Paid
from telling import FORMS, drive, evaluate_and_tell, intensified

every_entry = pytest.mark.parametrize("make", [KCenterNSGA2, intensified])
every_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
screened_or_not = pytest.mark.parametrize("screen", [False, True])


def begin(algorithm, problem, started=True):
    algorithm.setup(problem, termination=("n_gen", 10**6), seed=1)
    if started:
        algorithm.next()
    return algorithm


def count_repeats(designs):
    return len(designs) - len(set(map(tuple, designs)))


def sum_reports(algorithm, field):
    total = Counter()
    for report in intensification_reports(algorithm):
        total.update(getattr(report, field))
    return total


@every_entry
@every_form
def test_two_batches_asked_and_then_told_are_all_kept(make, form):
    algorithm = begin(make(10, screen=True), problem := Paid())
    for _ in range(4):
        for batch in [algorithm.ask(), algorithm.ask()]:
            evaluate_and_tell(algorithm, batch, form)
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)
    assert len(problem.X) == 90
    assert len(intensification_reports(algorithm)) == 8


@every_entry
@every_form
@screened_or_not
def test_a_batch_told_one_by_one_is_credited_as_one_told_at_once(make, form, screen):
    serial = drive(begin(make(20, screen=screen), Paid()), 20, 20, 20)
    single = drive(begin(make(20, screen=screen), Paid()), 20, 20, 1, form)
    assert sum_reports(single, "children") == sum_reports(serial, "children")
    assert sum_reports(single, "gains") == pytest.approx(sum_reports(serial, "gains"))
    ours, theirs = (one.mating.connection.run.experience for one in (single, serial))
    assert ours.accounts == theirs.accounts
    assert ours.trust.accounts == theirs.trust.accounts
    assert ours.trust.accuracy == theirs.trust.accuracy
    assert ours.stalled == theirs.stalled


@every_entry
@every_form
@screened_or_not
@pytest.mark.parametrize("build", [lambda: discrete.integers(3, 7), discrete.named])
def test_any_form_gives_the_run_that_the_objects_give(make, form, screen, build):
    runs = []
    for told in (FORMS["the objects"], form):
        problem, options = build()
        algorithm = drive(begin(make(10, screen=screen, **options), problem), 40, 20, 10, told)
        runs.append((problem.seen, intensification_reports(algorithm)))
    assert runs[0] == runs[1]


@every_entry
@screened_or_not
@pytest.mark.parametrize(("batch", "outstanding"), [(10, 20), (1, 8)])
def test_results_in_flight_are_not_asked_for_again(make, screen, batch, outstanding):
    def run(make, **more):
        problem, options = discrete.integers(3, 7)
        algorithm = begin(make(10, n_offsprings=batch, **options, **more), problem)
        return problem, drive(algorithm, 100, outstanding, batch, rng=np.random.default_rng(1))

    (control, _), (problem, algorithm) = run(NSGA2), run(make, screen=screen)
    assert count_repeats(control.seen) > 5
    assert count_repeats(problem.seen) == 0
    assert len(problem.seen) == len(control.seen)
    assert len(intensification_reports(algorithm)) == 100 // batch
    if screen:
        assert evaluations(algorithm).get("X").tolist() == list(map(list, problem.seen))


@every_entry
@every_form
def test_a_start_that_is_told_one_by_one_between_asks(make, form):
    problem, options = discrete.integers(2, 7)
    algorithm = begin(make(20, n_offsprings=1, screen=True, **options), problem, started=False)
    start = list(algorithm.ask())
    for one in start:
        evaluate_and_tell(algorithm, [one], form)
        evaluate_and_tell(algorithm, algorithm.ask(), form)
    assert len(evaluations(algorithm)) == len(problem.seen) == 2 * len(start)
    assert count_repeats(problem.seen) == 0


@every_entry
def test_results_told_before_any_ask_are_all_kept(make, rng):
    algorithm = begin(make(5, screen=True), problem := Paid(), started=False)
    for _ in range(4):
        evaluate_and_tell(algorithm, Population.new(X=rng.random((10, 6))), FORMS["rebuilt"])
    algorithm.next()
    assert np.array_equal(evaluations(algorithm).get("X"), problem.X)


@screened_or_not
def test_the_front_holds_all_that_came_back_in_any_order(screen, rng):
    algorithm = begin(KCenterNSGA2(10, n_offsprings=3, screen=screen), problem := Paid())
    drive(algorithm, 60, 12, 2, FORMS["pickled copies"], rng)
    assert len(algorithm.archive.front) == moocore.is_nondominated(problem.F).sum()


@every_entry
def test_a_result_that_is_told_twice_counts_once(make):
    algorithm = begin(make(10, screen=True), problem := Paid())
    batch = algorithm.evaluator.eval(problem, algorithm.ask())
    for _ in range(2):
        algorithm.tell(infills=copy.deepcopy(batch))
    assert len(evaluations(algorithm)) == 20
    assert not intensification_reports(algorithm)[-1].children


@every_entry
def test_values_count_as_told_and_not_as_first_evaluated(make):
    algorithm = begin(make(10, screen=True), problem := Paid())
    first = algorithm.evaluator.eval(problem, algorithm.ask())
    algorithm.ask()
    algorithm.tell(infills=first.set("F", first.get("F") + 7))
    assert np.array_equal(evaluations(algorithm).get("F")[10:], np.array(problem.F[10:]) + 7)


@every_entry
@pytest.mark.parametrize(
    ("F", "message"), [(None, "individual 0 is not evaluated"), (np.ones((10, 3)), "3 objectives")]
)
def test_a_tell_that_is_refused_changes_nothing(make, F, message):
    algorithm = begin(make(10, screen=True), Paid())
    batch = algorithm.ask()
    with pytest.raises(ValueError, match=message):
        algorithm.tell(infills=Population.new(X=batch.get("X"), **({} if F is None else {"F": F})))
    evaluate_and_tell(algorithm, batch)
    serial = drive(begin(make(10, screen=True), Paid()), 10, 10, 10)
    assert intensification_reports(algorithm) == intensification_reports(serial)


@every_entry
@screened_or_not
def test_a_checkpoint_with_results_in_flight_resumes_exactly(make, screen):
    def finish(algorithm, waiting):
        for _ in range(6):
            evaluate_and_tell(algorithm, [waiting.pop(1)], FORMS["rebuilt"])
            waiting += list(algorithm.ask())
        return np.array(algorithm.problem.X).tolist(), intensification_reports(algorithm)

    algorithm = begin(make(10, n_offsprings=1, screen=screen), Paid())
    waiting = [algorithm.ask()[0] for _ in range(8)]
    resumed, copied = pickle.loads(pickle.dumps(algorithm)), copy.deepcopy(algorithm)
    expected = finish(algorithm, list(waiting))
    assert finish(resumed, list(waiting)) == expected
    assert finish(copied, list(waiting)) == expected


@every_entry
def test_designs_that_are_never_told_do_not_pile_up(make):
    algorithm, sizes = begin(make(50), Paid()), []
    for _ in range(2):
        for _ in range(25):
            assert len(algorithm.ask()) == 50
        sizes.append(len(pickle.dumps(algorithm)))
    assert sizes[1] < 1.05 * sizes[0]


@every_entry
@screened_or_not
def test_designs_that_are_never_told_do_not_use_up_a_small_space(make, screen):
    problem, options = discrete.integers(2, 3)
    algorithm = begin(make(6, screen=screen, **options), problem)
    for _ in range(10):
        assert len(algorithm.ask()) == 6
    drive(algorithm, 24, 6, 6)
    assert count_repeats(problem.seen) == 0


@every_entry
def test_a_screened_batch_keeps_away_from_what_is_pending(make):
    def measure_least_gap(forget):
        algorithm = drive(begin(make(10, n_offsprings=1, screen=True), Paid()), 30, 1, 1)
        asked = []
        for seed in range(6):
            asker = copy.deepcopy(algorithm) if forget else algorithm
            asker.random_state = np.random.default_rng(seed)
            asked.append(asker.ask()[0].X[0])
        return np.diff(np.sort(asked)).min()

    assert measure_least_gap(forget=False) > 3 * measure_least_gap(forget=True)


def run_deap_workers(vary, population, toolbox, tell_copies=False):
    """Eight children are always outstanding, and one at random is evaluated next."""
    population, waiting = evaluate(population, toolbox), []
    for _ in range(100):
        while len(waiting) < 8:
            waiting += vary(population, toolbox, 1, 0.6, 0.4)
        child = waiting.pop(random.randrange(8))
        child = copy.deepcopy(child) if tell_copies else child
        population = selKCenter(population + evaluate([child], toolbox), 10)
    return population


@screened_or_not
def test_deap_with_eight_children_outstanding(screen):
    population, toolbox, control = discrete.deap_run("bits", 10, 10)
    run_deap_workers(algorithms.varOr, population, toolbox)
    (population, toolbox, seen), state = discrete.deap_run("bits", 10, 10), KCenterState()
    run_deap_workers(lambda *a: varIntensify(*a, state=state, screen=screen), population, toolbox)
    assert count_repeats(control) > 20
    assert count_repeats(seen) == 0
    if screen:
        assert sorted(state.evaluations) == sorted(seen)
    assert len(state.reports) == 99


def test_deap_credits_the_copies_that_survive_and_repeats_none():
    (population, toolbox, seen), state = discrete.deap_run("bits", 10, 10), KCenterState()
    run_deap_workers(
        lambda *a: varIntensify(*a, state=state), population, toolbox, tell_copies=True
    )
    assert count_repeats(seen) == 0
    assert sum(report.survived for report in state.reports) > 0


def test_deap_keeps_a_child_that_is_evaluated_only_after_it_was_given_up():
    (population, toolbox), state = setup(size=10), KCenterState()
    seen = logged(toolbox)
    evaluate(population, toolbox)
    late = varIntensify(population, toolbox, 1, 0.6, 0.4, state=state, screen=True)
    for _ in range(5):
        varIntensify(population, toolbox, 300, 0.6, 0.4, state=state)
    population += evaluate(late, toolbox)
    varIntensify(population, toolbox, 1, 0.6, 0.4, state=state, screen=True)
    assert state.evaluations == seen
