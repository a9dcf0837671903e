"""90 training runs of boosted trees, for error against size: stock NSGA-II beside screening."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from sklearn.datasets import make_friedman1
from sklearn.ensemble import GradientBoostingRegressor

from pf_archive_pymoo import KCenterNSGA2, evaluations, intensification_reports

ROWS, TARGETS = make_friedman1(700, noise=0.5, random_state=1)


class Boosting(ElementwiseProblem):
    def __init__(self):
        settings = {
            "n_estimators": Integer(bounds=(1, 80)),
            "max_depth": Integer(bounds=(1, 6)),
            "min_samples_leaf": Integer(bounds=(1, 60)),
            "learning_rate": Real(bounds=(0.01, 1)),
            "subsample": Real(bounds=(0.2, 1)),
            "max_features": Choice(options=["sqrt", None]),
        }
        super().__init__(vars=settings, n_obj=2)

    def _evaluate(self, x, out, *args, **kwargs):
        model = GradientBoostingRegressor(**x, random_state=1).fit(ROWS[:300], TARGETS[:300])
        nodes = sum(tree.tree_.node_count for tree in model.estimators_.ravel())
        out["F"] = [1 - model.score(ROWS[300:], TARGETS[300:]), np.log10(nodes)]


def tune(algorithm, **options):
    distinct = mixed.MixedVariableDuplicateElimination()
    options |= {"sampling": mixed.MixedVariableSampling(), "eliminate_duplicates": distinct}
    mating = mixed.MixedVariableMating(eliminate_duplicates=distinct)
    return minimize(Boosting(), algorithm(15, mating=mating, **options), ("n_eval", 90), seed=1)


stock, ours = tune(NSGA2), tune(KCenterNSGA2, screen=True)
for name, result in (("stock NSGA-II", stock), ("screened", ours)):
    volume, error = HV(ref_point=[1, 4])(result.F), result.F[:, 0].min()
    print(f"{name:14} hypervolume {volume:.2f}, least error {error:.3f}")

trained, last = evaluations(ours.algorithm), intensification_reports(ours.algorithm)[-1]
print(f"\n{len(trained)} models were trained. The last predictions' accuracy: {last.accuracy:.2f}")
print(" error  nodes  trees  depth   rate")
for row in ours.F[:, 1].argsort()[::2]:
    (error, size), x = ours.F[row], ours.X[row]
    shape = f"{x['n_estimators']:6} {x['max_depth']:6} {x['learning_rate']:6.2f}"
    print(f"{error:6.3f} {10**size:6.0f} {shape}")
