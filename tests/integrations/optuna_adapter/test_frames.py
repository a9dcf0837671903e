"""A study as a table, and a noisy study's estimates."""

import math

import numpy as np
import optuna
import pandas
import pytest
from optuna.samplers import RandomSampler

from pf_archive import shortlist
from pf_archive_optuna import KCenterSampler, to_frame
from studies import bowl, count_repeats, create, models, open_storage, solve

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
LIMIT = "system_attrs_constraints:size"
SENSES = ["minimize", "maximize"]


def eventful(trial):
    size, error = models(trial)
    trial.set_user_attr("note", f"=run {trial.number}")
    if trial.number % 7 == 3:
        raise optuna.TrialPruned if trial.number % 2 else ArithmeticError
    if trial.params["t"] > 0.2:
        trial.set_constraint("size", size - 0.6)
    return size, 2 - error


@pytest.fixture(scope="module")
def study():
    study = solve(eventful, 70, None, SENSES, catch=ArithmeticError)
    study.set_metric_names(["size", "accuracy"])
    models(study.ask())
    study.enqueue_trial({"t": 0.5})
    return study


def test_each_finished_trial_is_a_row(study):
    frame = to_frame(study)
    assert frame["number"].tolist() == list(range(70))
    for trial, row in zip(study.trials, frame.to_dict("records"), strict=False):
        names = {"t", "kind", "depth", "C", "shape", "gamma"}
        assert {name: row[name] for name in names if not pandas.isna(row[name])} == trial.params
        assert row["note"] == trial.user_attrs["note"]
        if trial.values is None:
            assert row["failure"] == {"PRUNED": "pruned", "FAIL": "failed"}[trial.state.name]
        else:
            assert [row["size"], row["accuracy"]] == trial.values
            assert row["size_constraint"] == trial.constraints.get("size", 0)
        assert row["feasible"] == (trial.values is not None and row["size_constraint"] <= 0)


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_shortlist_of_all_is_the_studys_best_trials(study, is_saved, tmp_path):
    frame = to_frame(study)
    if is_saved:
        frame.to_csv(tmp_path / "study.csv", index=False)
        frame = pandas.read_csv(tmp_path / "study.csv")
    options = shortlist(frame, 70, objectives=["size", "accuracy"] if is_saved else None).options
    assert sorted(options["number"]) == sorted(trial.number for trial in study.best_trials)


def test_a_shortlist_of_optunas_own_table_keeps_its_constraints(study, tmp_path):
    frame, best = study.trials_dataframe(), sorted(trial.number for trial in study.best_trials)
    frame.to_csv(tmp_path / "study.csv")
    names = {"objectives": ["values_size", "values_accuracy"], "maximize": [False, True]}
    for table in (
        frame,
        tmp_path / "study.csv",
        frame.rename(columns={LIMIT: f" {LIMIT.upper()}"}),
    ):
        assert sorted(shortlist(table, 70, **names).options["number"]) == best
    assert sorted(shortlist(frame, 70, constraints=[], **names).options["number"]) != best


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_constraints_that_an_older_sampler_has_stored_as_lists():
    sampler = optuna.samplers.NSGAIISampler(
        seed=1, constraints_func=lambda trial: [-1, trial.params["t"] - 0.5]
    )
    study, names = solve(bowl, 40, sampler), {"objectives": ["values_0", "values_1"]}
    for options in (
        shortlist(study.trials_dataframe(), 40, **names),
        shortlist(to_frame(study), 40),
    ):
        assert sorted(options.options["number"]) == [trial.number for trial in study.best_trials]


def test_names():
    study = solve(bowl, 5, RandomSampler(1))
    assert list(to_frame(study))[:6] == ["t", "a", "b", "c", "f1", "f2"]
    assert list(to_frame(study, objectives=["x", "y"]))[4:6] == ["x", "y"]
    with pytest.raises(ValueError, match="1 names, but there are 2"):
        to_frame(study, objectives=["x"])
    with pytest.raises(ValueError, match="two columns would have the name 't'"):
        to_frame(study, objectives=["t", "y"])
    with pytest.raises(TypeError, match="takes an Optuna study, not list"):
        to_frame(study.best_trials)


@pytest.mark.parametrize("noise", [False, True])
def test_a_study_without_results(noise):
    assert to_frame(create(), noise=noise).empty
    study = solve(lambda trial: [bowl(trial), 1 / 0], 12, noise=noise, catch=ZeroDivisionError)
    assert not to_frame(study)["feasible"].any()


def make_noisy(seed):
    rng = np.random.default_rng(seed)

    def objective(trial):
        first, second = bowl(trial) + rng.normal(0, 0.05, 2)
        trial.set_constraint("least", 0.2 - trial.params["t"] + rng.normal(0, 0.02))
        return first, -second

    return objective


def measure_misses(params, values):
    truth = np.array([bowl(optuna.trial.FixedTrial(one)) for one in params])
    return np.asarray(values) * [1, -1] - truth


@pytest.mark.parametrize("sampler", [None, RandomSampler(1)], ids=["ours", "random"])
def test_the_estimates_are_nearer_to_the_truth_than_the_best_trials(sampler):
    study = solve(make_noisy(0), 250, sampler, SENSES, noise=True)
    if sampler is not None:
        with pytest.raises(ValueError, match="first run 20 trials with KCenterSampler"):
            to_frame(study, noise=True)
        study.sampler = KCenterSampler(seed=1, noise=True)
        study.optimize(make_noisy(1), 20)
    frame = to_frame(study)
    misses = measure_misses(frame[list("tabc")].to_dict("records"), frame[["f1", "f2"]])
    best = study.best_trials
    lucky = measure_misses([one.params for one in best], [one.values for one in best])
    assert np.abs(misses).mean() < 0.5 * np.abs(lucky).mean()
    assert 0.3 < math.sqrt(np.mean((misses / frame[["f1_error", "f2_error"]].to_numpy()) ** 2)) < 2
    assert frame["feasible"].all() and frame["t"].min() > 0.19
    assert len(shortlist(frame, 3).options) == 3


def test_a_noisy_study_repeats_designs_and_is_known_as_noisy_when_it_is_loaded(tmp_path):
    path = tmp_path / "study.log"
    study = solve(make_noisy(0), 80, None, SENSES, open_storage(path), noise=True)
    loaded = optuna.load_study(study_name="study", storage=open_storage(path))
    frame = to_frame(loaded)
    pandas.testing.assert_frame_equal(frame, to_frame(study, noise=True))
    assert 5 < count_repeats(study) < 40
    for row in frame.to_dict("records"):
        params = study.trials[row["number"]].params
        assert row["n_samples"] == sum(trial.params == params for trial in study.trials)

    measurements = to_frame(loaded, noise=False)
    assert len(measurements) == 80
    with pytest.raises(ValueError, match="the best rows are the luckiest"):
        shortlist(measurements, 3)
