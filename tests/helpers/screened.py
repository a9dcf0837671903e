"""A problem whose evaluations are logged and can be made to raise, and models to screen it with."""

import numpy as np
from pymoo.core.problem import ElementwiseProblem
from scipy.spatial import KDTree

FRONT = np.column_stack([t := np.linspace(0, 1, 200), (1 - t) ** 2])


def objectives(x):
    """`FRONT`, where all variables after the first are 0.3."""
    error = sum((gene - 0.3) ** 2 for gene in x[1:])
    return float(x[0] + error), float((1 - x[0]) ** 2 + error)


def igd(F):
    F = np.array(F)
    return KDTree(F[np.isfinite(F).all(axis=1)]).query(FRONT)[0].mean()


class Paid(ElementwiseProblem):
    """`flaw(x, out)` may change the outputs. The calls whose numbers are in `crashes` raise."""

    def __init__(self, flaw=None, crashes=(), n_var=6, **shape):
        super().__init__(**{"n_var": n_var, "n_obj": 2, "xl": 0, "xu": 1} | shape)
        self.flaw, self.crashes, self.calls, self.X, self.F = flaw, crashes, 0, [], []

    def _evaluate(self, x, out, *args, **kwargs):
        self.calls += 1
        if self.calls in self.crashes:
            raise OSError("the licence server is down")
        out["F"] = np.array(objectives(x))
        if self.flaw:
            self.flaw(x, out)
        self.X.append(x.copy())
        self.F.append(out["F"].copy())


class Useless:
    def fit(self, X, Y):
        self.shape, self.rng = Y.shape[1:], np.random.default_rng(len(X))

    def predict(self, X):
        return self.rng.normal(size=(len(X), *self.shape))


class Broken:
    def fit(self, X, Y):
        raise ArithmeticError(f"singular on {len(X)} rows")

    def predict(self, X):
        raise AssertionError("not fitted")


class Silent(Useless):
    def predict(self, X):
        return np.nan * super().predict(X)
