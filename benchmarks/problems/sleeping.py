"""A problem whose evaluations take long. Workers import this module, so it imports little."""

import random
import time
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import ElementwiseProblem, Problem

SHORTEST, LONGEST = 0.2, 2.0


class Sleeping(ElementwiseProblem):
    """Each evaluation sleeps, and adds a row to a log: F, the violation, its start and its end."""

    def __init__(self, inner: Problem, log: Path) -> None:
        counts = {"n_var": inner.n_var, "n_obj": inner.n_obj, "n_ieq_constr": inner.n_ieq_constr}
        super().__init__(**counts, xl=inner.xl, xu=inner.xu)
        self.inner, self.log = inner, log

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        began = time.time()
        # The time is uniform, and says nothing about the design's values.
        time.sleep(random.Random(x.tobytes()).uniform(SHORTEST, LONGEST))
        out["F"], out["G"] = self.inner.evaluate(x, return_values_of=["F", "G"])
        row = [*out["F"], np.maximum(out["G"], 0).sum(), began, time.time()]
        with self.log.open("a") as file:
            file.write(" ".join(repr(float(value)) for value in row) + "\n")

    def compute_values(self, individual: Any) -> list[float]:
        """This is DEAP's `evaluate`, for a problem without constraints."""
        return self.evaluate(np.array(individual), return_values_of=["F"]).tolist()
