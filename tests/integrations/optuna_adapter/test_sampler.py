"""Real studies of all that a study can hold. Optuna's own samplers are the control."""

import math
import warnings

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import TrialState
from sklearn.linear_model import Ridge

from pf_archive import KCenterArchiver, SumRadiiArchiver
from pf_archive_optuna import KCenterSampler
from studies import bowl, count_repeats, create, grid, list_designs, measure_loss, models, solve

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def recall(study, name, last=30):
    return np.array([trial.params[name] for trial in study.trials[-last:] if name in trial.params])


@pytest.mark.parametrize("objective", [bowl, models])
def test_it_misses_less_than_the_default_sampler(objective):
    ours = [measure_loss(solve(objective, 120, seed=seed)) for seed in range(3)]
    stock = [measure_loss(solve(objective, 120, TPESampler(seed=seed))) for seed in range(3)]
    assert np.median(ours) < 0.6 * np.median(stock)


def test_a_seed_repeats_its_study():
    first, again, other = (list_designs(solve(models, 35, seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert set(first[:20]).isdisjoint(other)
    assert set(list_designs(solve(bowl, 3, seed=None))).isdisjoint(
        list_designs(solve(bowl, 3, seed=None))
    )


def test_a_maximised_objective_is_the_negated_one():
    mirrored = solve(
        lambda t: np.multiply(bowl(t), [1, -1]).tolist(), 40, None, ["minimize", "maximize"]
    )
    assert list_designs(mirrored) == list_designs(solve(bowl, 40))


def test_one_objective_is_left_to_the_default_sampler():
    def objective(trial):
        return sum(models(trial))

    with pytest.warns(UserWarning, match="one objective.*TPESampler") as said:
        ours = solve(objective, 25, None, ["maximize"])
    assert len(said) == 1
    assert type(optuna.create_study().sampler) is TPESampler
    assert list_designs(ours) == list_designs(
        solve(objective, 25, TPESampler(seed=1), ["maximize"])
    )


@pytest.mark.parametrize("count", [3, 6, 15])
def test_more_objectives(count):
    def objective(trial):
        first, second = bowl(trial)
        return [share * first + (1 - share) * second for share in np.linspace(0, 1, count)]

    ours, stock = (
        np.median([sum(one.values) / count - 0.5 for one in study.trials[-20:]])
        for sampler in (None, RandomSampler(1))
        for study in [solve(objective, 70, sampler, ["minimize"] * count)]
    )
    assert ours < stock / 3


def test_sixteen_objectives_are_refused_before_any_evaluation():
    with pytest.raises(ValueError, match="the study has 16"):
        solve(lambda trial: pytest.fail(str(bowl(trial))), 1, None, ["minimize"] * 16)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "1"}, TypeError, "seed"),
        ({"noise": 0.1}, TypeError, "noise"),
        ({"population_size": 0}, ValueError, "population_size"),
        ({"archiver": "k-center"}, TypeError, "archiver"),
        ({"screen": "yes"}, TypeError, "screen"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        KCenterSampler(**options)


@pytest.mark.parametrize(
    "options",
    [
        {"population_size": 1},
        {"population_size": 60},
        {"screen": False},
        {"screen": Ridge()},
        {"archiver": SumRadiiArchiver()},
    ],
    ids=str,
)
def test_each_option_takes_effect(options):
    study = solve(models, 50, **options)
    assert not count_repeats(study)
    assert list_designs(study) != list_designs(solve(models, 50))


def test_an_archivers_weights_see_the_studys_own_senses():
    seen = []

    def weigh(F):
        seen.append(F[:, 1].min())
        return np.ones(len(F))

    archiver, senses = KCenterArchiver(weights=weigh), ["minimize", "maximize"]
    solve(lambda t: [bowl(t)[0], 10 - bowl(t)[1]], 40, None, senses, archiver=archiver)
    assert min(seen) > 0


def test_every_kind_of_parameter_gets_a_plain_value_of_its_range():
    choices = [None, True, 2.5, "text", math.nan]

    def objective(trial):
        values = [
            trial.suggest_float("tiny", 1e-13, 9e-13, step=1e-13),
            trial.suggest_float("third", 0, 0.9999999999999999, step=1 / 3),
            trial.suggest_float("clean", -0.3, 0.7, step=0.1),
            trial.suggest_float("wide", 1e-100, 1e100, log=True),
            trial.suggest_float("narrow", 1e12, 1e12 + 1),
            trial.suggest_float("single", 2, 2),
            trial.suggest_int("odd", -7, 7, step=2),
            trial.suggest_int("count", 1, 10**6, log=True),
            trial.suggest_int("seed", 0, 2**62),
        ]
        assert [type(value) for value in values] == [float] * 6 + [int] * 3
        assert values[2] == round(values[2], 1)
        assert trial.suggest_categorical("choice", choices) in choices
        return values[1] + math.log10(values[3]) ** 2 / 1e3, values[2] ** 2 - values[1]

    study = solve(objective, 70)
    for trial in study.trials:
        for name, one in trial.distributions.items():
            assert one._contains(one.to_internal_repr(trial.params[name]))
    assert np.median(np.abs(np.log10(recall(study, "wide")))) < 20


def test_a_category_may_be_any_object_in_memory():
    def objective(trial):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            widths = trial.suggest_categorical("widths", [[8], [8, 8], (4, 2), int])
        return np.add(bowl(trial), widths is not int).tolist()

    assert sum(trial.params["widths"] is int for trial in solve(objective, 60).trials[30:]) > 20


def limited(trial):
    """It has 21 designs."""
    outer = trial.suggest_int("outer", 1, 6)
    return outer, -trial.suggest_int("inner", 1, outer)


def branching(trial):
    """It has 2 * 3 + 4 * 2 + 1 designs, and no `OnlyIf` says when `extra` is used."""
    a, b = trial.suggest_int("a", 0, 2), trial.suggest_int("b", 0, 2)
    extra = trial.suggest_int("extra", 0, 1) if (a == 1) != (b == 1) else 0
    more = trial.suggest_categorical("more", [1, 2, 3]) if a == b != 1 else 0
    return a + extra, b - more


def pruning(trial):
    """It has 2 + 3 * 6 designs, of which one fails."""
    size = trial.suggest_int("size", 1, 5)
    if size > 3:
        raise optuna.TrialPruned
    rate = trial.suggest_int("rate", 1, 6)
    return (math.nan, 0) if size == rate == 2 else (size - rate, rate)


@pytest.mark.filterwarnings("ignore:The value nan is not acceptable")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("objective", "size"), [(grid, 60), (limited, 21), (branching, 17), (pruning, 20)]
)
def test_no_design_comes_twice_until_all_have_been_tried(objective, size, seed):
    study = solve(objective, size, seed=seed)
    assert not count_repeats(study)
    with pytest.warns(UserWarning, match="finds no design that this study has not tried") as said:
        study.optimize(objective, 2)
    assert (count_repeats(study), len(said)) == (2, 1)


def test_a_parameter_behind_a_real_switch_makes_no_repeat():
    def objective(trial):
        t = trial.suggest_float("t", 0, 1)
        lag = (trial.suggest_float("a", 0, 1) - 0.3) ** 2 if t > 0.5 else 0
        return t + lag, 1 - t + lag

    study = solve(objective, 150)
    assert not count_repeats(study)
    assert np.median(np.abs(recall(study, "a", 60) - 0.3)) < 0.05


def test_an_objective_without_a_choice():
    assert len(solve(lambda trial: (1, 2), 3).best_trials) == 3
    assert len(solve(lambda trial: (trial.suggest_int("n", 3, 3), 2), 3).best_trials) == 3


def test_a_range_may_depend_on_another_parameter():
    def objective(trial):
        t = trial.suggest_float("t", 0, 1)
        lag = (trial.suggest_float("a", t, 2 * t + 1) - 1.5 * t - 0.2) ** 2
        is_large = trial.suggest_categorical("large", [False, True])
        bounds, best = ((10, 1000), 1.5) if is_large else ((0.01, 1), -1)
        lag += (math.log10(trial.suggest_float("rate", *bounds, log=True)) - best) ** 2
        return t + lag, 1 - t + lag

    ours, stock = (measure_loss(solve(objective, 150, one)) for one in (None, TPESampler(seed=1)))
    assert ours < stock


@pytest.mark.parametrize("bounds", [(0.5, 0.9), (-3, 1), (2, 3)])
def test_the_search_follows_a_range_that_the_user_has_changed(bounds):
    best = bounds[0] + 0.25 * (bounds[1] - bounds[0])

    def edited(trial):
        t, a = trial.suggest_float("t", 0, 1), trial.suggest_float("a", *bounds)
        lag = min((a - best) ** 2 / (bounds[1] - bounds[0]) ** 2, 1) * 4
        return t + lag, 1 - t + lag

    def first(trial):
        t, a = trial.suggest_float("t", 0, 1), trial.suggest_float("a", 0, 1)
        is_inside = bounds[0] <= a <= bounds[1]
        lag = 4 * (a - best) ** 2 / (bounds[1] - bounds[0]) ** 2 if is_inside else a - 1
        return t + lag, 1 - t + lag

    study = solve(first, 40)
    study.optimize(edited, 80)
    assert bounds[0] <= recall(study, "a", 80).min() <= recall(study, "a", 80).max() <= bounds[1]
    assert np.median(np.abs(recall(study, "a") - best)) < 0.1 * (bounds[1] - bounds[0])


def make_edited(most_a, most_b, has_extra=False):
    def objective(trial):
        a, b = trial.suggest_int("a", 1, most_a), trial.suggest_int("b", 1, most_b)
        extra = trial.suggest_categorical("extra", [0, 1, 2]) if has_extra else 0
        return a, abs(b - 3) - a - extra

    return objective


@pytest.mark.parametrize("seed", range(3))
def test_an_added_parameter_is_tried_on_the_best_earlier_designs(seed):
    study = solve(make_edited(6, 30), 60, seed=seed)
    study.optimize(make_edited(6, 30, has_extra=True), 70)
    assert {(one.params["b"], one.params.get("extra")) for one in study.best_trials} == {(3, 2)}
    assert not count_repeats(study)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_narrowed_range_makes_no_repeat(is_restarted, seed):
    study = solve(make_edited(20, 6), 25, seed=seed)
    if is_restarted:
        study.sampler = KCenterSampler(seed=seed)
    study.optimize(make_edited(8, 6), 12)
    assert not count_repeats(study)


def test_parameters_may_come_and_go_with_the_code():
    study = solve(lambda t: np.add(bowl(t), 0.5 + t.suggest_float("old", 0, 1)).tolist(), 30)
    study.optimize(lambda t: np.add(bowl(t), abs(t.suggest_float("new", 0, 1) - 0.6)).tolist(), 90)
    assert np.median(np.abs(recall(study, "new") - 0.6)) < 0.1


@pytest.mark.parametrize("way", ["always set", "set if violated", "pruned", "failed", "infinite"])
def test_it_keeps_out_of_a_forbidden_region(way):
    def objective(trial):
        values, excess = bowl(trial), 0.6 - trial.params["a"]
        if way == "always set" or (excess > 0 and way in ("set if violated", "pruned")):
            trial.set_constraint("a", excess)
        if excess > 0 and way in ("pruned", "failed"):
            raise optuna.TrialPruned if way == "pruned" else ArithmeticError
        return (math.inf, math.inf) if excess > 0 and way == "infinite" else values

    study = solve(objective, 120, catch=ArithmeticError)
    # The front lies on the region's edge, so the late trials fall to either side of that.
    assert np.mean(recall(study, "a", 60) >= 0.6) > 0.35
    assert np.mean(recall(study, "a", 60) >= 0.55) > 0.8
    assert np.median([one.params["a"] for one in study.best_trials]) < 0.7


def test_failures_of_a_broken_set_up_do_not_steer_the_search():
    mended, sound = [], []
    for seed in range(5):
        study = solve(lambda trial: [bowl(trial), 1 / 0], 200, catch=ZeroDivisionError, seed=seed)
        study.optimize(bowl, 50)
        mended.append(measure_loss(study))
        sound.append(measure_loss(solve(bowl, 50, seed=seed)))
    assert np.median(mended) < 1.5 * np.median(sound)


def test_a_trial_that_was_cut_short_does_not_bar_its_family():
    def broken(trial):
        trial.suggest_categorical("kind", ["line", "tree", "kernel"])
        raise KeyboardInterrupt

    study = create()
    study.enqueue_trial({"kind": "kernel"})
    with pytest.raises(KeyboardInterrupt):
        study.optimize(broken, 1)
    study.optimize(models, 80)
    assert np.mean(recall(study, "kind") == "kernel") > 0.5


def test_enqueued_trials_are_kept_and_learnt_from():
    study, best = create(), dict.fromkeys("abc", 0.3)
    for t in np.linspace(0.05, 0.95, 20).tolist():
        study.enqueue_trial({"t": t, **best})
    study.enqueue_trial({"t": 0.123})
    study.optimize(bowl, 31)
    assert study.trials[20].params["t"] == 0.123
    assert np.median(np.abs(recall(study, "a", 10) - 0.3)) < 0.05


def test_a_partly_enqueued_design_is_not_repeated():
    study = solve(grid, 12)
    left = 20 - sum(trial.params["kind"] == "x" for trial in study.trials)
    for _ in range(left):
        study.enqueue_trial({"kind": "x"})
    study.optimize(grid, left)
    assert not count_repeats(study)


def test_an_enqueued_switch_gets_drawn_values_for_its_own_parameters():
    study = solve(models, 40)
    for _ in range(8):
        study.enqueue_trial({"kind": "tree"})
    study.optimize(models, 8)
    assert len(set(recall(study, "depth", 8))) > 2


def test_added_trials_may_have_other_ranges_and_categories():
    def objective(trial):
        return np.add(bowl(trial), trial.suggest_categorical("lag", [0, 1])).tolist()

    study, unit = create(), FloatDistribution(0, 1)
    ranges = dict.fromkeys("abc", unit) | {"t": FloatDistribution(-1, 2)}
    ranges["lag"] = CategoricalDistribution([-5, 1, 0])
    for t in np.linspace(-1, 2, 30).tolist():
        lag = -5 if t < 0 else 0
        params = {"t": t, "lag": lag} | dict.fromkeys("abc", 0.3)
        values = [t + lag, 1 - t + lag]
        study.add_trial(optuna.create_trial(params=params, distributions=ranges, values=values))
    study.add_trial(optuna.create_trial(state=TrialState.FAIL))
    study.optimize(objective, 40)
    assert np.mean(recall(study, "lag") == 0) > 0.7
    stock = solve(objective, 30, RandomSampler(1))
    ours, random = (np.median([sum(t.values) - 1 for t in s.trials[-30:]]) for s in (study, stock))
    assert ours < random / 3


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_under_optunas_wrapper_and_a_pruner():
    sampler = optuna.samplers.PartialFixedSampler({"b": 0.3}, KCenterSampler(seed=1))
    study = create(sampler)
    study.pruner = optuna.pruners.HyperbandPruner()
    study.optimize(bowl, 80)
    assert set(recall(study, "b")) == {0.3}
    assert np.median(np.abs(recall(study, "a") - 0.3)) < 0.08


def test_one_sampler_serves_several_studies():
    sampler = KCenterSampler(seed=1)
    studies = {bowl: create(sampler), models: create(sampler)}
    for _ in range(30):
        for objective, study in studies.items():
            study.optimize(objective, 1)
    for objective, study in studies.items():
        assert list_designs(study) == list_designs(solve(objective, 30))
