"""The study is the only store: restarts, other samplers, threads and processes."""

import copy
import gc
import pickle
import subprocess
import sys
import time
import weakref

import numpy as np
import optuna
import pytest
from optuna.samplers import NSGAIISampler, RandomSampler
from optuna.trial import TrialState

import studies
from pf_archive import SumRadiiArchiver
from pf_archive_optuna import KCenterSampler
from studies import (
    bowl,
    count_repeats,
    create,
    grid,
    list_designs,
    measure_loss,
    open_storage,
    solve,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
every_storage = pytest.mark.parametrize("name", ["study.db", "study.log"])


@every_storage
def test_a_storage_changes_nothing(name, tmp_path):
    stored = solve(studies.models, 32, storage=open_storage(tmp_path / name))
    assert list_designs(stored) == list_designs(solve(studies.models, 32))


@every_storage
def test_a_study_that_is_reopened_with_the_same_seed_goes_on(name, tmp_path):
    for trials in (3, 1, 12, 24):
        study = solve(grid, trials, storage=open_storage(tmp_path / name))
    assert (len(study.trials), count_repeats(study)) == (40, 0)


def test_a_new_sampler_for_every_trial_loses_little():
    ratios = []
    for seed in range(3):
        study = create()
        for _ in range(60):
            study.sampler = KCenterSampler(seed=seed)
            study.optimize(bowl, 1)
        ratios.append(
            measure_loss(study) / measure_loss(solve(bowl, 60, KCenterSampler(seed=seed)))
        )
    assert np.median(ratios) < 1.3


def test_it_goes_on_from_another_samplers_trials():
    study = solve(bowl, 50, RandomSampler(1))
    study.sampler = KCenterSampler(seed=1)
    study.optimize(bowl, 10)
    lags = np.array([sum(trial.values) - 1 for trial in study.trials])
    assert np.median(lags[50:]) < np.median(lags[:50]) / 10

    study = solve(grid, 40, RandomSampler(1))
    repeats, study.sampler = count_repeats(study), KCenterSampler(seed=1)
    study.optimize(grid, 20 + repeats)
    assert count_repeats(study) == repeats


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_it_reads_the_constraints_that_another_sampler_has_stored():
    first = NSGAIISampler(seed=1, constraints_func=lambda trial: [0.6 - trial.params["a"]])
    study = solve(bowl, 50, first)
    study.sampler = KCenterSampler(seed=1)
    study.optimize(bowl, 10)
    assert np.median([trial.params["a"] for trial in study.trials[50:]]) > 0.55


@pytest.mark.parametrize("outstanding", [7, 30, 60])
def test_trials_that_are_asked_for_together_differ(outstanding):
    study, rng = create(), np.random.default_rng(0)
    for _ in range(60 // outstanding):
        trials = [study.ask() for _ in range(outstanding)]
        results = [(trial, grid(trial)) for trial in trials]
        for place in rng.permutation(outstanding):
            study.tell(*results[place])
    assert not count_repeats(study)


def test_a_running_trial_is_pending_in_another_process(tmp_path):
    """It has asked for only one of its parameters, so the others show only in its plan."""
    storage = open_storage(tmp_path / "study.log")
    study = solve(grid, 55, storage=storage)
    running = study.ask()
    running.suggest_int("size", 2, 10, step=2)
    solve(grid, 4, storage=open_storage(tmp_path / "study.log"))
    study.tell(running, grid(running))
    assert not count_repeats(study)


def test_a_design_that_is_claimed_meanwhile_is_given_up():
    """Another process takes that very design, just after the sampler has read the study."""
    study = solve(lambda trial: (trial.suggest_int("n", 1, 4), 0), 2)
    other = optuna.load_study(study_name="study", storage=study._storage)
    write = study._storage.set_trial_system_attr

    def interfere(trial_id, key, claim):
        study._storage.set_trial_system_attr = write
        other.enqueue_trial(claim["params"])
        write(trial_id, key, claim)

    study._storage.set_trial_system_attr = interfere
    for one in (study, other):
        one.ask().suggest_int("n", 1, 4)
    assert sorted(trial.params["n"] for trial in study.trials) == [1, 2, 3, 4]


def test_trials_that_a_crash_has_left_running_do_not_hold_up_the_search():
    study = create()
    for _ in range(15):
        bowl(study.ask())
    study.sampler = KCenterSampler(seed=1)
    study.optimize(bowl, 100)
    assert measure_loss(study) < 1.5 * measure_loss(solve(bowl, 100))


def test_ctrl_c_within_the_sampler_loses_no_result():
    class Interrupted(SumRadiiArchiver):
        def choose(self, *args, **options):
            if stops:
                raise stops.pop()
            return super().choose(*args, **options)

    stops = []
    study = solve(bowl, 30, archiver=Interrupted(), population_size=4)
    stops.append(KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        study.optimize(bowl, 30)
    twin = create(archiver=Interrupted(), population_size=4)
    twin.add_trials(study.trials)
    for one in (study, twin):
        one.optimize(bowl, 10)
    assert list_designs(study) == list_designs(twin)


def test_threads():
    def slow(trial):
        values = grid(trial)
        time.sleep(0.01)
        return values

    study = solve(grid, 1)
    study.optimize(slow, 54, n_jobs=4)
    assert not count_repeats(study)


@every_storage
def test_processes_that_share_a_seed(name, tmp_path):
    path = tmp_path / name
    solve(grid, 1, storage=open_storage(path))
    command = [sys.executable, "-W", "error::UserWarning", studies.__file__, str(path), "16", "3"]
    processes = [subprocess.Popen(command) for _ in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]
    study = create(storage=open_storage(path))
    assert [trial.state for trial in study.trials] == [TrialState.COMPLETE] * 49
    assert not count_repeats(study)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copied_study_goes_on_with_its_options(clone):
    options = {"noise": True, "population_size": 8, "archiver": SumRadiiArchiver()}
    study = solve(bowl, 25, **options)
    twin, study.sampler = clone(study), KCenterSampler(seed=1, **options)
    for one in (study, twin):
        one.optimize(bowl, 10)
    assert list_designs(twin) == list_designs(study)


def test_the_sampler_keeps_no_study_alive():
    sampler = KCenterSampler()
    study = weakref.ref(solve(bowl, 15, sampler))
    gc.collect()
    assert study() is None
