"""A small instance of each of pymoo's multi-objective algorithms."""

from importlib import import_module

import numpy as np
import pytest

DIRECTIONS = np.linspace((0, 1), (1, 0), 20)
SIZED, DIRECTED = {"pop_size": 20}, {"ref_dirs": DIRECTIONS}
AIMED = {"ref_points": np.array([[0.5, 0.5]])}
HOSTS = {
    "NSGA2": ("moo.nsga2", SIZED),
    "SMSEMOA": ("moo.sms", SIZED),
    "NSGA3": ("moo.nsga3", DIRECTED),
    "DNSGA2": ("moo.dnsga2", SIZED),
    "KGB": ("moo.kgb", SIZED),
    "OmniOptimizer": ("moo.omni", SIZED),
    "MixedVariableGA": ("..core.mixed", SIZED),
    "NSDE": ("moo.nsde", SIZED),
    "NSDER": ("moo.nsder", DIRECTED),
    "GDE3": ("moo.gde3", SIZED),
    "AGEMOEA": ("moo.age", SIZED),
    "AGEMOEA2": ("moo.age2", SIZED),
    "RNSGA2": ("moo.rnsga2", SIZED | AIMED),
    "RNSGA3": ("moo.rnsga3", AIMED | {"pop_per_ref_point": 18}),
    "SPEA2": ("moo.spea2", SIZED),
    "UNSGA3": ("moo.unsga3", DIRECTED),
    "RVEA": ("moo.rvea", DIRECTED),
    "CTAEA": ("moo.ctaea", DIRECTED),
    "MOEAD": ("moo.moead", DIRECTED | {"n_neighbors": 5}),
    "CMOPSO": ("moo.cmopso", SIZED),
    "MOPSO_CD": ("moo.mopso_cd", SIZED),
}


def host(name):
    """The algorithm's class and its arguments. Skips the test where pymoo is too old for it."""
    module, arguments = HOSTS[name]
    path = "pymoo." + (module[2:] if module.startswith("..") else f"algorithms.{module}")
    try:
        return getattr(import_module(path), name), arguments
    except ModuleNotFoundError as error:
        if not error.name.startswith("pymoo."):
            raise
        pytest.skip(f"this pymoo has no {name}")
