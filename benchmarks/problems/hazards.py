"""Problems as simulations deliver them: with noise, or with regions that fail or are penalised."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

NOISE, PENALTY = 0.05, 1e10


class Hazard(Problem):
    """It has the variables and the true front of `inner`."""

    def __init__(self, inner: Problem) -> None:
        super().__init__(inner.n_var, inner.n_obj, xl=inner.xl, xu=inner.xu)
        self.inner = inner


class Noisy(Hazard):
    """Each objective has a standard deviation of 5% of the true front's range."""

    def __init__(self, inner: Problem, span: Any) -> None:
        super().__init__(inner)
        self.deviation, self.rng = NOISE * span, np.random.default_rng(0)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["truth"] = F = self.inner.evaluate(X)
        out["F"] = F + self.deviation * self.rng.normal(size=F.shape)


class Failing(Hazard):
    """NaN in a corner of the box and in stripes across it: about 40% of all designs."""

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        U = (X - self.xl) / (self.xu - self.xl)
        fails = (U[:, 1] + U[:, -1] > 1.25) | (np.sin(20 * U[:, 0] + 5 * U[:, 1]) > 0.9)
        out["F"] = np.where(fails[:, None], np.nan, self.inner.evaluate(X))


class Penalised(Hazard):
    """A constrained problem whose violators get 1e10 in every objective."""

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self.inner.evaluate(X, return_values_of=["F", "G"])
        out["F"] = np.where((G > 0).any(axis=1, keepdims=True), PENALTY, F)
