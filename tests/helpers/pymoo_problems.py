"""Small pymoo problems, awkward ones among them, and helpers for running them."""

import numpy as np
from pymoo.core.callback import Callback
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize


class Holed(Problem):
    """A front that the first variable crosses so unevenly that points end up isolated."""

    def __init__(self, flaw=None, n_obj=2, top=1.0):
        self.flaw, self.top = flaw, top
        bounds = {"xl": np.array([0, 0, 0.0]), "xu": np.full(3, top)}
        if flaw == "fixed variable":
            bounds["xl"][2] = bounds["xu"][2] = 0.3
        if flaw == "all equal":
            bounds["xl"][:] = bounds["xu"][:] = 0.3
        constrained = flaw in ("constrained", "nothing feasible", "failed constraint")
        super().__init__(n_var=3, n_obj=n_obj, n_ieq_constr=int(constrained), **bounds)

    def _evaluate(self, X, out, *args, **kwargs):
        X = X / self.top
        t, error = X[:, 0] ** 6, 0.05 * ((X[:, 1:] - 0.3) ** 2).sum(axis=1)
        F = np.column_stack([t + error, 1 - t + error, t][: self.n_obj])
        failing = (X[:, 1] * 1000).astype(int) % 3 == 0
        if self.flaw in ("nan", "inf", "-inf"):
            F[failing, 0] = float(self.flaw)
        elif self.flaw == "all failed":
            F[:] = np.nan
        elif self.flaw == "constant objective":
            F[:, 1] = 1
        elif self.flaw == "equal values":
            F[:] = 1
        elif self.has_constraints():
            out["G"] = 1 + X[:, 1] if self.flaw == "nothing feasible" else 0.5 - X[:, 1]
            if self.flaw == "failed constraint":
                out["G"][failing] = F[failing, 0] = np.nan
        out["F"] = F


class Sequence(Problem):
    """Bits or a permutation, scored so that the front has holes."""

    def __init__(self):
        super().__init__(n_var=12, n_obj=2, xl=0, xu=11)

    def _evaluate(self, X, out, *args, **kwargs):
        score = (X.astype(float) @ 1.7 ** np.arange(12)) ** 4
        out["F"] = np.column_stack([score, -score])


class Mixed(ElementwiseProblem):
    def __init__(self):
        kinds = {"x": Real(bounds=(0, 1)), "n": Integer(bounds=(0, 5)), "b": Binary()}
        super().__init__(vars=kinds | {"c": Choice(options=["u", "v"])}, n_obj=2)

    def _evaluate(self, X, out, *args, **kwargs):
        t = X["x"] ** 6 + X["n"] + X["b"] / 3 + (X["c"] == "u")
        out["F"] = [t**3, -(t**3)]


class Recorder(Callback):
    """Keeps every evaluated generation."""

    def __init__(self):
        super().__init__()
        self.generations = []

    def notify(self, algorithm):
        self.generations.append(algorithm.off)

    @property
    def seen(self):
        return Population.merge(Population(), *self.generations)

    @property
    def children(self):
        return [one for one in self.seen if one.get("intensified")]


def run(problem, algorithm, generations=12, **options):
    """The result of a seeded run, with a Recorder as `result.algorithm.callback`."""
    options = {"seed": 1, "callback": Recorder()} | options
    return minimize(problem, algorithm, ("n_gen", generations), **options)


def evaluated(F, **more):
    return Population.new(X=np.arange(len(F))[:, None], F=np.array(F, dtype=float), **more)
