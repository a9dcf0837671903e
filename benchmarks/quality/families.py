"""OnlyIf at 200 screened evaluations, beside Optuna's TPE and a repair that pins what is unused."""

import argparse
import pickle
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import moocore
import numpy as np
import optuna
from pymoo.core.repair import Repair
from pymoo.core.variable import Choice

from benchmarks.problems.catalogue import Array
from benchmarks.problems.families import PARTS, make_task
from benchmarks.quality.scores import Reference, geometric_mean
from benchmarks.quality.study import make_parser
from benchmarks.report import print_row, table, target
from benchmarks.runs.task_runs import Logged, run_optuna, run_pymoo

OURS, TPE, PINNED = "OnlyIf", "TPE", "pinning repair"
EVALUATIONS = 200
MOST_MEAN, MOST_SINGLE = 0.35, 1.25


class Pin(Repair):
    def _do(self, problem: Logged, X: Any, **kwargs: Any) -> Any:
        for x in X:
            for name, variable in problem.vars.items():
                if not problem.task.is_used(name, x):
                    is_choice = isinstance(variable, Choice)
                    x[name] = variable.options[0] if is_choice else variable.bounds[0]
        return X


def run(way: str, name: str, seed: int) -> Array:
    """Return the front of all that was evaluated."""
    task = make_task(name)
    if way == TPE:
        rows = run_optuna(task, EVALUATIONS, optuna.samplers.TPESampler(seed=seed))
    else:
        rows = run_pymoo(task, EVALUATIONS, seed, **({} if way == OURS else {"repair": Pin()}))
    return moocore.filter_dominated(rows)


def run_or_recall(way: str, name: str, seed: int, args: argparse.Namespace) -> Array:
    if args.peer_cache is None or way == OURS:
        return run(way, name, seed)
    path = args.peer_cache / f"families {way} {name} {seed}.pickle"
    if not path.exists():
        path.write_bytes(pickle.dumps(run(way, name, seed)))
    return pickle.loads(path.read_bytes())


def measure(name: str, args: argparse.Namespace, pool: ProcessPoolExecutor) -> list[float]:
    """Where the true front is not known, that of all runs together stands in for it."""
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    jobs = [
        [pool.submit(run_or_recall, way, name, seed, args) for seed in seeds]
        for way in (OURS, TPE, PINNED)
    ]
    fronts = [[job.result() for job in own] for own in jobs]
    best = make_task(name).front
    if best is None:
        best = moocore.filter_dominated(np.concatenate([front for own in fronts for front in own]))
    reference = Reference(best[best[:, 0].argsort()])
    return [geometric_mean(reference.score(own).igd) for own in fronts]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    args, ratios = parser.parse_args(), {}
    table("IGD x 1000", ["", "", OURS, TPE, PINNED, "over TPE", "over the repair"], [])
    with ProcessPoolExecutor(args.jobs) as pool:
        for part in args.parts:
            for name in PARTS[part]:
                scores = measure(name, args, pool)
                ratios[name] = scores[0] / np.array(scores[1:])
                cells = [f"{one:.1f}" for one in scores] + [f"{one:.2f}" for one in ratios[name]]
                print_row([part, name, *cells])
    print()
    for part in args.parts:
        mean = geometric_mean([ratios[name][0] for name in PARTS[part]])
        target(f"{part}, at most {MOST_MEAN} of TPE's IGD", f"{mean:.2f}", mean <= MOST_MEAN)
        worst = max(PARTS[part], key=lambda name: ratios[name].max())
        most = ratios[worst].max()
        claim = f"{part}, nowhere above {MOST_SINGLE} of either"
        target(claim, f"{most:.2f} ({worst})", most <= MOST_SINGLE)


if __name__ == "__main__":
    main()
