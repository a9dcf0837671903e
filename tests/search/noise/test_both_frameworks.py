"""What holds of noise=True in pymoo and in DEAP alike."""

from collections import Counter

import numpy as np
import pytest

from noisy_problems import NOISES, Simulator, normal, run_deap, run_pymoo
from screened import igd, objectives

pytestmark = pytest.mark.filterwarnings("error")
in_both = pytest.mark.parametrize("run", [run_pymoo, run_deap])
screened_or_not = pytest.mark.parametrize("screen", [False, True])


@in_both
@screened_or_not
def test_the_designs_are_better_than_stocks_and_their_values_true(run, screen):
    ours, stock = run(Simulator(), screen=screen), run(Simulator(), stock=True)
    assert igd(ours.truth) < 0.8 * igd(stock.truth)
    assert np.abs(ours.F - ours.truth).mean() < 0.25 * np.abs(stock.F - stock.truth).mean()


@pytest.mark.parametrize("kind", NOISES)
def test_most_true_values_lie_within_two_errors_that_are_small(kind):
    outcomes = [run_pymoo(Simulator(NOISES[kind], seed), seed=seed) for seed in range(4)]
    assert np.mean([np.abs(one.F - one.truth) < 2 * one.errors for one in outcomes]) > 0.8
    assert np.median([one.errors for one in outcomes]) < 0.04


@in_both
@screened_or_not
def test_every_measurement_is_kept_and_counted_within_the_budget(run, screen):
    simulator = Simulator()
    outcome = run(simulator, 12, screen=screen)
    assert len(simulator.F) == 240
    assert np.array_equal(outcome.measured, simulator.F)
    counts = Counter(map(tuple, simulator.X))
    assert outcome.samples.tolist() == [counts[tuple(x)] for x in outcome.X]
    assert 15 < 240 - len(counts) < 80


@in_both
def test_an_exact_objective_beside_a_noisy_one_is_reported_exactly(run):
    outcome = run(Simulator(lambda rng, x: normal(rng, x) * (0, 1)), 15)
    assert np.array_equal(outcome.F[:, 0], outcome.truth[:, 0])
    assert not outcome.errors[:, 0].any()
    assert outcome.errors[:, 1].all()


@in_both
@screened_or_not
def test_without_noise_the_values_are_exact_and_few_designs_are_repeated(run, screen):
    simulator = Simulator(lambda rng, x: np.zeros(2))
    outcome = run(simulator, 20, screen=screen)
    assert np.array_equal(outcome.F, outcome.truth)
    assert not outcome.errors.any()
    assert 3 <= 400 - len(set(map(tuple, simulator.X))) <= 20


@in_both
def test_errors_are_unknown_until_a_design_has_been_repeated(run):
    outcome = run(Simulator(), 1)
    assert np.isnan(outcome.errors).all()
    assert outcome.samples.tolist() == [1] * 20


@in_both
def test_a_design_whose_first_measurement_was_wildly_lucky_leaves_the_front(run):
    def with_first_luck(rng, x):
        luck = {1: -3.0}.get(len(simulator.X), 0.0)
        return normal(rng, x) / 10 + luck

    simulator = Simulator(with_first_luck)
    outcome = run(simulator, 40)
    assert outcome.F.min() > -0.1
    assert igd(outcome.truth) < 0.04


@in_both
@screened_or_not
def test_evaluations_that_sometimes_fail_are_left_out_of_the_estimates(run, screen):
    simulator = Simulator(lambda rng, x: normal(rng, x) + (np.nan if rng.random() < 0.3 else 0))
    outcome = run(simulator, screen=screen)
    assert np.abs(outcome.F - outcome.truth).mean() < 0.04
    assert np.array_equal(outcome.measured, simulator.F, equal_nan=True)
    succeeded = Counter(
        tuple(x) for x, f in zip(simulator.X, simulator.F, strict=True) if f[0] == f[0]
    )
    assert outcome.samples.tolist() == [succeeded[tuple(x)] for x in outcome.X]


@in_both
def test_a_short_run_in_which_everything_fails_ends_with_its_budget(run):
    simulator = Simulator(lambda rng, x: np.full(2, np.nan))
    assert not run(simulator, 3).samples.any()
    assert len(simulator.F) == 60


@in_both
def test_penalties_do_not_disturb_their_neighbours(run):
    outcome = run(Simulator(lambda rng, x: normal(rng, x) + 1e10 * (x[1] < 0.28)))
    assert np.abs(outcome.F - outcome.truth).mean() < 0.04


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_the_size_of_the_values_does_not_matter(factor):
    simulator = Simulator()
    outcome = run_pymoo(lambda x: np.multiply(simulator(x), factor), 20)
    assert np.abs(outcome.F / factor - outcome.truth).mean() < 0.04
    assert 0.003 < np.median(outcome.errors / factor) < 0.05


def test_an_objective_that_is_constant_but_for_its_noise():
    rng = np.random.default_rng(1)
    outcome = run_pymoo(lambda x: (x[0] + x[1], 5 + rng.normal()), 20)
    assert np.abs(outcome.F[:, 1] - 5).max() < 0.5


@in_both
def test_a_penalty_that_comes_only_sometimes_does_not_pass_for_noise(run):
    def breaks_down(rng, x):
        return normal(rng, x) + 1e6 * (x[0] + 0.03 * rng.normal() < 0.2)

    outcome = run(Simulator(breaks_down))
    assert np.ptp(outcome.X[:, 0]) > 0.6
    assert np.median(outcome.errors) < 0.04


@pytest.mark.parametrize("seed", range(4))
def test_noise_at_one_end_of_the_front_is_found(seed):
    simulator = Simulator(lambda rng, x: 2 * normal(rng, x) * (x[0] > 0.8), seed)
    outcome = run_pymoo(simulator, 20, seed=seed)
    assert outcome.errors.all()
    assert np.abs(outcome.F - outcome.truth).mean() < 0.03


def test_noise_that_is_a_share_of_values_which_span_decades():
    rng = np.random.default_rng(1)
    outcome = run_pymoo(lambda x: 1e4 ** np.array(objectives(x)) * rng.normal(1, 0.05, 2))
    assert np.median(np.abs(outcome.F / 1e4**outcome.truth - 1)) < 0.06
