"""noise=True beside NSGA-II, means of four and the rolling tide: the true IGD, and the errors."""

import argparse
import hashlib
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.problems.catalogue import Array
from benchmarks.problems.noisy import GROUPS, Case
from benchmarks.quality.scores import geometric_mean
from benchmarks.quality.study import make_parser
from benchmarks.report import table, target
from benchmarks.runs import noisy_runs
from benchmarks.runs.noisy_runs import Score, Setting

PEERS = noisy_runs.STOCK, noisy_runs.MEANS, noisy_runs.TIDE
SHORT, LONG = Setting(600, 20, screen=True), Setting(5000, 40, screen=False)


class Trial(NamedTuple):
    """The limits are on our mean ratios. A trial without any is only reported."""

    setting: Setting
    igd_limit: float | None = None
    best_peer_limit: float | None = None
    error_limit: float | None = None
    ours: str = noisy_runs.OURS
    peers: Sequence[str] = PEERS
    """The first is the control, to which `igd_limit` and `error_limit` refer."""


TRIALS = {
    "short": Trial(SHORT, 0.38, 0.50, 0.12),
    "long": Trial(LONG, 0.40, 0.55, 0.08),
    "deap": Trial(LONG, 0.50, ours=noisy_runs.OURS_IN_DEAP, peers=[noisy_runs.DEAP_STOCK]),
    "short-2%": Trial(SHORT._replace(level=0.02)),
    "short-30%": Trial(SHORT._replace(level=0.3)),
    "long-2%": Trial(LONG._replace(level=0.02)),
    "long-30%": Trial(LONG._replace(level=0.3)),
    "short-0%": Trial(SHORT._replace(level=0), 1.15, peers=[noisy_runs.TRUSTING]),
    "long-0%": Trial(LONG._replace(level=0), 1.15, peers=[noisy_runs.TRUSTING]),
}


def score(name: str, case: Case, setting: Setting, seed: int, cache: Path | None) -> Array:
    if cache is None or "KCenter" in name:
        return np.array(noisy_runs.run_and_score(name, case, setting, seed))
    key = hashlib.sha256(repr((name, case, setting, seed)).encode()).hexdigest()
    path = cache / f"noise_{key}.npy"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, noisy_runs.run_and_score(name, case, setting, seed))
    return np.load(path)


def measure(
    name: str, cases: Sequence[Case], setting: Setting, args: argparse.Namespace, pool: Executor
) -> Score:
    """Return each figure as an array, with the mean of the seeds for each case."""
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    jobs = [
        [pool.submit(score, name, case, setting, seed, args.peer_cache) for seed in seeds]
        for case in cases
    ]
    scores = np.ma.masked_invalid([[job.result() for job in runs] for runs in jobs])
    igd, error, covered, feasible = scores.transpose(2, 0, 1)
    distances = (np.ma.exp(np.ma.log(one + 1e-300).mean(axis=1)) for one in (igd, error))
    means = (*distances, covered.mean(axis=1), feasible.mean(axis=1))
    return Score(*(mean.filled(np.nan) for mean in means))


def list_cases(group: str, trial: Trial) -> list[Case]:
    cases = list(GROUPS[group])
    if trial.setting.level != LONG.level:
        # The simulation has a level of its own.
        cases = [case for case in cases if case.problem != "queue"]
    if trial.ours == noisy_runs.OURS_IN_DEAP:
        # Its individuals have two objectives, and a penalty cannot count by its expected value.
        cases = [c for c in cases if not (c.has_noisy_constraints or "three" in c.problem)]
    return cases


def judge(claim: str, ratios: Array, limit: float | None) -> None:
    mean = geometric_mean(ratios)
    if limit is None:
        print(f"       {claim}: {mean:.3f}")
    else:
        target(f"{claim}, at most {limit}", f"{mean:.3f}", mean <= limit)


def judge_honesty(cases: Sequence[Case], covered: Array) -> None:
    mean = covered.mean()
    target("within two standard errors, at least 85%", f"{mean:.1%}", mean >= 0.85)
    kinds = np.array([case.noise for case in cases])
    for kind in dict.fromkeys(kinds.tolist()):
        share = covered[kinds == kind].mean()
        target(f"the same where noise is {kind}, at least 75%", f"{share:.1%}", share >= 0.75)


def compare(title: str, group: str, args: argparse.Namespace, pool: Executor) -> None:
    trial = TRIALS[title]
    cases = list_cases(group, trial)
    cases = [case for case in cases if args.problems is None or case.problem in args.problems]
    if not cases:
        return
    ours = measure(trial.ours, cases, trial.setting, args, pool)
    peers = [measure(name, cases, trial.setting, args, pool) for name in trial.peers]
    over_control = ours.igd / peers[0].igd
    over_best = ours.igd / np.min([peer.igd for peer in peers], axis=0)
    columns = {name: 1000 * peer.igd for name, peer in zip(trial.peers, peers, strict=True)}
    columns |= {trial.ours: 1000 * ours.igd, "over the first": over_control}
    if trial.setting.level:
        columns |= {"over the best": over_best, "error over the first": ours.error / peers[0].error}
        columns |= {"within two errors": ours.covered, "truly feasible": ours.feasible}
    rows = [
        [f"{case.problem}, {case.noise}", *(f"{value:.3g}" for value in values)]
        for case, *values in zip(cases, *columns.values(), strict=True)
    ]
    table(f"IGD x 1000: {title}, problems {group}", ["", *columns], rows)
    print()

    judge(f"IGD over that of {trial.peers[0]}", over_control, trial.igd_limit)
    if not trial.setting.level:
        target("the values are exact", f"{ours.error.max():.0e}", ours.error.max() < 1e-12)
        return
    judge("IGD over each problem's best peer's", over_best, trial.best_peer_limit)
    judge(f"error over that of {trial.peers[0]}", ours.error / peers[0].error, trial.error_limit)
    worst = f"{over_best.max():.2f} ({cases[over_best.argmax()].problem})"
    target("no problem above 1.25 of its best peer", worst, over_best.max() <= 1.25)
    judge_honesty(cases, ours.covered)
    for case, share in zip(cases, 1 - ours.feasible, strict=True):
        if case.has_noisy_constraints:
            target(f"truly infeasible on {case.problem}, at most 5%", f"{share:.1%}", share <= 0.05)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=TRIALS)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=GROUPS)
    parser.add_argument("--problems", nargs="+", help="by default all of the groups")
    args = parser.parse_args()
    with ProcessPoolExecutor(args.jobs) as pool:
        for title in args.only:
            for group in args.groups:
                compare(title, group, args, pool)


if __name__ == "__main__":
    main()
