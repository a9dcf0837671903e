"""Optuna's objectives and studies for the tests. As a program, it is one process of a study."""

import sys
import time
from pathlib import Path

import moocore
import numpy as np
import optuna
from optuna.storages.journal import JournalFileBackend

from pf_archive_optuna import KCenterSampler

optuna.logging.set_verbosity(optuna.logging.ERROR)
BOTH = ("minimize", "minimize")


def bowl(trial):
    """Its front is (t, 1 - t), where the other parameters are 0.3."""
    t = trial.suggest_float("t", 0, 1)
    lag = sum((trial.suggest_float(name, 0, 1) - 0.3) ** 2 for name in "abc")
    return t + lag, 1 - t + lag


def grid(trial):
    """It has 60 designs."""
    size = trial.suggest_int("size", 2, 10, step=2)
    rate = trial.suggest_float("rate", 0.1, 0.4, step=0.1)
    kind = trial.suggest_categorical("kind", ["x", "yy", "zzz"])
    return size + len(kind) * rate, 1 / size + rate


def models(trial):
    """The kernel machine owns the front, once it is tuned."""
    t = trial.suggest_float("t", 0, 1)
    kind = trial.suggest_categorical("kind", ["line", "tree", "kernel"])
    lag = 0.4
    if kind == "tree":
        lag = 0.3 + 0.02 * trial.suggest_int("depth", 1, 30, log=True)
    elif kind == "kernel":
        lag = 0.1 * (np.log10(trial.suggest_float("C", 1e-3, 1e3, log=True)) - 1) ** 2
        if trial.suggest_categorical("shape", ["flat", "round"]) == "round":
            lag += (trial.suggest_float("gamma", 0, 1) - 0.7) ** 2
        else:
            lag += 0.2
    return t + lag, 1 - t + lag


def create(sampler=None, directions=BOTH, storage=None, **options):
    return optuna.create_study(
        study_name="study",
        storage=storage,
        directions=directions,
        sampler=sampler or KCenterSampler(**{"seed": 1} | options),
        load_if_exists=True,
    )


def solve(objective, trials, *args, catch=(), **options):
    study = create(*args, **options)
    study.optimize(objective, trials, catch=catch)
    return study


def open_storage(path):
    if Path(path).suffix == ".db":
        return f"sqlite:///{path}"
    return optuna.storages.JournalStorage(JournalFileBackend(str(path)))


def list_designs(study):
    """Another sampler's steps may differ from ours in their last digits."""
    return [
        frozenset((k, round(v, 12) if isinstance(v, float) else v) for k, v in one.params.items())
        for one in study.trials
    ]


def count_repeats(study):
    designs = list_designs(study)
    return len(designs) - len(set(designs))


def measure_loss(study):
    """Return the hypervolume that a study misses, of a front that is (t, 1 - t)."""
    signs = [1 if one.name == "MINIMIZE" else -1 for one in study.directions]
    return 0.5 - moocore.hypervolume([one.values for one in study.best_trials] * np.array(signs), 1)


def work(path, trials, processes):
    """Each process has the same seed, and waits for the others, so that they truly overlap."""
    study = create(storage=open_storage(path))
    solve(grid, 15)
    with open(f"{path}.ready", "a") as ready:
        ready.write("x")
    while Path(ready.name).stat().st_size < processes:
        time.sleep(0.01)
    study.optimize(grid, trials)


if __name__ == "__main__":
    work(sys.argv[1], *map(int, sys.argv[2:]))
