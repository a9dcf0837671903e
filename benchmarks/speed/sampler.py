"""The time of a trial under KCenterSampler and under Optuna's TPE, without the objective's own."""

import time

import numpy as np
import optuna
from optuna.samplers import BaseSampler, TPESampler
from threadpoolctl import threadpool_limits

from benchmarks.problems.families import Task
from benchmarks.problems.studies import PARTS, make_objective, make_task, suggest
from benchmarks.quality.scores import geometric_mean
from benchmarks.report import print_row, table, target
from pf_archive_optuna import KCenterSampler

EARLY, LATE, TIMED_LATE, SEEDS = 100, 3000, 30, 3


def create(sampler: BaseSampler) -> optuna.Study:
    return optuna.create_study(directions=["minimize"] * 2, sampler=sampler)


def time_trials(task: Task, sampler: BaseSampler, earlier: list, count: int) -> float:
    """Return the milliseconds of a trial. They include a share of reading the `earlier` trials."""
    study, objective, seconds = create(sampler), make_objective(task), 0.0
    study.add_trials(earlier)
    for _ in range(count):
        began = time.process_time()
        trial = study.ask()
        suggest(trial, task)
        seconds += time.process_time() - began
        study.tell(trial, objective(trial))
    return 1000 * seconds / count


def measure(task: Task) -> list[list[float]]:
    """Return our time and TPE's, early and late. Both go on from the same long study."""
    long, kinds = create(KCenterSampler(seed=0, screen=False)), (KCenterSampler, TPESampler)
    long.optimize(make_objective(task), LATE)
    early = [[time_trials(task, one(seed=s), [], EARLY) for one in kinds] for s in range(SEEDS)]
    late = [time_trials(task, one(seed=1), long.trials, TIMED_LATE) for one in kinds]
    return [np.median(early, axis=0).tolist(), late]


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    threadpool_limits(1)
    time_trials(make_task("pieces"), KCenterSampler(seed=0), [], EARLY)
    windows, ratios = [f"the first {EARLY} trials", f"after {LATE:,}"], {}
    table("Milliseconds a trial: ours, TPE's, and their ratio", ["", "parameters", *windows], [])
    for name in (name for part in PARTS.values() for names in part.values() for name in names):
        times = measure(task := make_task(name))
        ratios[name] = [ours / tpe for ours, tpe in times]
        cells = [f"{ours:.1f}, {tpe:.1f}, {ours / tpe:.2f}" for ours, tpe in times]
        print_row([name, str(len(task.variables)), *cells])
    print()
    for place, window in enumerate(windows):
        for has_families, kind in ((False, "without families"), (True, "with families")):
            own = [
                r[place] for n, r in ratios.items() if bool(make_task(n).conditions) == has_families
            ]
            figures = f"{geometric_mean(own):.2f} ({min(own):.2f} to {max(own):.2f})"
            target(f"{window}, {kind}, at most TPE's time", figures, geometric_mean(own) <= 1)


if __name__ == "__main__":
    main()
