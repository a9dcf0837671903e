"""What each shortcut into the frameworks saves of a generation."""

import copy
from unittest import mock

import numpy as np
from pymoo.core.individual import Individual

from benchmarks.report import table, target
from benchmarks.speed.regression import time_generation

LEAST_SAVING, SEEDS = 0.05, 21
PYMOO = "KCenterNSGA2", "welded_beam", 100, 40
DEAP = "eaKCenter", "zdt3", 100, 40
# Each has the run that is timed, the name that is replaced, and the framework's own way.
SHORTCUTS = {
    "SBX and mutation on whole arrays": (
        PYMOO,
        "pf_archive_pymoo.default_mating.is_default",
        lambda *_: False,
    ),
    "violations cached for all at once": (
        PYMOO,
        "pf_archive_pymoo.individuals._cache_violations",
        lambda _: None,
    ),
    "new individuals without their constructor": (
        PYMOO,
        "pf_archive_pymoo.breeding.make_individuals",
        lambda designs: [Individual(X=design) for design in designs],
    ),
    "clones of DEAP's plain individuals": (
        DEAP,
        "pf_archive_deap.cloning._copy_quickly",
        copy.deepcopy,
    ),
}


def measure_saving(case: tuple, name: str, replacement: object) -> float:
    ratios = []
    for seed in range(SEEDS):
        with mock.patch(name, replacement):
            without = time_generation(*case, seed)
        ratios.append(time_generation(*case, seed) / without)
    return 1 - float(np.median(ratios))


def main() -> None:
    savings = {label: measure_saving(*shortcut) for label, shortcut in SHORTCUTS.items()}
    table("Saved of a generation", ["", "share"], [[k, f"{v:.0%}"] for k, v in savings.items()])
    print()
    least = min(savings.values())
    target(f"each saves {LEAST_SAVING:.0%}", f"{least:.0%} at least", least >= LEAST_SAVING)


if __name__ == "__main__":
    main()
