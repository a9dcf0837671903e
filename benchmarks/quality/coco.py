"""The share of COCO's bbob-biobj targets that a run reaches, beside the published record."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import pyplot

from benchmarks.problems.catalogue import Array
from benchmarks.report import print_row, table, target
from benchmarks.runs import coco_runs

Shares = dict[int, dict[int, float]]
"""Shares of the targets, by variables and by evaluations a variable."""

FUNCTIONS = range(1, 56)
LAST_TUNED_INSTANCE = 5
"""The instances after it are kept out of all tuning."""
RECORD: Shares = {
    5: {20: 0.179, 100: 0.258, 1000: 0.382, 10_000: 0.504},
    10: {20: 0.190, 100: 0.256, 1000: 0.372, 10_000: 0.499},
}
"""By variables and by evaluations a variable: the best of the 39 algorithms in the suite's
published plots up to 2023, read off them to about 0.01. It is HMO-CMA-ES (Loshchilov and
Glasmachers, 2016), or TPB (Tanabe and others, 2022) at 20 evaluations in ten variables."""
LEAST_LEAD = 0.02


class Setting(NamedTuple):
    contender: str
    population: int
    budgets: tuple[int, ...]
    """In evaluations a variable. One run serves them all."""
    instances: tuple[int, ...]


SETTINGS = {
    "short": Setting("KCenterNSGA2, screened", 20, (20, 100), tuple(range(1, 11))),
    "medium": Setting("KCenterNSGA2", 40, (1000,), tuple(range(1, 11))),
    "long": Setting("KCenterNSGA2", 40, (10_000,), (1, 6)),
}


def measure_shares(setting: Setting, variables: int, pool: ProcessPoolExecutor) -> Array:
    """Return the shares of targets reached. The axes are the budget and the instance."""
    contender, size, budgets, instances = setting
    evaluations = max(budgets) * variables
    runs = [
        [
            pool.submit(coco_runs.run, contender, size, variables, function, instance, evaluations)
            for function in FUNCTIONS
        ]
        for instance in instances
    ]
    shares = [
        [[coco_runs.measure_share(run.result(), budget * variables) for run in row] for row in runs]
        for budget in budgets
    ]
    return np.mean(shares, axis=2)


def draw(ours: Shares, by_chance: Shares, path: Path) -> None:
    figure, axes = pyplot.subplots(1, 2, figsize=(9.5, 3.7), sharey=True, layout="constrained")
    short = SETTINGS["short"].budgets
    for ax, variables in zip(axes, RECORD, strict=True):
        # These are separate runs with other settings, so no line joins them.
        screened = {n: share for n, share in ours[variables].items() if n in short}
        plain = {n: share for n, share in ours[variables].items() if n not in short}
        for label, shares, style in (
            ("KCenterNSGA2(20, screen=True)", screened, "C2o-"),
            ("KCenterNSGA2(40), not screened", plain, "C0D-"),
            ("published record", RECORD[variables], "C3s--"),
            (coco_runs.RANDOM, by_chance[variables], "C7.:"),
        ):
            ax.semilogx(shares.keys(), shares.values(), style, label=label)
        ax.set_xticks(list(RECORD[variables]), [f"{budget:,}" for budget in RECORD[variables]])
        ax.set(title=f"{variables} variables", xlabel="evaluations per variable", ylim=(0, 0.6))
    axes[0].set(ylabel="share of targets reached")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=110)


def _format_mean(shares: Array) -> str:
    return f"{shares.mean():.3f}" if len(shares) else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SETTINGS, default=SETTINGS)
    parser.add_argument("--variables", nargs="+", type=int, choices=RECORD, default=RECORD)
    parser.add_argument("--instances", nargs="+", type=int, choices=range(1, 11))
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    parser.add_argument("--picture", type=Path, help="where to save the README's picture")
    args = parser.parse_args()

    header = ["variables", "evaluations a variable", "ours", "tuned on", "held out"]
    table("Share of targets reached", [*header, "record", coco_runs.RANDOM], [])
    reached: Shares = {variables: {} for variables in RECORD}
    reached_by_chance: Shares = {variables: {} for variables in RECORD}
    with ProcessPoolExecutor(args.jobs) as pool:
        for name in args.only:
            setting = SETTINGS[name]
            setting = setting._replace(instances=tuple(args.instances or setting.instances))
            is_tuned = np.array(setting.instances) <= LAST_TUNED_INSTANCE
            for variables in args.variables:
                ours = measure_shares(setting, variables, pool)
                control = setting._replace(contender=coco_runs.RANDOM)
                blind = measure_shares(control, variables, pool)
                for budget, shares, by_chance in zip(setting.budgets, ours, blind, strict=True):
                    record = RECORD[variables][budget]
                    means = map(_format_mean, (shares, shares[is_tuned], shares[~is_tuned]))
                    others = f"{record:.3f}", _format_mean(by_chance)
                    print_row([str(variables), f"{budget:,}", *means, *others])
                    reached[variables][budget] = shares.mean()
                    reached_by_chance[variables][budget] = by_chance.mean()
    print()
    for variables, by_budget in reached.items():
        for budget, share in by_budget.items():
            lead = share - RECORD[variables][budget]
            claim = f"{variables} variables at {budget:,}, at least {LEAST_LEAD} above the record"
            target(claim, f"{lead:+.3f}", lead >= LEAST_LEAD)
    if args.picture:
        draw(reached, reached_by_chance, args.picture)


if __name__ == "__main__":
    main()
