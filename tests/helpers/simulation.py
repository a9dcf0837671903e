"""A user's simulation, in a module of its own that a script configures."""

import os
import random
import tempfile
import threading
from pathlib import Path

import numpy as np
from pymoo.core.problem import ElementwiseProblem

LOAD = 1
MATERIAL = {"density": 1, "guard": threading.Lock()}
MESH_BYTES = 0
LEAK_BYTES = 0
CONNECTION = None
FIELD = np.ones((500, 500), order="F")
RNG = np.random.RandomState(1)
SCRATCH = tempfile.TemporaryDirectory()
INPUT = Path(SCRATCH.name, "input")
LABEL = f"process {os.getpid()}"

_held = []


def find_stiffness(safety=1):
    return safety


class Beam(ElementwiseProblem):
    """Its further outputs tell what the worker has computed with."""

    length = 1

    def __init__(self, noise=0.0, log=None):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)
        self.noise, self.rng, self.log_path, self.log = noise, np.random.default_rng(1), log, None

    def _evaluate(self, x, out, *args, **kwargs):
        import simulation_units

        size = LEAK_BYTES if _held else MESH_BYTES
        _held.append(np.ones(size, np.uint8))
        if self.log_path is not None:
            self.log = self.log or open(self.log_path, "a")  # noqa: SIM115
            self.log.write("evaluated\n")
        factors = LOAD, MATERIAL["density"], self.length, find_stiffness(), simulation_units.METRE
        out["factor"] = (
            np.prod(factors) * FIELD[0, 0] * float(os.environ.get("SIMULATION_GRAVITY", 1))
        )
        out["draws"] = [self.rng.normal(), RNG.normal(), np.random.normal(), random.gauss(0, 1)]
        out["F"] = [x[0], out["factor"] * (1 - x[0] + x[1]) + self.noise * out["draws"][0]]
        out["process"] = os.getpid()
        out["has_own_label"] = float(LABEL.endswith(f" {os.getpid()}"))
