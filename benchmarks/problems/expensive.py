"""The problems of the screening benchmarks."""

import numpy as np
from pymoo.core.problem import Problem

from benchmarks.problems import catalogue, hazards, many
from benchmarks.problems.catalogue import DISCRETE
from benchmarks.problems.references import reference_front

FAMILIES = {
    "real": (
        *("zdt1", "zdt2_10", "shifted_zdt3_10", "dtlz2", "wfg4", "UF1", "bbob1"),
        *("RE21", "welded_beam", "truss2d", "osy", "tnk"),
    ),
    **DISCRETE,
    "three objectives": tuple(
        f"three_{name}" for name in ("dtlz2", "dtlz5", "dtlz7", "wfg4", "RE33", "RE34", "RE37")
    ),
}
RISKS = {
    "noise": ("noisy_zdt1_10", "noisy_dtlz2", "noisy_RE21"),
    "failures": ("failing_zdt1_10", "failing_dtlz2"),
    "penalties": ("penalised_welded_beam", "penalised_tnk", "penalised_truss2d"),
    "100 variables": ("zdt1_100", "shifted_zdt2_100"),
    "multimodal": ("zdt4", "dtlz1", "dtlz3", "bbob20"),
    "binary": ("knapsack", "features"),
    "permutation": ("tour",),
}


def make_problem(name: str) -> Problem:
    kind, _, inner = name.partition("_")
    if kind == "noisy":
        return hazards.Noisy(make_problem(inner), np.ptp(reference_front(inner), axis=0))
    if kind in ("failing", "penalised"):
        return (hazards.Failing if kind == "failing" else hazards.Penalised)(make_problem(inner))
    return many.make_problem(inner) if kind == "three" else catalogue.make_problem(name)
